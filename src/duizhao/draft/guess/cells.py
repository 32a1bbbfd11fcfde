"""Deciding how each mapped column's cells are read: their separators, language, calendar and core terms."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence

from duizhao.draft.guess.headers import Tier, best_rank, header_of
from duizhao.draft.guess.links import draft_authority
from duizhao.draft.guess.names import draft_names
from duizhao.draft.guess.sketch import Sketch
from duizhao.draft.guess.value_checks import era_of, holds_placeholders, is_prose
from duizhao.draft.sample.profile import ColumnProfile
from duizhao.draft.sample.reading import ID_MARKS
from duizhao.messages import Message
from duizhao.values.agents import without_codes
from duizhao.values.dates import forms_of, read_duration
from duizhao.values.folding import fold_header
from duizhao.values.lexicon import word_lists
from duizhao.values.places.points import degrees, point_in
from duizhao.values.splitting import SURE_SEPARATORS, Splitter, any_list
from duizhao.values.text import HAN, is_ditto

#: Marks that exports put between a field's values, and those that people do.
_EXPORTED = tuple(mark for mark in SURE_SEPARATORS if "|" in mark)
_TYPED = (*(mark for mark in SURE_SEPARATORS if "|" not in mark), "／")
_LISTS = {"creator", "subject", "contributor", "language", "coverage", "type"}
_NAMES = {"creator", "subject", "contributor", "coverage"}
_MOST_CHOICES, _LONGEST_CHOICE = 40, 30
_ENTITY = re.compile(r"&(?:[a-z]{2,8}|#\d{2,6}|#x[0-9A-Fa-f]{2,5});")
_JSON_ARRAY = re.compile(r'\[\s*(?:".*"|[\d\s,]+)\s*\]', re.DOTALL)
_HAN = re.compile(f"[{HAN}]")


def draft_column(sketch: Sketch, column: ColumnProfile) -> None:
    """Decide how a public column's cells are read. What is already set stays."""
    planned = sketch.planned[column]
    _draft_dittos(sketch, column)
    _draft_core_terms(sketch, column)
    if planned.elements or planned.options.get("each"):
        _draft_values(sketch, column)
    if "date" in planned.elements:
        _draft_date(sketch, column)
    if not _NAMES.isdisjoint(planned.elements):
        draft_authority(sketch, column)
    if not {"creator", "contributor"}.isdisjoint(planned.elements):
        draft_names(planned, column)

    is_length = re.search(fold_header("長度|片長|duration|runtime"), "".join(header_of(column).forms))
    if is_length and column.share(read_duration) > 0.5:
        planned.options.setdefault("duration", True)


def draft_reading(sketch: Sketch) -> None:
    """Decide how each public column's cells are read, and how pages show them."""
    for column in sketch.public:
        draft_column(sketch, column)
        _draft_facet(sketch, column)
    _draft_point(sketch)
    for join in sketch.profile.joins:
        _draft_list(sketch, join.on, _present(join.on, ID_MARKS) if join.about else [])
    _draft_languages(sketch)


def _draft_dittos(sketch: Sketch, column: ColumnProfile) -> None:
    """A key is never copied, and nor is consent: 同上 under a flag goes on withholding."""
    planned = sketch.planned[column]
    is_exempt = planned.term in (*sketch.plan.key, *sketch.plan.tested_terms()) or column.table
    marks = list(filter(is_ditto, column.values))
    if marks and not is_exempt:
        planned.options.setdefault("ditto", marks)


def _draft_values(sketch: Sketch, column: ColumnProfile) -> None:
    planned = sketch.planned[column]
    if any(map(_ENTITY.search, column.values)):
        planned.options.setdefault("unescape", True)
    if any(":" in value and without_codes(value) != value.strip("| ") for value in column.values):
        planned.options.setdefault("codes", True)
    if planned.elements and set(planned.elements) <= _NAMES and holds_placeholders(column):
        planned.options.setdefault("drop_placeholders", True)
    if planned.term not in sketch.plan.key and not planned.options.get("link"):
        _draft_list(sketch, column, _separators(column, set(planned.elements)))


