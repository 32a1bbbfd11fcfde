"""A project's fields, their groups and its joined tables, and how a [fields.NAME] table of project.toml is read."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property

from duizhao.messages import Message
from duizhao.project.conditions import Condition
from duizhao.project.tomlfile import Table
from duizhao.values.agents import Agent, agents_in
from duizhao.values.dates import ERAS, FORMS
from duizhao.values.labelled import Excerpt
from duizhao.values.splitting import Splitter, Tidying, leading_label
from duizhao.values.text import NULLS, Placeholders, clean, loose


@dataclass(frozen=True, eq=False)
class Field:
    """One source field. docs/reference/projects.md describes each option. Other fields are given by name."""

    name: str
    term: str
    each: tuple[str, ...]
    group: str

    # Where its cells are
    column: str
    aliases: tuple[str, ...]
    table: str
    #: The field that it is cut `from`, if it has no column of its own, and what it takes of that field's cells.
    source: str
    excerpt: Excerpt | None
    unless_filled: str
    ditto: frozenset[str]

    # Who may see it
    private: bool
    #: Whether it says `private = false` outright, so that a load does not doubt that it is public.
    is_vouched_for: bool
    #: The tests of `private_if`. The field is hidden in a record where any of them holds.
    guards: tuple[Condition, ...]

    # How pages show it
    #: Its label, where that is not the one in the vocabulary.
    caption: str
    caption_en: str
    facet: bool

    # How a cell becomes values
    tidying: Tidying
    split: Splitter | None
    #: What stands between the cells of repeated columns, when they are one list.
    joiner: str
    join: str | None
    prose: re.Pattern[str] | None
    absent: frozenset[str]
    placeholders: Placeholders | None

    # What its values are
    date: bool
    era: str
    #: What its column has settled about the way it writes dates.
    date_forms: frozenset[str]
    end: str
    circa: str
    duration: bool
    link: str
    credit: str
    role: str
    #: Whether its parts are names, to be parted from their roles, and whether a role may make one a contributor.
    names: bool
    by_role: bool
    #: True, or the pattern that cuts a cell into entries.
    entries: re.Pattern[str] | bool
    language: str
    language_field: str
    authority: str

    @property
    def private_if(self) -> Condition | None:
        return self.guards[0] if self.guards else None

    @cached_property
    def as_typed(self) -> bool:
        """Whether `texts` gives each cell just as it is, unless the cell has a database's NULL."""
        return not (self.excerpt or self.tidying or self.placeholders or self.join is not None)

    def texts(self, cell: str) -> list[str]:
        """Return what the field takes of a cell, tidied."""
        if MAY_HAVE_NULL.search(cell):
            cell = self._without_nulls(cell)
        if self.as_typed:
            return [cell] if cell else []
        pieces = self.excerpt.of(cell) if self.excerpt else [cell]
        return self._without_blanks(self.replaced(self.tidying.of_cell(piece)) for piece in pieces)

    def _without_nulls(self, cell: str) -> str:
        """A NULL that the project replaces is left for that."""
        parts = self.split.split(cell) if self.split else [cell]
        kept = [part for part in parts if part not in NULLS or self.tidying.replaced(part)]
        if kept == parts:
            return cell
        return self.split.join(kept) if self.split else ""

    def replaced(self, text: str) -> str:
        """Return the text after the field's replacements, for the whole of it or else for its parts."""
        if (whole := self.tidying.replaced(text)) is not None:
            return whole
        if not (self.tidying.replacements and self.split):
            return text

        parts = self.split.split(text)
        replacements = [self.tidying.replaced(part) for part in parts]
        if all(replacement is None for replacement in replacements):
            return text
        return self.split.join([part if new is None else new for part, new in zip(parts, replacements, strict=True)])

    def hides(self, condition: Condition, cells: list[str]) -> bool:
        """Return whether a test on this field holds for its cells.

        A replacement may clear a value for `unless`, as when 相片 stands for 照片. It never gets one past `is`.
        """
        if not self.tidying.replacements:
            return condition.holds(cells, self.split)
        as_typed = condition.test != "unless" and condition.holds(cells, self.split)
        return as_typed or condition.holds(list(map(self.replaced, cells)), self.split)

    def parts(self, text: str) -> list[str]:
        """Return the values in one of the field's texts. Prose and marks of absence have none."""
        if not self.names:
            return self._pieces(text)
        return [agent.name for credit, agent in self.agents(text) if credit == self.credit]

    def agents(self, text: str) -> list[tuple[str, Agent]]:
        """Return those whom a text of names credits, each after its kind of credit, such as `creator`."""
        agents = agents_in(text, self._pieces(text))
        if self.placeholders:
            agents = [agent for agent in agents if agent.name not in self.placeholders]
        has_author = self.by_role and not all(agent.is_assisting for agent in agents)
        return [("contributor" if has_author and agent.is_assisting else self.credit, agent) for agent in agents]

    def _pieces(self, text: str) -> list[str]:
        if not text or text in self.absent or (self.prose and self.prose.search(text)):
            return []

        parts = self.split.split(text) if self.split else [text]
        if not self.absent.isdisjoint(parts):
            parts = [part for part in parts if part not in self.absent]
        if self.as_typed:
            return parts
        return self._without_blanks(map(self.tidying.trimmed, parts))

    def _without_blanks(self, texts: Iterable[str]) -> list[str]:
        return [text for text in texts if text and not (self.placeholders and text in self.placeholders)]


