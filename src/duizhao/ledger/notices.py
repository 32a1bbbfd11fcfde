"""PRIVATE: findings about whole files."""

import sqlite3
from collections.abc import Iterable

from duizhao.model import Finding, Location, pack_findings, unpack_findings

SCHEMA = """
CREATE TABLE notices (project TEXT NOT NULL, file TEXT, row INTEGER, unit TEXT, sheet TEXT, finding TEXT);
"""


def of_project(db: sqlite3.Connection, project: str) -> list[Finding]:
    query = "SELECT finding, file, row, unit, sheet FROM notices WHERE project = ? ORDER BY file, row"
    found = []
    for packed, *place in db.execute(query, [project]):
        found += unpack_findings(packed, Location(*place))
    return found


def add(db: sqlite3.Connection, project: str, findings: Iterable[Finding]) -> None:
    db.executemany(
        "INSERT INTO notices (project, file, row, unit, sheet, finding) "
        "VALUES (:project, :file, :row, :unit, :sheet, :finding)",
        ({"project": project, "finding": pack_findings([finding]), **finding.place._asdict()} for finding in findings),
    )


def clear(db: sqlite3.Connection, project: str, files: Iterable[str] | None = None) -> None:
    """Clear the notices of some files, folders and archives, or with None all of the project's."""
    if files is None:
        db.execute("DELETE FROM notices WHERE project = ?", [project])
    else:
        db.executemany(
            "DELETE FROM notices WHERE project = :project AND instr(file || '/', :file || '/') = 1",
            ({"project": project, "file": file} for file in files),
        )
