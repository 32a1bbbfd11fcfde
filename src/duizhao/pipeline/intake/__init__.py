"""Taking rows in: giving each its key, and settling duplicate keys, multi-row records and joins."""
