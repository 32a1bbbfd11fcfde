"""Findings: what is wrong or doubtful in a file or a record."""

from __future__ import annotations

import json
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Literal

from duizhao.errors import at
from duizhao.messages import Message, pack, unpack, verbatim
from duizhao.model.records import Place, to_json

Severity = Literal["violation", "warning", "info"]


@dataclass(frozen=True)
class Finding:
    """Something wrong or doubtful. A violation rejects its record; `cause` groups like findings."""

    severity: Severity
    cause: Message
    message: Message
    place: Place = Place()  # noqa: RUF009 (immutable)
    key: str = ""
    element: str = ""
    columns: tuple[str, ...] = ()
    value: str = ""
    #: The SHACL result's path, source shape and constraint component, where a shape made the finding.
    path: str = ""
    shape: str = ""
    component: str = ""

    def as_message(self) -> Message:
        """The message after its place and columns."""
        where = [self.place.as_message()]
        if self.columns:
            where.append(Message("core.column", columns=self.columns))
        where = [part for part in where if part]
        return at(Message("core.clauses", parts=where), self.message) if where else self.message

    def __str__(self) -> str:
        return str(self.as_message())

    def as_dict(self) -> dict[str, Any]:
        return {
            "severity": self.severity,
            "cause": self.cause,
            "file": self.place.file,
            "sheet": self.place.sheet,
            "row": self.place.row or None,
            "key": self.key,
            "element": self.element,
            "column": ", ".join(self.columns),
            "value": self.value,
            "message": str(self),
        }


def pack_findings(findings: Iterable[Finding]) -> str:
    """Findings without their place, which moves when rows are reordered."""
    entries = []
    for finding in findings:
        entry = {name: value for name, value in vars(finding).items() if value and name != "place"}
        entries.append(entry | {"cause": pack(finding.cause), "message": pack(finding.message)})
    return to_json(entries) if entries else ""


def unpack_findings(packed: str, place: Place) -> list[Finding]:
    findings = []
    for entry in json.loads(packed or "[]"):
        entry["cause"], entry["message"] = verbatim(unpack(entry["cause"])), verbatim(unpack(entry["message"]))
        entry["columns"] = tuple(entry.get("columns", ()))
        findings.append(Finding(**entry, place=place))
    return findings
