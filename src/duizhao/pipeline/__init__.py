"""Records in, verdicts out: intake, then lift, crosswalk and validate, batch by batch.

    intake.py     reads files to their end: columns.py, spread.py, joins.py and repeats.py make records of rows
    batch.py      takes one batch through the steps below
    privacy.py    decides what is withheld, and empties the cells that are private
    lift/         gives the other cells as RDF, a field at a time
    crosswalk.py  runs the rules; outputs.py puts their values in order
    validate.py   finds whom to ask pySHACL about; findings.py names the cells to fix

From `lift` to `validate` everything is a pure function of a project and a batch. What a record
becomes never depends on the records around it.
"""
