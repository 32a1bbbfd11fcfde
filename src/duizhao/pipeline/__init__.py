"""The steps that turn the rows of a file into records that are published, withheld or rejected.

    intake/       reads files to their end, and settles keys, repeated rows and joins
    batch.py      takes one batch of records through the steps below
    privacy/      decides what is withheld, and empties the cells that are private
    lift/         gives the other cells as RDF, a field at a time
    crosswalk.py  runs the rules, and dc_values.py puts their values in order
    shacl/        checks the result, and names the cells to mend

From `privacy` to `shacl`, everything is a pure function of a project and a batch. What a record
becomes never depends on the records around it.
"""