def _draft_list(sketch: Sketch, column: ColumnProfile, separators: list[str]) -> None:
    planned = sketch.planned[column]
    if column.share(_JSON_ARRAY.fullmatch) > 0.5 and "date" not in planned.elements:
        planned.options.setdefault("json", True)
    else:
        planned.separators = planned.separators or separators


def _separators(column: ColumnProfile, elements: set[str]) -> list[str]:
    """Return the marks that part a column's values. One cell that has a mark is evidence enough."""
    exported = _present(column, _EXPORTED)[:1]
    if exported == ["||"] or (exported and elements.isdisjoint({"title", "description"})):
        return exported + (_present(column, ["；", ";"]) if elements <= _LISTS and not is_prose(column) else [])
    if elements == {"date"}:
        return _present(column, ["\n"])
    if elements == {"rights"}:
        return [mark for mark in _present(column, _TYPED) if _only_repeats(column, mark)]
    is_listed_already = column.in_list and column.values.total() > 2 * len(column.rows)
    if not elements <= _LISTS or is_listed_already or is_prose(column):
        return []

    marks = [mark for mark in _present(column, _TYPED) if not _joins_one_phrase(column, mark)]
    if not elements.isdisjoint({"creator", "contributor"}):
        return marks + [mark for mark in _present(column, ["/", "，", ","]) if _parts_chinese_names(column, mark)]
    if elements == {"subject"} and not marks:
        return [mark for mark in _present(column, ["，", ","]) if _parts_keywords(column, mark)]
    return marks


def _present(column: ColumnProfile, marks: Sequence[str]) -> list[str]:
    return [mark for mark in marks if _cut_by(column, mark)]


def _cut_by(column: ColumnProfile, mark: str) -> list[str]:
    """Return the values that a mark would really cut: not those where it ends an entity or stands
    in an inverted name.
    """
    splitter = Splitter([mark])
    return [value for value in column.values if mark in value and splitter.split(value) != [value]]


def _only_repeats(column: ColumnProfile, mark: str) -> bool:
    """Return whether some cell gives one value several times, as with a licence for each picture."""
    splitter = Splitter([mark])
    return any(len(set(parts)) < len(parts) for parts in map(splitter.split, _cut_by(column, mark)))


def _joins_one_phrase(column: ColumnProfile, mark: str) -> bool:
    """空間、地域與遷徙 is one heading."""
    return mark == "、" and all(re.search("、[^、/;；]+[與及暨]", value) for value in _cut_by(column, mark))


def _parts_chinese_names(column: ColumnProfile, mark: str) -> bool:
    """In other scripts a slash or a comma is as likely to be part of a name."""
    between = re.compile(rf"[{HAN}]{{2}}[)）]?\s*{re.escape(mark)}\s*[{HAN}]{{2}}")
    cut = [value for value in _cut_by(column, mark) if mark in value.replace(" / ", "")]
    return bool(cut) and sum(1 for value in cut if between.search(value)) > 0.8 * len(cut)


def _parts_keywords(column: ColumnProfile, mark: str) -> bool:
    """A comma also stands inside a class or a library heading, such as `Taiwan--History, 1895-1945`."""
    rank = best_rank(column, "subject")
    is_class = rank is not None and rank.tier == Tier.FALLBACK
    cut = _cut_by(column, mark)
    headings = sum(1 for value in cut if re.search(r"--|, \d", value))
    return len(cut) >= 0.02 * len(column.values) and not is_class and not column.in_list and headings < len(cut) / 2


def _draft_date(sketch: Sketch, column: ColumnProfile) -> None:
    planned = sketch.planned[column]
    if (era := era_of(column)) and "era" not in planned.options:
        planned.options["era"] = era
        if era not in column.name:
            is_official = any(len(value) == 7 and value.isdecimal() for value in column.values)
            planned.doubt = Message("drafts.doubt-era") if is_official else Message("drafts.doubt-short-years", era=era)

    ends = [sketch.sample_of(other) for other in sketch.plan.columns if other.term == planned.options.get("end")]
    cells = [part for each in (column, *ends) if each for value in each.values for part in (value, *any_list(value))]
    if forms := forms_of(cells, planned.options.get("era") or ""):
        planned.options.setdefault("date_forms", forms)
    if planned is sketch.plan.columns_for("date")[0]:
        for circa in list(sketch.ranked("circa"))[:1]:
            planned.options.setdefault("circa", sketch.planned[circa].term)


