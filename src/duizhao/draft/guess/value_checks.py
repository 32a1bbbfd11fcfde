"""Whether a column's values could be those of an element."""

from __future__ import annotations

import re
from functools import cache

from duizhao.draft.sample.profile import ColumnProfile
from duizhao.pipeline.lookups import licence_of
from duizhao.project import Project
from duizhao.project.files import BUNDLED, File
from duizhao.project.tomlfile import read_text
from duizhao.project.vocabulary import Vocabulary
from duizhao.rdf.iris import DEFAULT_BASE, PREFIXES, namespace
from duizhao.rdf.ntriples import text_of
from duizhao.values.dates import ERAS, era_named_in, read_date
from duizhao.values.lexicon import word_lists
from duizhao.values.photos import is_address
from duizhao.values.splitting import SEPARATORS, Splitter, any_list
from duizhao.values.text import Placeholders, loose

_NUMBERS = re.compile(r"[\d\s.,;|()\[\]+-]+")
_CLASS_NUMBER = re.compile(r"[A-Z]{1,3} ?\d[\d.A-Z/-]*")
_WAY_OF_ACQUIRING = re.compile(word_lists("headers")["values"]["acquisitions"], re.IGNORECASE)
_YES_OR_NO = ("true", "false", "yes", "no", "y", "n", "是", "否")
_DAY = re.compile(r"\d\d?[/.-]\d\d?[/.-]\d{2,4}|[01]?\d\d[/.-]\d\d?[/.-]\d\d?")
#: YYYMMDD, with zeros for a month or day that is not known.
_OFFICIAL_DAY = re.compile(r"(?:0\d\d|1[0-2]\d)(?:0\d|1[0-2])(?:[0-2]\d|3[01])")
_CLOCK = re.compile(r"\d:(?!00)\d\d")
_SENTENCE = re.compile(r"[：。]|:(?!//)|(?:^|[\n|;；、,，])[^\n|;；、,，]{200}")
#: Element → the length beyond which a value is a sentence, and not a name or a term.
_LONGEST = {"title": 400, "creator": 150, "contributor": 150, "publisher": 150, "type": 80, "language": 60}
#: The elements whose values may well be web addresses.
_MAY_LINK = ("identifier", "source", "relation", "rights", "type")


def fits(column: ColumnProfile, element: str) -> bool:
    """An empty column fits anything."""
    if not column.values:
        return True
    if element == "date":
        era = era_of(column)
        return column.share(lambda value: is_date(value, era)) > 0.3
    return column.share(lambda value: _could_be(value, element)) > 0.5


def _could_be(value: str, element: str) -> bool:
    if _NUMBERS.fullmatch(value) or value.lower() in _YES_OR_NO or value.startswith(("{", "[{")):
        return False
    if element in ("subject", "type") and _CLASS_NUMBER.fullmatch(value):
        return False
    if element == "source" and _WAY_OF_ACQUIRING.fullmatch(value):
        return False
    if is_address(value):
        return element in _MAY_LINK
    return len(value) <= _LONGEST.get(element, len(value))


def is_day(value: str) -> bool:
    """Tell whether a value is three numbers that look like a day, in whatever order and calendar."""
    return bool(_DAY.fullmatch(value))


def is_date(value: str, era: str = "") -> bool:
    """A date that cannot be read for certain, such as 3/4/1998 or 105/4/1, is still a date."""
    return is_day(value) or any(read_date(part, era) for part in (value, *any_list(value)[:1]))


def era_of(column: ColumnProfile) -> str:
    """Return the calendar of a column's short years: the era that its header names, or else that its cells show.

    The cells show one if they are the dates of Taiwan's government files, or if all that name an era name the same.
    """
    if named := next((era for era in ERAS if era in column.name), ""):
        return named
    if column.share(_OFFICIAL_DAY.fullmatch) > 0.8:
        return "民國"

    eras = {era for value in column.values if (era := era_named_in(value))}
    if len(eras) != 1:
        return ""
    (era,) = eras
    short = (value for value in column.values if not era_named_in(value) and not read_date(value))
    return era if any(read_date(value, era) for value in short) else ""


def holds_timestamps(column: ColumnProfile) -> bool:
    """A time of day is the mark of a computer's date, such as when a record was saved."""
    return column.share(_CLOCK.search) > 0.5


def is_prose(column: ColumnProfile) -> bool:
    """Return whether many cells have a sentence's punctuation, or a long run with no separator."""
    return column.share(_SENTENCE.search) > 0.2


def is_known_kind(value: str) -> bool:
    """Tell whether a value has a word for a DCMI Type, such as 照片 or painting."""
    return not _spellings(PREFIXES["dcmitype"]).isdisjoint(map(loose, any_list(value)))


def holds_known_kinds(column: ColumnProfile) -> bool:
    """Tell whether many values are words for a DCMI Type."""
    return column.share(is_known_kind) > 0.3


def names_licence(value: str) -> bool:
    """Tell whether a value is the name or the address of a licence that duizhao knows."""
    return any(licence_of(_any_project(), part) for part in (value, *any_list(value)[:1]))


@cache
def _any_project() -> Project:
    return Project.find("dublincore")


def holds_placeholders(column: ColumnProfile) -> bool:
    """Return whether any value is what cataloguers type for no name, such as 不詳."""
    placeholders = Placeholders(_spellings(f"{namespace(DEFAULT_BASE, 'core')}placeholder"))
    parts = [*column.values, *Splitter(SEPARATORS).split("\n".join(column.values))]
    return bool(placeholders.among(parts))


@cache
def _spellings(start: str) -> frozenset[str]:
    """Return the spellings that the core vocabulary gives for the terms whose IRIs start so."""
    core, spelling = _core(), f"{namespace(DEFAULT_BASE, 'core')}spelling"
    terms = [term for term in core.terms if term.startswith(start)]
    return frozenset(loose(text_of(value)) for term in terms for value in core.values(term, spelling))


@cache
def _core() -> Vocabulary:
    path = BUNDLED / "ontology" / "core.ttl"
    return Vocabulary(DEFAULT_BASE, File("ontology/core.ttl", str(path), read_text(path)))
