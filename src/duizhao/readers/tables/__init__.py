"""Reading a grid of cells as records: delimited text, the header, and the rows below it."""