@dataclass(frozen=True, eq=False)
class Group:
    """Fields that repeat together, such as a role and its names."""

    name: str
    term: str
    credit: str
    merge: str
    parallel: bool


@dataclass(frozen=True, eq=False)
class JoinedTable:
    """A second table, whose rows records refer to by id."""

    name: str
    #: Its column of ids.
    id: str
    #: The field of the records that holds those ids.
    on: str
    #: Patterns for the name of its file or sheet.
    files: tuple[str, ...]


#: A quick first test of a cell, or of many cells together.
MAY_HAVE_NULL = re.compile("|".join(map(re.escape, sorted(NULLS))))
LANGUAGE_TAG = re.compile(r"[A-Za-z]{2,3}(-[A-Za-z0-9]{2,8})*")
_OF_OWN_CELLS = ("column", "aliases", "table", "ditto", "private", "private_if")
_OF_EXCERPTS = ("labelled", "not_labelled", "match", "dates", "beside_dates")
_OPTIONS = (
    *_OF_OWN_CELLS, "from", *_OF_EXCERPTS, "unless_filled", "label", "remove", "unescape", "trim", "replace", "each",
    "split", "split_pattern", "json", "join", "prose", "absent", "drop_placeholders", "date", "era", "end", "circa",
    "duration", "link", "group", "credit", "role", "entries", "language", "language_field", "authority", "caption",
    "caption_en", "facet", "codes", "area", "date_forms", "names", "by_role",
)  # fmt: skip
#: An option → the one without which it means nothing.
_NEEDS = {"end": "date", "circa": "date", "by_role": "names"} | dict.fromkeys(_OF_EXCERPTS, "from")

#: Gives the IRI of a term that stands under this key of this table.
TermReader = Callable[[Table, str, str], str]


