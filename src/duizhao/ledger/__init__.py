"""The SQLite ledger, which is the truth about a site. All of its SQL is in this package."""
