"""Checking a file's columns as a whole: which are unknown, and which are missed."""

from collections.abc import Iterator

from duizhao.errors import DuizhaoError, nearest
from duizhao.model import Column, Finding, Place, Row
from duizhao.pipeline.privacy import needed_fields
from duizhao.project import Project
from duizhao.project.definition import Field
from duizhao.readers import Source


def check_columns(project: Project, source: Source, rows: Iterator[Row]) -> Iterator[Row]:
    """Pass the rows on. A table is judged by its header at once; XML and JSON only when all is read."""
    present: set[Field] = set()
    unknown: dict[str, tuple[Column, Place]] = {}

    def note(place: Place, layout: str) -> None:
        binding = project.headers.bind(layout)
        present.update(binding.positions)
        for column in binding.unknown:
            unknown.setdefault(column.name, (column, place))

    last = None
    for row in rows:
        if row.layout is not last:
            last = row.layout
            note(source.header[0] if source.header else row.place, last)
            if source.header:
                _require(project, source, present, list(unknown))
        yield row
    if source.header:
        note(*source.header)
    if source.header or last is not None:
        _require(project, source, present, list(unknown))

    missing = [field.column for field in project.fields if field not in present]
    for name, (column, place) in unknown.items():
        choices = [f'"{field.column}"' for field in project.headers.candidates(column)]
        hint = nearest(name, missing) or nearest(name, (field.column for field in project.fields))
        if choices:
            hint = f" It resembles {' and '.join(choices)}; give it its full name."
        message = f"is not a field of {project.name}, so it is not published.{hint}"
        source.warnings.append(Finding("warning", "unknown column", message, place, columns=(name,)))


def _require(project: Project, source: Source, present: set[Field], unknown: list[str]) -> None:
    definition = project.definition
    needs = [([field], "the key") for field in definition.key if field not in present]
    withholding = {rule.field for rule in definition.withhold}
    for field in needed_fields(project, present):
        if field not in present:
            purpose = "the rule that withholds records" if field.name in withholding else "a field's private_if"
            needs.append(([field], purpose))
    for element in project.shapes.required:
        lacking = [project.lacks(rule, present) for rule in project.rules_for(element)]
        if lacking and all(lacking):
            needs.append((list(dict.fromkeys(fields[0] for fields in lacking)), f"the required dc:{element}"))
    if not needs:
        return
    fields, purpose = needs[0]
    names = " or ".join(f'"{field.column}"' for field in fields)
    message = f"no column {names}, which {purpose} needs."
    if close := nearest(fields[0].column, unknown):
        message += close.replace("Did you mean", "Should it be the name of")
    if present:
        others = dict.fromkeys(f'"{more[0].column}"' for more, _ in needs[1:] if more[0] not in fields)
        message += (f" Also missing: {', '.join(others)}." if others else "") + " Add or rename the column."
    else:
        flags = "--header, --sheet, --delimiter or --encoding" if source.header else "--record-path"
        message += f" No column is a field of {project.name}: check the project's name, or try {flags}."
    raise DuizhaoError(f"{source.header[0] if source.header else source.path}: {message}")
