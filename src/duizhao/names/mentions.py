"""A spelling as the curator is shown it: with some of the records that use it."""

from __future__ import annotations

from typing import Any, NamedTuple

from duizhao.ledger.search.query import Search, search
from duizhao.rdf import names
from duizhao.rdf.names import Name
from duizhao.site.catalogue import Catalogue, Item

_SHOWN = 3


class Mention(NamedTuple):
    project: str
    key: str
    title: str


class Spelling(NamedTuple):
    name: Name
    uses: int
    records: list[Mention]

    def as_dict(self) -> dict[str, Any]:
        return {**self.name._asdict(), "uses": self.uses, "records": [record._asdict() for record in self.records]}


def uses_of(view: Catalogue, kind: str) -> dict[Name, int]:
    """The public names of a kind, most used first, each with its number of records."""
    counted = view.names(kind, "", view.state.names.get(kind, 0))
    return {Name(kind, label): uses for label, uses in sorted(counted, key=lambda pair: -pair[1])}


def title_of(item: Item) -> str:
    return " / ".join(item.dc.get("title", [item.key]))


def records_of(view: Catalogue, name: Name) -> list[Item]:
    """The first few. The index knows only labels, so those that have this one as another kind are passed over."""
    found = search(view, Search(label=name.label), 0, 10 * _SHOWN).items
    return [item for item in found if name in names.mentioned(view.state.base, item.rdf)][:_SHOWN]


def spelling(view: Catalogue, name: Name, uses: int) -> Spelling:
    return Spelling(name, uses, [Mention(item.project, item.key, title_of(item)) for item in records_of(view, name)])
