"""What a curator has settled, and what the names in it mean."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from duizhao.draft.fields import own_name
from duizhao.draft.plan import ColumnPlan
from duizhao.draft.words import words
from duizhao.errors import DuizhaoError, at, nearest
from duizhao.messages import Message
from duizhao.model import ELEMENTS
from duizhao.project.headers import halves, normal

_MOST_LISTED = 40


@dataclass(frozen=True)
class Choices:
    """What the curator has settled. Columns are named as in the file, elements as in Dublin Core."""

    key: Sequence[str] = ()
    #: Element → its columns, in place of those proposed.
    map: Mapping[str, Sequence[str]] = field(default_factory=dict)
    #: Element → the text used when its columns are empty, or always if it has none.
    default: Mapping[str, str] = field(default_factory=dict)
    #: Columns, or headings above columns, that are never published.
    private: Sequence[str] = ()
    #: Draft an existing project again. Its privacy settings and hand-written rules stay.
    force: bool = False
    #: Column → the values that keep a record from the public.
    withhold: Mapping[str, Sequence[str]] = field(default_factory=dict)
    #: Columns or headings to publish although they look private.
    public: Sequence[str] = ()
    #: Make every column private that feeds no element or link.
    only_mapped: bool = False
    title: str = ""
    #: Elements to take from no column.
    unmap: Sequence[str] = ()


def element_named(name: str, flag: str) -> str:
    """Return the element that a curator means, in English or Chinese."""
    for element in ELEMENTS:
        if normal(name.removeprefix("dc:")) in (element, *words(element).names[:2]):
            return element
    problem = Message("drafts.not-an-element", name=name, hint=nearest(name, ELEMENTS), elements=ELEMENTS)
    raise DuizhaoError(at(flag, problem))


def full_name(column: ColumnPlan) -> str:
    """Return a column's header, after the name of its table if that is a joined one."""
    table = column.options.get("table")
    return f"{table}/{column.name}" if table else column.name


def column_named(name: str, columns: Sequence[ColumnPlan], flag: str, file: str) -> ColumnPlan:
    """Return the column that a curator means by its name, its last level, half of a bilingual name, or its term."""
    ways: list[Callable[[ColumnPlan], Iterable[str]]] = [
        lambda column: [full_name(column)],
        lambda column: [own_name(column)],
        lambda column: halves(own_name(column)),
        lambda column: [column.term],
    ]
    for way in ways:
        found = [column for column in columns if normal(name) in map(normal, way(column))]
        if len(found) == 1:
            return found[0]
        if found:
            raise DuizhaoError(at(flag, Message("drafts.ambiguous", name=name, columns=list(map(full_name, found)))))

    names = list(map(full_name, columns))
    hint = nearest(name, names) or Message("drafts.it-has", columns=names[:_MOST_LISTED])
    raise DuizhaoError(at(flag, Message("drafts.no-column", file=file, name=name, hint=hint)))


def columns_under(heading: str, columns: Sequence[ColumnPlan]) -> list[ColumnPlan]:
    """Return the columns that stand under a heading, at any level."""
    wanted = normal(heading)

    def is_under(column: ColumnPlan) -> bool:
        levels = full_name(column).removesuffix(own_name(column)).split("/")
        runs = ["/".join(levels[start:end]) for end in range(len(levels)) for start in range(end)]
        return any(wanted in map(normal, (run, *halves(run))) for run in runs)

    return list(filter(is_under, columns))
