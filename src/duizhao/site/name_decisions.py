"""names.toml: what the curator has decided about names."""

from __future__ import annotations

import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, fields
from pathlib import Path
from typing import NoReturn

from duizhao.messages import Message
from duizhao.project.tomlfile import Table, read_text
from duizhao.rdf.iris import web_link
from duizhao.rdf.names import KINDS, Name
from duizhao.values.places import locate

FILE = "names.toml"


@dataclass(frozen=True)
class Decision:
    """About one spelling. The labels that it lists are of the same kind as its own."""

    #: Other spellings of this name. Records that use them link to this one.
    also: tuple[str, ...] = ()
    #: Spellings that look like this one but are another name.
    apart: tuple[str, ...] = ()
    #: The text is no name, so records do not link to it.
    no_name: bool = False
    #: Outside IRIs for this name.
    links: tuple[str, ...] = ()
    #: Outside IRIs that were proposed, and are not this name.
    refused: tuple[str, ...] = ()


def text_in(site: Path) -> str:
    path = site / FILE
    return read_text(path) if path.exists() else ""


def in_force(text: str) -> dict[Name, Decision]:
    """Text that was checked when it was adopted. A later release's stricter checks must not lock the site."""
    return {
        Name(kind, label): _decision(Table(entry, FILE, []))
        for kind, entries in tomllib.loads(text).items()
        for label, entry in entries.items()
    }


def parse(text: str, file: str) -> dict[Name, Decision]:
    """Raises DuizhaoError, with the line, if the text is malformed or contradicts itself."""
    root = Table.parse(text, file)
    root.allow(KINDS)

    decisions: dict[Name, Decision] = {}
    for kind in root.data:
        table = root.table(kind)
        of_kind = {label: _decision(_checked_entry(table, label)) for label in table.data}
        _check_merges(table, of_kind)
        _check_areas(table, kind, of_kind)
        decisions |= {Name(kind, label): decision for label, decision in of_kind.items()}
    return decisions


def _checked_entry(of_kind: Table, label: str) -> Table:
    entry = of_kind.data[label]
    if not label.strip(". \t\n"):
        of_kind.fail(label, Message("names.blank"))
    table = _Entry(of_kind, label) if isinstance(entry, dict) else of_kind.table(label)
    table.allow(field.name for field in fields(Decision))

    for link in table.texts("links"):
        if web_link(link) != link:
            table.fail("links", Message("names.bad-link", link=link))
    return table


def _decision(table: Table) -> Decision:
    return Decision(
        also=table.texts("also"),
        apart=table.texts("apart"),
        no_name=table.get("no_name", False),
        links=table.texts("links"),
        refused=table.texts("refused"),
    )


class _Entry(Table):
    """Finding a table's line is slow, so this one leaves that until there is something to report."""

    def __init__(self, parent: Table, label: str) -> None:
        super().__init__(parent.data[label], parent.file, parent.lines)
        self._parent, self._label = parent, label

    def fail(self, key: str, problem: Message) -> NoReturn:
        self._parent.table(self._label).fail(key, problem)


def _check_merges(table: Table, decisions: Mapping[str, Decision]) -> None:
    """A spelling has one status: it stands, it is merged into one that stands, or it is no name."""
    merged_into: dict[str, str] = {}
    for label, decision in decisions.items():
        if decision.no_name and (decision.also or decision.links):
            table.fail(label, Message("names.no-name-with-more", label=label))

        for other in decision.also:
            own = decisions.get(other, Decision())
            if merged_into.setdefault(other, label) != label:
                table.fail(label, Message("names.merged-twice", label=other, names=[merged_into[other], label]))
            if own.also or own.no_name:
                table.fail(label, Message("names.merged-and-decided", label=other, preferred=label))


def is_official(name: Name) -> bool:
    """Return whether this is a county or township as the rules link to it.

    Those links must stay, so it cannot be replaced.
    """
    area = locate(name.label) if name.kind == "place" else None
    return area is not None and area.name == name.label


def _check_areas(table: Table, kind: str, decisions: Mapping[str, Decision]) -> None:
    for label, decision in decisions.items():
        for replaced in [label] if decision.no_name else decision.also:
            if is_official(Name(kind, replaced)):
                table.fail(label, Message("names.official", label=replaced))


def replacements(decisions: Mapping[Name, Decision]) -> dict[Name, Name | None]:
    """Return what records link to in place of a spelling: another name, or nothing."""
    found: dict[Name, Name | None] = {}
    for name, decision in decisions.items():
        if decision.no_name:
            found[name] = None
        for label in decision.also:
            found[Name(name.kind, label)] = name
    return found
