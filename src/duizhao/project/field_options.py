"""Reading one [fields.NAME] table of project.toml."""

from __future__ import annotations

import re
from collections.abc import Callable

from duizhao.messages import Message
from duizhao.project.conditions import Condition
from duizhao.project.fields import Field
from duizhao.project.tomlfile import Table
from duizhao.values.dates import ERAS
from duizhao.values.excerpts import Excerpt
from duizhao.values.placeholders import Placeholders
from duizhao.values.splitting import Splitter
from duizhao.values.text import clean, loose
from duizhao.values.tidying import Tidying, leading_label

LANGUAGE_TAG = re.compile(r"[A-Za-z]{2,3}(-[A-Za-z0-9]{2,8})*")
_OF_OWN_CELLS = ("column", "aliases", "table", "ditto", "private", "private_if")
_OF_EXCERPTS = ("labelled", "not_labelled", "match", "dates", "beside_dates")
_OPTIONS = (
    *_OF_OWN_CELLS, "from", *_OF_EXCERPTS, "unless_filled", "label", "remove", "unescape", "trim", "replace", "each",
    "split", "split_pattern", "json", "join", "prose", "absent", "drop_placeholders", "date", "era", "end", "circa",
    "duration", "link", "group", "credit", "role", "entries", "language", "language_field", "authority",
)  # fmt: skip
#: An option → the one without which it means nothing.
_NEEDS = {"end": "date", "circa": "date"} | dict.fromkeys(_OF_EXCERPTS, "from")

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
        private_if=Condition.read(table.table("private_if")) if "private_if" in table.data else None,
        tidying=_tidying(table),
        split=_splitter(table),
        joiner=separators[0] if separators else "\n",
        join=table.get("join", "") if "join" in table.data else None,
        prose=table.pattern("prose"),
        absent=frozenset(table.texts("absent") if "absent" in table.data else absent),
        placeholders=placeholders if table.get("drop_placeholders", False) else None,
        date=table.get("date", False),
        era=table.choice("era", *ERAS),
        end=table.get("end", ""),
        circa=table.get("circa", ""),
        duration=table.get("duration", False),
        link=table.choice("link", "page", "image"),
        credit=table.choice("credit", "creator", "contributor"),
        role=table.get("role", ""),
        entries=table.data.get("entries") is True or _cutting_pattern(table, "entries") or False,
        language=read_language(table),
        language_field=table.get("language_field", ""),
        authority=table.get("authority", ""),
    )


def read_language(table: Table) -> str:
    language = table.get("language", "")
    if language and not LANGUAGE_TAG.fullmatch(language):
        table.fail("language", Message("project.bad-language"))
    return language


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
