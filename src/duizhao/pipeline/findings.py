"""Turning SHACL results into findings that name the cell to mend."""

from duizhao.model import Finding
from duizhao.pipeline.lift import Lifted
from duizhao.pipeline.validate import Result
from duizhao.project import Project
from duizhao.rdf.iris import DC, SH
from duizhao.values.text import shorten


def finding(project: Project, lifted: Lifted, result: Result) -> Finding:
    record, cells = lifted.record, lifted.cells
    element = result.path[len(DC) :] if result.path.startswith(DC) else ""
    fields = project.sources_of(element) if element else project.fields_behind([result.path])
    constraint = result.component.removeprefix(SH).removesuffix("ConstraintComponent")
    subject = f"dc:{element}" if element else result.path.rpartition("#")[2] or "the record"
    value = result.value

    if element and constraint == "MinCount" and result.severity == "violation" and not result.message:
        empty = [field for field in fields if not cells.filled(field)]
        cause, message = f"no {subject}", f"{record.key} has no {subject}, which is required"
        if not project.rules_for(element):
            message += f". No rule makes it; add one to mappings/{project.name}/"
        elif fields:
            message = f"{'empty' if empty else 'gives no value'}, so {message}"
        fields = empty or fields
    else:
        quoted = [field for field in fields if any(text in value for text in cells.of(field))]
        fields = quoted or [field for field in fields if cells.filled(field)] or fields
        if not value and len(fields) == 1:
            value = "\n".join(cells.of(fields[0]))
        cause = result.message or f"{subject} breaks the {constraint} constraint of a shape"
        message = f"{record.key}: {cause}" + (f' ("{shorten(value)}")' if value else "")
    columns = tuple(cells.column(field) for field in fields)
    return Finding(
        result.severity, cause, message, record.place, record.key, element, columns, value,
        result.path, result.shape, result.component,
    )  # fmt: skip
