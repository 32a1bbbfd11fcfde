"""Noticing a project whose copy of a standard format's crosswalk is from before donors were private.

The bundled crosswalk says where a format names its donors, so no rule about them is written here.
"""

from __future__ import annotations

from duizhao.messages import Message
from duizhao.model import Finding
from duizhao.pipeline.cells import Cells
from duizhao.pipeline.intake.records import Intake
from duizhao.project import Project
from duizhao.project.files import standard_crosswalks

#: The field of each bundled crosswalk that takes donors and former owners away from the other names.
DONOR = "donor"
_MOST_ROWS = 20_000


def unguarded_donors(intake: Intake) -> list[Finding]:
    """Return a warning about the first record that names a donor, if the project has no field for donors."""
    project = intake.project
    if not project.definition.standard or DONOR in project.definition.fields:
        return []
    bundled = Project.find(standard_crosswalks()[project.definition.standard], None, project.base)
    field = bundled.definition.fields.get(DONOR)

    for record in intake.first_records(_MOST_ROWS) if field else ():
        if field and Cells(bundled, record).filled(field):
            message = Message("review.donors-public", record=record.key, project=project.name)
            return [Finding("warning", Message("review.donors-public-cause"), message, record.place, record.key)]
    return []
