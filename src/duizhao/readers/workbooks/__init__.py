"""Reading spreadsheets of every kind into sheets of cells."""
