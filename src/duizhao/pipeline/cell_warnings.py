"""Warnings about cells that a spreadsheet program seems to have changed, and ids that lead nowhere."""

from __future__ import annotations

import re

from duizhao.messages import Message
from duizhao.pipeline.intake.joins import unknown_ids
from duizhao.pipeline.lift import Lifted, LiftedBatch
from duizhao.project import Project
from duizhao.values.notes import error_in

_MONTH = "(?:Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)"
#: What `8-5` becomes when it is taken for a date.
_DATE_LIKE = re.compile(rf"\d\d?-{_MONTH}(?:-\d\d)?|{_MONTH}-\d\d|\d\d?月\d\d?日")
#: Every error text holds one of these.
_ERROR_SIGNS = (b"#", b"Err:", "誤:".encode(), "误:".encode())


def warn_of_doubtful_cells(project: Project, batch: LiftedBatch) -> None:
    everything = b"".join([lifted.record.cells for lifted in batch.records])
    signs = [sign for sign in _ERROR_SIGNS if sign in everything]

    for lifted in batch.records:
        if _DATE_LIKE.fullmatch(key := lifted.record.key):
            cause, message = Message("intake.date-key-cause"), Message("intake.date-key", value=key)
            lifted.warn(cause, message, project.definition.key[0], key)
        if signs and any(sign in lifted.record.cells for sign in signs):
            _warn_of_errors(lifted)
        if project.definition.tables:
            _warn_of_unknown_ids(project, lifted)


def _warn_of_errors(lifted: Lifted) -> None:
    for field in lifted.positions:
        for text in [] if field.source else lifted.cells.of(field):
            if error_in(text) and text not in field.absent and text in field.texts(text):
                message = Message("intake.error-text", record=lifted.record.key, value=text)
                lifted.warn(Message("intake.error-text-cause"), message, field, text)


def _warn_of_unknown_ids(project: Project, lifted: Lifted) -> None:
    for table in project.definition.tables.values():
        for wanted in unknown_ids(table, lifted.cells):
            message = Message("intake.unknown-id", record=lifted.record.key, id=wanted, table=table.name)
            lifted.warn(Message("intake.unknown-id-cause"), message, project.definition.fields[table.on], wanted)
