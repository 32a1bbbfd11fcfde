"""Reading XML and JSON, whose records are trees that are flattened into columns."""
