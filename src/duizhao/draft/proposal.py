"""From a profile and the curator's choices to a plan for a project."""

from __future__ import annotations

import re
import tomllib
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

from duizhao.draft.profile import ColumnProfile, Profile
from duizhao.errors import DuizhaoError, nearest
from duizhao.model import ELEMENTS
from duizhao.project.headers import halves, normal
from duizhao.values.dates import ERAS, read_date, read_duration
from duizhao.values.text import clean

_SEPARATORS = ("\n", " / ", "、", "；", ";", "|", "／")
_LISTS = ("creator", "subject", "contributor", "language", "coverage")
_SHARED = {
    "title": "title", "description": "description", "subject": "keyword", "publisher": "publisher",
    "type": "kind", "language": "language",
}  # fmt: skip
#: Core terms that a header names, whatever element it feeds.
_NAMED = {
    "place": r"地點|^place$|^spatial$", "series": r"系列|^series$", "instrument": r"樂器|^instruments?$",
    "tune": r"曲調", "rightsHolder": r"權[人者]|擁有[人者]|(rights|copyright)(holder|owner)",
}  # fmt: skip


@dataclass(frozen=True)
class Choices:
    """What the curator has settled. Columns are named as in the file, elements as in Dublin Core."""

    key: Sequence[str] = ()
    #: Element → its columns, in place of those proposed.
    map: Mapping[str, Sequence[str]] = field(default_factory=dict)
    #: Element → the text used when its columns are empty, or always if it has none.
    default: Mapping[str, str] = field(default_factory=dict)
    private: Sequence[str] = ()
    #: Replace an earlier draft of the same name.
    force: bool = False


@cache
def _words() -> dict[str, dict[str, list[str]]]:
    return tomllib.loads(Path(__file__).with_name("words.toml").read_text(encoding="utf-8"))


def _spaced(name: str) -> str:
    """`TitMainTitle` as ` tit main title `."""
    name = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", name))
    return f" {' '.join(re.findall(r'[a-z]+|[0-9]+|[^ -~]+', name.lower()))} "


def _rank(column: ColumnProfile, entry: str) -> tuple[int, int] | None:
    """How well a header suggests an entry of words.toml: (0, n) for a name, (1, n) for a word."""
    last, known = column.path[-1], _words()[entry]
    forms = {normal(re.sub(r"(?i)^dc(terms)?[:._]", "", form)) for form in (last, *halves(last))}
    spaced = _spaced(last)
    ranks = [(0, n) for n, name in enumerate(known["names"]) if normal(name) in forms]
    ranks += [(1, n) for n, word in enumerate(known["words"]) if (f" {word} " if word.isascii() else word) in spaced]
    return min(ranks, default=None)


def _element(name: str, flag: str) -> str:
    for element in ELEMENTS:
        if normal(name.removeprefix("dc:")) in (element, *_words()[element]["names"][:2]):
            return element
    raise DuizhaoError(
        f'{flag}: "{name}" is not a Dublin Core element.{nearest(name, ELEMENTS)} They are: {", ".join(ELEMENTS)}.'
    )