def _draft_core_terms(sketch: Sketch, column: ColumnProfile) -> None:
    """Let the shared link rules know a place, a series or a rights holder, whatever element it feeds."""
    planned = sketch.planned[column]
    if column.table or "each" in planned.options:
        return

    forms = header_of(column).forms
    patterns = word_lists("headers")["core-terms"]
    terms = [term for term, pattern in patterns.items() if any(re.search(fold_header(pattern), form) for form in forms)]
    is_time = re.search("时间|temporal|period", fold_header(column.name + column.term)) or best_rank(column, "period")
    if "coverage" in planned.elements and not terms and not is_time:
        terms = ["core:spatial"]
    if terms and (planned.options.get("area") or not is_prose(column)):
        planned.options["each"] = terms


def _draft_facet(sketch: Sketch, column: ColumnProfile) -> None:
    """Offer a column of a few materials, classes or periods as a filter, with each value of a list by itself."""
    planned = sketch.planned[column]
    is_filter_already = not {"type", "subject"}.isdisjoint(planned.elements)
    if is_filter_already or not sketch.ranked("facet", [column]) or planned.term in sketch.plan.key:
        return

    marks = planned.separators or [mark for mark in _present(column, SURE_SEPARATORS) if mark != "\n"]
    values = {part for value in column.values for part in Splitter(marks).split(value)}
    if 1 < len(values) <= min(_MOST_CHOICES, len(column.rows) / 2) and max(map(len, values)) <= _LONGEST_CHOICE:
        planned.options.setdefault("facet", True)
        if "date" not in planned.elements:
            planned.separators = marks


def _draft_point(sketch: Sketch) -> None:
    """Put the records on the map by a latitude and a longitude, or else by a column that has both."""

    def fullest(entry: str, test: Callable[[str], object]) -> ColumnProfile | None:
        found = [column for column in sketch.ranked(entry) if column.share(test) > 0.5 and not column.in_list]
        return max(found, key=sketch.fill, default=None)

    latitude = fullest("latitude", lambda value: degrees(value, "latitude"))
    longitude = fullest("longitude", lambda value: degrees(value, "longitude"))
    chosen = {"coordinates": fullest("coordinates", point_in)}
    for term, column in ({"latitude": latitude, "longitude": longitude} if latitude and longitude else chosen).items():
        if column:
            sketch.planned[column].options.setdefault("each", [f"core:{term}"])


def _draft_languages(sketch: Sketch) -> None:
    """Tag the titles and descriptions of a bilingual catalogue by column, and those of a Chinese one as a whole."""
    for element in ("title", "description"):
        columns = [column for column in sketch.public if element in sketch.planned[column].elements]
        is_bilingual = len({header_of(column).language for column in columns}) > 1
        for column in columns:
            language = header_of(column).language or (_script_language(column) if is_bilingual else "")
            if language:
                sketch.planned[column].options.setdefault("language", language)

    titles = [column for column in sketch.public if "title" in sketch.planned[column].elements]
    if titles and all(_script_language(column) == "zh-Hant" for column in titles):
        sketch.plan.settings.setdefault("language", "zh-Hant")


def _script_language(column: ColumnProfile) -> str:
    """Traditional Chinese or English, if a column's text looks it."""
    text = "".join(column.values)
    han = "".join(_HAN.findall(text))
    if len(han) > len(text) / 2 and len(han.encode("big5", "ignore")) > 1.96 * len(han):
        return "zh-Hant"
    return "en" if column.share(re.compile(r"(?i)\b(the|of|and|with|untitled)\b").search) > 0.1 else ""
