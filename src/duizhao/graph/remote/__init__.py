"""Keeping a site's graphs in an outside SPARQL store, and answering queries from it."""
