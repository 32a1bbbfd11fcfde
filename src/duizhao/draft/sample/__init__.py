"""Reading sample files, and describing what their columns hold."""
