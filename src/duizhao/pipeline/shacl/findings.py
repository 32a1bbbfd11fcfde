"""Turning SHACL results into findings that name the cell to mend."""

from dataclasses import replace

from duizhao.messages import Message, joined, verbatim
from duizhao.model import Finding
from duizhao.pipeline.lift import Lifted
from duizhao.pipeline.shacl.results import Result
from duizhao.project import Project
from duizhao.project.fields import Field
from duizhao.rdf.iris import DC, SH
from duizhao.values.dates import interpret
from duizhao.values.text import shorten


def findings_of(project: Project, lifted: Lifted, result: Result) -> list[Finding]:
    record = lifted.record
    element = result.path.removeprefix(DC) if result.path.startswith(DC) else ""
    fields = project.sources_of(element) if element else project.fields_behind([result.path])
    blank = Finding(result.severity, joined(), joined(), record.place, record.key, element)
    blank = replace(blank, value=result.value, path=result.path, shape=result.shape, component=result.component)

    if element and _constraint(result) == "MinCount" and result.severity == "violation" and not result.message:
        return [_missing(project, lifted, blank, fields)]
    if result.path == f"{project.definition.core}unreadDate" and (found := _unread_dates(lifted, blank, fields)):
        return found
    return [_broken(lifted, blank, fields, result)]


def _constraint(result: Result) -> str:
    return result.component.removeprefix(SH).removesuffix("ConstraintComponent")


def _columns(lifted: Lifted, fields: list[Field]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(map(lifted.cells.column, fields)))


def _missing(project: Project, lifted: Lifted, blank: Finding, fields: list[Field]) -> Finding:
    """A required element has no value."""
    element, empty = blank.element, [field for field in fields if not lifted.filled(field)]
    message = Message("lifting.required", record=blank.key, element=element, name=Message(f"elements.{element}"))
    if not project.rules_for(element):
        message = Message("lifting.no-rule", problem=message, project=project.name)
    elif empty:
        message = Message("lifting.empty-so", problem=message)
    elif fields:
        message = Message("lifting.no-value-so", problem=message)

    cause = Message("lifting.required-cause", element=element, name=Message(f"elements.{element}"))
    return replace(blank, cause=cause, message=message, columns=_columns(lifted, empty or fields))


def _unread_dates(lifted: Lifted, blank: Finding, fields: list[Field]) -> list[Finding]:
    """Each date that cannot be read, with the advice that fits it."""
    found = []
    for field in fields:
        for text in lifted.texts(field):
            for part in field.parts(text):
                advice = interpret(part, field.era).problem
                if advice and blank.value in ("", part):
                    message = Message("lifting.about-value", record=blank.key, problem=advice, value=shorten(part))
                    columns = _columns(lifted, [field])
                    found.append(replace(blank, cause=verbatim(advice), message=message, columns=columns, value=part))
    return found


def _broken(lifted: Lifted, blank: Finding, fields: list[Field], result: Result) -> Finding:
    """Any other result. It names the cells that the value quotes, or else those that are filled."""
    cells, value = lifted.cells, result.value
    quoted = [field for field in fields if any(text in value for text in cells.of(field))]
    fields = quoted or [field for field in fields if cells.filled(field)] or fields
    if not value and len(fields) == 1:
        value = "\n".join(cells.of(fields[0]))

    subject = f"dc:{blank.element}" if blank.element else result.path.rpartition("#")[2]
    cause = verbatim(result.message) or Message(
        "lifting.breaks", subject=subject or Message("privacy.the-record"), constraint=_constraint(result)
    )
    if value:
        message = Message("lifting.about-value", record=blank.key, problem=cause, value=shorten(value))
    else:
        message = Message("lifting.about", record=blank.key, problem=cause)
    return replace(blank, cause=cause, message=message, columns=_columns(lifted, fields), value=value)
