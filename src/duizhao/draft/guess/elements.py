"""Choosing the columns that feed each element, by their headers and by their values."""

from __future__ import annotations

from duizhao.draft.guess.by_values import draft_by_values
from duizhao.draft.guess.headers import Rank, Tier, header_of, value_place
from duizhao.draft.guess.sketch import Sketch
from duizhao.draft.guess.value_checks import fits, holds_known_kinds, holds_timestamps, is_prose
from duizhao.draft.sample.profile import ColumnProfile
from duizhao.messages import Message
from duizhao.model import ELEMENTS
from duizhao.values.places import areas_in

#: Elements for which a second well-named column is more likely a rival, such as a sort form, than a second value.
_SINGLE = ("title", "date")
_PEOPLE = ("creator", "contributor", "publisher")
#: Elements that describe the record as a whole, so that no one of its several parts can give them.
_OF_THE_WHOLE = ("title", "date", "description", "type", "format", "rights")


def draft_elements(sketch: Sketch, settled: set[str]) -> None:
    """Feed each element that is not settled. Strong evidence goes first, so that a weak guess takes no column."""
    open_elements = [element for element in ELEMENTS if element not in settled and element != "identifier"]
    for tiers in ((Tier.STATED, Tier.NAME), (Tier.FALLBACK,), (Tier.WORD,)):
        for element in open_elements:
            if not _is_fed(sketch, element):
                _feed(sketch, element, _candidates(sketch, element, tiers))
            if element == "date" and Tier.NAME in tiers:
                _draft_span(sketch)

    if "type" in open_elements and not _is_fed(sketch, "type"):
        _type_from_classes(sketch)
    if "publisher" in open_elements:
        _holder_where_no_publisher(sketch)
    if "coverage" in open_elements:
        _more_coverage(sketch)
    draft_by_values(sketch, open_elements)
    if "identifier" not in settled:
        _more_identifiers(sketch)


def _is_fed(sketch: Sketch, element: str) -> bool:
    """A well-named column that is empty in the sample keeps its element, but leaves room for another."""
    return bool(sketch.feeding(element))


def _candidates(sketch: Sketch, element: str, tiers: tuple[Tier, ...]) -> dict[ColumnProfile, Rank]:
    """Return the columns that have such evidence for an element, and whose values do not speak against it."""
    found = {}
    for column, rank in sketch.ranked(element).items():
        if rank.tier in tiers and sketch.is_free(column) and _is_credible(sketch, column, element, rank):
            found[column] = rank
    return _one_for_each_heading(sketch, found)


def _is_credible(sketch: Sketch, column: ColumnProfile, element: str, rank: Rank) -> bool:
    if rank.tier == Tier.STATED or header_of(column).stem == element:
        return not (column.in_list and element in _OF_THE_WHOLE and _has_plainer(sketch, column, element))
    if column.in_list and element in _OF_THE_WHOLE and value_place(column) is None:
        return False
    if rank.tier == Tier.NAME:
        is_standard_name = rank.place < 2  # such as 題名, which leaves no more doubt than `title`
        return is_standard_name or fits(column, element)

    is_key = sketch.planned[column].term in sketch.plan.key
    if not column.values or (is_key and element != "title") or (element == "date" and holds_timestamps(column)):
        return False
    if element == "description" and any(sketch.repeats(column, title) for title in sketch.feeding("title")):
        return False
    return fits(column, element) and (rank.tier != Tier.WORD or sketch.fill(column) >= 0.1)


def _has_plainer(sketch: Sketch, column: ColumnProfile, element: str) -> bool:
    return any(len(other.path) < len(column.path) for other in sketch.ranked(element))


def _one_for_each_heading(sketch: Sketch, found: dict[ColumnProfile, Rank]) -> dict[ColumnProfile, Rank]:
    """Under `subjects`, several columns may be called `name` or `label`. The deepest, best named one stands for all."""
    parts: dict[tuple[str, str], list[ColumnProfile]] = {}
    for column in found:
        if sketch.headings(column) and value_place(column) is not None:
            parts.setdefault((sketch.headings(column)[0], header_of(column).language), []).append(column)

    for rivals in parts.values():
        rivals.sort(key=lambda column: (-round(sketch.fill(column) * 2), -len(column.path), value_place(column)))
        for rival in rivals[1:]:
            if found[rival] == found[rivals[0]]:
                del found[rival]
    return found


def _feed(sketch: Sketch, element: str, found: dict[ColumnProfile, Rank]) -> None:
    if not found:
        return

    if element == "title" and sketch.ranked("title-proper", [column for column in found if column.values]):
        found = {column: rank for column, rank in found.items() if not sketch.ranked("subject", [column])} or found

    ranked = sorted(found, key=lambda column: (found[column].tier, sketch.fill(column) < 0.5))
    best = ranked[0]
    chosen = [best, *(column for column in ranked[1:] if _adds_to(element, best, column, found[column]))]
    if element in _PEOPLE and not all(map(is_prose, chosen)):
        chosen = [column for column in chosen if found[column].tier == Tier.STATED or not is_prose(column)]

    if element in _PEOPLE:  # one person has one name, although a file may give it in two forms
        chosen = [one for i, one in enumerate(chosen) if not any(sketch.repeats(one, other) for other in chosen[:i])]

    for column in chosen:
        planned = sketch.planned[column]
        sketch.plan.feed(element, planned)
        if found[column].tier == Tier.WORD:
            planned.doubt = Message("drafts.doubt-header")
        elif "event" in column.path[:-1] and element in (*_PEOPLE, "date"):
            planned.doubt = Message("drafts.doubt-event")
        elif not fits(column, element) or (element == "type" and _may_be_a_status(column)):
            planned.doubt = Message("drafts.doubt-values")

        if element == "date" and _is_twin(best, column):
            planned.options.setdefault("date", True)