class Proposal:
    def __init__(self, profile: Profile, choices: Choices) -> None:
        self.profile = profile
        self.defaults = {_element(name, "--default"): clean(text) for name, text in choices.default.items()}
        if not all(self.defaults.values()):
            raise DuizhaoError("--default needs some text after the =.")
        self.elements: dict[str, list[ColumnProfile]] = {}
        for name, columns in choices.map.items():
            self.elements.setdefault(_element(name, "--map"), []).extend(profile.column(c, "--map") for c in columns)
        self.key = [profile.column(name, "--key") for name in choices.key]
        self.private = {profile.column(name, "--private") for name in choices.private}
        chosen = {*self.key, *(column for columns in self.elements.values() for column in columns)}
        for column in self.private & chosen:
            raise DuizhaoError(f'"{column.name}" cannot be both private and published. Drop one of the options.')
        self.private |= {column for column in profile.columns if _rank(column, "private") and column not in chosen}
        self._public = [column for column in profile.columns if column not in self.private]
        self.key = self.key or [self._find_key()]
        self.links = self._find_links()
        self._match_headers()
        self.options = {column: self._options(column) for column in profile.columns}

    def _find_key(self) -> ColumnProfile:
        rows = self.profile.rows

        def merit(column: ColumnProfile) -> tuple[object, ...]:
            rank = _rank(column, "identifier")
            unique = len(column.values) == len(column.rows) == rows
            return not rank, not unique, rank or (), -len(column.values)

        candidates = [
            column
            for column in self._public
            if column.values.total() == len(column.rows)
            and len(column.values) >= rows * (0.5 if _rank(column, "identifier") else 1)
            and max(map(len, column.values), default=999) <= 200
        ]
        if not candidates:
            raise self.profile.source.error("no column identifies each record. Name one, or several, with --key.")
        return min(candidates, key=merit)

    def _find_links(self) -> dict[ColumnProfile, str]:
        found: dict[str, list[ColumnProfile]] = {"page": [], "image": []}
        for column in self._public:
            is_url = column.share(lambda value: re.match(r"https?://", value)) > 0.8
            pictured = column.share(lambda value: re.search(r"\.(jpe?g|png|gif|webp)$", value, re.IGNORECASE)) > 0.5
            distinct = len(column.values) > len(column.rows) / 2
            if (is_url and distinct) or column.path[-1] in ("網址", "影像網址"):
                image = pictured or re.search("影像|圖片|圖檔|image|thumb", column.name, re.IGNORECASE)
                found["image" if image else "page"].append(column)
        return {max(columns, key=lambda c: len(c.rows)): kind for kind, columns in found.items() if columns}

    def _match_headers(self) -> None:
        """Every column that bears an element's name; failing that, the best that mentions it."""
        taken = {*self.links, *(column for columns in self.elements.values() for column in columns)}
        self.elements.setdefault("identifier", self.key)
        for exactness in (0, 1):
            for element in (element for element in ELEMENTS if not self.elements.get(element)):
                ranks = {
                    column: rank
                    for column in self._public
                    if column not in taken and (rank := _rank(column, element)) and rank[0] == exactness
                    if not exactness or (column.rows and column not in self.key and self._fits(column, element))
                }
                ranked = sorted(ranks, key=lambda c: (len(c.rows) < self.profile.rows / 2, ranks[c]))
                self.elements[element] = ranked[: 1 if exactness or element == "title" else None]
                taken.update(self.elements[element])

    @staticmethod
    def _fits(column: ColumnProfile, element: str) -> bool:
        if element == "date":
            return column.share(lambda value: read_date(value, _era(column))) > 0.3
        return column.share(lambda value: re.fullmatch(r"[\d.-]+", value)) < 0.5

    def _options(self, column: ColumnProfile) -> dict[str, str | bool | list[str]]:
        """The column's settings in project.toml."""
        if column in self.private:
            return {"private": True}
        elements = [element for element, columns in self.elements.items() if column in columns]
        header = [normal(half) for half in halves(column.path[-1])]
        each = [_SHARED[element] for element in elements if element in _SHARED]
        named = [term for term, pattern in _NAMED.items() if any(re.search(pattern, half) for half in header)]
        options: dict[str, str | bool | list[str]] = {}
        prose = column.share(lambda value: len(value) > 300 or re.search("[:：。]", value)) > 0.2
        listed = set(elements) <= set(_LISTS) and (elements or {"instrument", "tune"} & set(named))
        if listed and not prose:
            # A comma also stands in "Smith, John", so it splits only subjects that nothing else does.
            commas = ("，", ",") if elements == ["subject"] else ()
            if found := _separators(column, _SEPARATORS) or _separators(column, commas):
                options["split"] = found
        elif column in self.links and column.share(lambda value: re.search(r"\shttps?://", value)):
            options["split_pattern"] = r"[\s/;|,]*\s(?=https?://)"
        if each or named:
            options["each"] = [f"core:{term}" for term in each + named]
        for element in ("creator", "contributor"):
            if element in elements and "credit" not in options:
                options |= {"credit": element, "role": halves(column.path[-1])[0]}
        if "split" not in options and ("credit" in options or "subject" in elements):
            options["prose"] = "[:：。；;—]"
        if self.elements["date"][:1] == [column]:
            options |= {"date": True, **({"era": _era(column)} if _era(column) else {})}
        if re.search("長度|片長|duration|runtime", "".join(header)) and column.share(read_duration) > 0.5:
            options["duration"] = True
        if column in self.links:
            options["link"] = self.links[column]
        return options


def _era(column: ColumnProfile) -> str:
    return next((era for era in ERAS if era in column.name), "")


def _separators(column: ColumnProfile, marks: Sequence[str]) -> list[str]:
    return [mark for mark in marks if column.share(re.compile(re.escape(mark)).search) >= 0.02]