def read_field(name: str, table: Table, term: TermReader, absent: tuple[str, ...], placeholders: Placeholders) -> Field:
    """`absent` and `placeholders` are the project's. What the options say of other fields is checked later."""
    _check_combination(table)
    separators = table.texts("split")
    return Field(
        name=name,
        term=term(table, "", name),
        each=tuple(term(table, "each", text) for text in table.texts("each")),
        group=table.get("group", ""),
        column=table.get("column", name),
        aliases=table.texts("aliases"),
        table=table.get("table", ""),
        source=table.get("from", ""),
        excerpt=_excerpt(table),
        unless_filled=table.get("unless_filled", ""),
        ditto=frozenset(map(loose, table.texts("ditto"))),
        private=table.get("private", False),
        is_vouched_for=table.data.get("private") is False,
        guards=tuple(map(Condition.read, guard_tables(table))),
        caption=table.get("caption", ""),
        caption_en=table.get("caption_en", ""),
        facet=table.get("facet", False),
        tidying=_tidying(table),
        split=_splitter(table),
        joiner=separators[0] if separators else "\n",
        join=table.get("join", "") if "join" in table.data else None,
        prose=table.pattern("prose"),
        absent=NULLS.union(table.texts("absent") if "absent" in table.data else absent),
        placeholders=placeholders if table.get("drop_placeholders", False) else None,
        date=table.get("date", False),
        era=table.choice("era", *ERAS),
        date_forms=_date_forms(table),
        end=table.get("end", ""),
        circa=table.get("circa", ""),
        duration=table.get("duration", False),
        link=table.choice("link", "page", "image", "media").replace("media", "image"),
        credit=table.choice("credit", "creator", "contributor"),
        role=table.get("role", ""),
        names=table.get("names", False),
        by_role=table.get("by_role", False),
        entries=table.data.get("entries") is True or _cutting_pattern(table, "entries") or False,
        language=read_language(table),
        language_field=table.get("language_field", ""),
        authority=table.get("authority", ""),
    )


def guard_tables(table: Table) -> list[Table]:
    """Return the tests of a field's `private_if`, which may be one table or a list of them."""
    if isinstance(table.data.get("private_if"), dict):
        return [table.table("private_if")]
    return table.tables("private_if")


def read_language(table: Table) -> str:
    language = table.get("language", "")
    if language and not LANGUAGE_TAG.fullmatch(language):
        table.fail("language", Message("project.bad-language"))
    return language


def _date_forms(table: Table) -> frozenset[str]:
    forms = frozenset(table.texts("date_forms"))
    if not forms.issubset(FORMS):
        table.fail("date_forms", Message("project.must-be-choice", name="date_forms", choices=FORMS))
    for rivals in (FORMS[:2], FORMS[2:]):
        if forms.issuperset(rivals):
            table.fail("date_forms", Message("dates.both-forms", forms=rivals))
    return forms


def _check_combination(table: Table) -> None:
    table.allow(_OPTIONS)
    if ("role" in table.data or "entries" in table.data) and "credit" not in table.data:
        table.fail("", Message("project.needs-credit"))

    for option in table.data:
        if option in _NEEDS and not table.data.get(_NEEDS[option]):
            table.fail(option, Message("project.needs-option", name=option, other=_NEEDS[option]))
        if option in _OF_OWN_CELLS and "from" in table.data:
            table.fail(option, Message("project.not-with-from", name=option))


def _cutting_pattern(table: Table, key: str) -> re.Pattern[str] | None:
    pattern = table.pattern(key)
    if pattern and pattern.groups:
        table.fail(key, Message("project.captures", name=key))
    return pattern


def _splitter(table: Table) -> Splitter | None:
    separators, pattern = table.texts("split"), _cutting_pattern(table, "split_pattern")
    arrays = table.get("json", False)
    if not (separators or pattern or arrays):
        return None
    return Splitter(separators, pattern.pattern if pattern else "", names="credit" in table.data, arrays=arrays)


def _tidying(table: Table) -> Tidying:
    replacements = table.table("replace").data
    if not all(isinstance(new, str) and loose(old) for old, new in replacements.items()):
        table.fail("replace", Message("project.bad-replacement"))

    return Tidying(
        label=leading_label(table.texts("label")),
        remove=table.pattern("remove"),
        codes=table.get("codes", False),
        area=table.get("area", False),
        unescape=table.get("unescape", False),
        trim=table.get("trim", False),
        replacements={loose(old): clean(new) for old, new in replacements.items()},
    )


def _excerpt(table: Table) -> Excerpt | None:
    if not table.data.keys() & _OF_EXCERPTS:
        return None

    labelled = table.data.get("labelled")
    if not isinstance(labelled, bool | None):
        labelled = tuple(map(loose, table.texts("labelled")))
    return Excerpt(
        labelled=labelled,
        not_labelled=tuple(map(loose, table.texts("not_labelled"))),
        match=table.pattern("match"),
        dates=table.get("dates", False) if "dates" in table.data else None,
        beside_dates=table.get("beside_dates", False),
    )
