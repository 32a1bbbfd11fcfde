"""What programs fetch: records and names in RDF, the vocabularies, and the descriptions of the site."""