def _may_be_a_status(column: ColumnProfile) -> bool:
    """Tell whether many records share one or two Latin words that are no known kind of thing, such as `On Display`."""
    is_nearly_constant = len(column.rows) >= 50 and len(column.values) <= 3
    return is_nearly_constant and "".join(column.values).isascii() and not holds_known_kinds(column)


def _adds_to(element: str, best: ColumnProfile, column: ColumnProfile, rank: Rank) -> bool:
    """Return whether a second column feeds the element too."""
    if rank.tier == Tier.STATED:
        return True
    if _is_twin(best, column):
        # A name or a date in two languages is still one. Numbered columns hold several.
        is_translation = header_of(best).language != header_of(column).language
        return not (is_translation and element in (*_PEOPLE, "date")) or best.rows.isdisjoint(column.rows)
    if element in _SINGLE:
        return element == "title" and bool(column.rows) and best.rows.isdisjoint(column.rows)
    return rank.tier == Tier.NAME or (rank.tier == Tier.FALLBACK and element == "subject")


def _is_twin(first: ColumnProfile, second: ColumnProfile) -> bool:
    """Return whether two columns are one field in two languages, or numbered repeats of it."""
    if first is second or (first.table, first.path[:-1]) != (second.table, second.path[:-1]):
        return False
    return header_of(first).stem == header_of(second).stem


def _draft_span(sketch: Sketch) -> None:
    """A start and an end column date the records that no other column does."""
    start, end = (_first_dated(sketch, entry) for entry in ("start", "end"))
    dated = [sketch.sample_of(planned) for planned in sketch.plan.columns_for("date")]
    if not start and end:  # under a heading such as `Production date`, the start was taken for the date itself
        start = next((column for column in sketch.ranked("start") if column in dated), None)
        dated = [column for column in dated if column is not start]
    if not start or any(column and len(column.rows & start.rows) > 0.1 * len(start.rows) for column in dated):
        return

    planned = sketch.planned[start]
    sketch.plan.feed("date", planned)
    planned.options.setdefault("date", True)
    if end:
        planned.options.setdefault("end", sketch.planned[end].term)
    personal = sketch.ranked("life", sketch.profile.records.columns)
    if any(not column.rows.isdisjoint(start.rows) for column in personal):
        planned.doubt = Message("drafts.doubt-life")


def _first_dated(sketch: Sketch, entry: str) -> ColumnProfile | None:
    usable = (column for column in sketch.ranked(entry) if column.values and not column.in_list)
    return next((column for column in usable if sketch.is_free(column) and fits(column, "date")), None)


def _type_from_classes(sketch: Sketch) -> None:
    """A classification whose values are kinds of thing, such as 照片 or Painting, gives the type too."""
    for column, rank in sketch.ranked("subject").items():
        if rank.tier == Tier.FALLBACK and holds_known_kinds(column):
            sketch.plan.feed("type", sketch.planned[column])
            return


def _holder_where_no_publisher(sketch: Sketch) -> None:
    """The institution that holds an item is its publisher, in the records that name no other."""
    publishers = sketch.feeding("publisher")
    if len(publishers) != 1 or sketch.fill(publishers[0]) == 1:
        return
    for holder in list(_candidates(sketch, "publisher", (Tier.FALLBACK,)))[:1]:
        sketch.plan.feed("publisher", sketch.planned[holder])
        sketch.planned[holder].options.setdefault("unless_filled", sketch.planned[publishers[0]].term)


def _more_coverage(sketch: Sketch) -> None:
    """A period is coverage where another column gives the date, and so is a city beside a more exact place."""
    unused = sketch.unused()
    places = _candidates(sketch, "coverage", (Tier.FALLBACK,))
    cities = [column for column in places if column in unused and column.share(areas_in) > 0.5]
    periods = [column for column in sketch.ranked("period", unused) if not column.in_list and fits(column, "coverage")]
    addresses = [column for column in unused if sketch.planned[column].options.get("area")]
    for column in dict.fromkeys([*cities, *addresses, *periods]):
        sketch.plan.feed("coverage", sketch.planned[column])


def _more_identifiers(sketch: Sketch) -> None:
    """The key is the identifier. Columns that are called dc:identifier outright stand beside it."""
    ranks = sketch.ranked("identifier")
    stated = [sketch.planned[column] for column, rank in ranks.items() if rank.tier == Tier.STATED]
    if any(planned.term not in sketch.plan.key for planned in stated):
        for planned in (*map(sketch.plan.column, sketch.plan.key), *stated):
            sketch.plan.feed("identifier", planned)
