"""The values that pass between the stages: records, findings and fates."""

from duizhao.model.findings import Finding, Severity, pack_findings, unpack_findings
from duizhao.model.records import (
    ELEMENTS,
    Column,
    DublinCore,
    Fate,
    Place,
    Record,
    Row,
    pack_cells,
    pack_layout,
    to_json,
    unpack_layout,
)

__all__ = [
    "ELEMENTS", "Column", "DublinCore", "Fate", "Finding", "Place", "Record", "Row", "Severity", "pack_cells",
    "pack_findings", "pack_layout", "to_json", "unpack_findings", "unpack_layout",
]  # fmt: skip
