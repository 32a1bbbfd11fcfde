"""The SPARQL endpoint and its query editor."""
