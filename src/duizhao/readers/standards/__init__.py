"""Reading the standard formats of libraries and archives: MARC, MODS, EAD, Dublin Core and OAI-PMH."""
