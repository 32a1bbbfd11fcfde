"""The graph that answers SPARQL. It is derived from the ledger, and can always be made again."""
