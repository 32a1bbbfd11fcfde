"""Findings: what is wrong or doubtful in a file or a record."""

from __future__ import annotations

import json
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Literal

from duizhao.model.records import Place, to_json

Severity = Literal["violation", "warning", "info"]


@dataclass(frozen=True)
class Finding:
    """Something wrong or doubtful. A violation rejects its record; `cause` groups like findings."""

    severity: Severity
    cause: str
    message: str
    place: Place = Place()  # noqa: RUF009 (immutable)
    key: str = ""
    element: str = ""
    columns: tuple[str, ...] = ()
    value: str = ""
    #: The SHACL result's path, source shape and constraint component, where a shape made the finding.
    path: str = ""
    shape: str = ""
    component: str = ""

    def __str__(self) -> str:
        columns = " or ".join(f'"{column}"' for column in self.columns)
        where = ", ".join(filter(None, [str(self.place), columns and f"column {columns}"]))
        return f"{where}: {self.message}" if where else self.message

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
    packed = [{k: v for k, v in vars(f).items() if v and k != "place"} for f in findings]
    return to_json(packed) if packed else ""


def unpack_findings(packed: str, place: Place) -> list[Finding]:
    entries = json.loads(packed) if packed else []
    return [Finding(**entry | {"place": place, "columns": tuple(entry.get("columns", ()))}) for entry in entries]
