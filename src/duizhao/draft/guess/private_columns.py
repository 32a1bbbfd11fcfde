"""Which columns a draft keeps private."""

from __future__ import annotations

import re
from collections import Counter
from datetime import date

from duizhao.draft.guess.headers import best_rank
from duizhao.draft.guess.sketch import Sketch
from duizhao.draft.sample.profile import ColumnProfile
from duizhao.messages import Message
from duizhao.model import ELEMENTS
from duizhao.values.dates import read_date
from duizhao.values.personal import described, is_innocent, kind_of_header, kind_of_value
from duizhao.values.photos import is_address
from duizhao.values.places import areas_in
from duizhao.values.text import has_word, spaced

#: One of these anywhere is enough to hide a column that no element needs.
_GRAVE = ("email", "phone", "national-id")
#: Element → what its values may look like in all innocence.
_INNOCENT = {
    "title": ("address", "storage", "valuation"),
    "description": ("address", "storage"),
    "subject": ("address", "storage", "valuation"),
    "coverage": ("address",),
    "publisher": ("address", "email", "phone"),
    "rights": ("address", "email", "phone"),
    "identifier": ("phone", "storage"),
}
#: What follows a street number makes it the name of a building, as in 中山街11號宿舍.
_NAMED_BUILDING = re.compile(r"號(?![\d之一二三四五六七八九十]|地下)[\u4e00-\u9fff]{2}")
_LIFETIME = 110  # years
_WHERE = ("位置", "location", "locations", "loc", "position")


def why_private(column: ColumnProfile) -> Message | None:
    """Return the reason to keep a column from the public until a curator says otherwise, if there is one."""
    if column.hidden:
        return Message("drafts.why-hidden")
    if (kind := kind_of_header(column.path)) and not _belies(column, kind):
        return Message("drafts.why-header", kind=described(kind))
    if kind := _kind_of_values(column):
        return Message("drafts.why-values", kind=described(kind))
    return None


def is_address_of_site(sketch: Sketch, column: ColumnProfile) -> bool:
    """Tell whether a column is the street address of the very place that each record puts on the map.

    It may still be someone's home, so a draft publishes only its county and township.
    """
    rank = best_rank(column, "address", sketch.headings(column))
    is_plain = bool(rank) and not (column.hidden or column.table or sketch.headings(column))
    return is_plain and bool(sketch.ranked("latitude") or sketch.ranked("coordinates")) and column.share(areas_in) > 0.3


def _belies(column: ColumnProfile, kind: str) -> bool:
    """Say whether the values are not what the header suggests: addresses on the web, or the births of the long dead."""
    if kind == "address":
        return column.share(is_address) > 0.9
    is_birth = kind == "contact" and has_word(spaced(column.name), ["birth", "birthday", "dob", "生日", "出生"])
    return is_birth and bool(column.values) and all(map(_is_beyond_a_lifetime, column.values))


def _is_beyond_a_lifetime(value: str) -> bool:
    reading = read_date(value)
    return reading is not None and reading.latest is not None and reading.latest < date.today().year - _LIFETIME


def _kind_of_values(column: ColumnProfile) -> str | None:
    header = column.path[-1]
    if has_word(spaced(header), _WHERE) and column.share(_is_shelf_code) > 0.5 and not is_innocent("storage", header):
        return "storage"

    found: Counter[str] = Counter()
    for value, count in column.values.items():
        kind = kind_of_value(value)
        if kind and not is_innocent(kind, header) and not (kind == "address" and _NAMED_BUILDING.search(value)):
            found[kind] += count

    elements = [element for element in ELEMENTS if (rank := best_rank(column, element)) and rank.is_name]
    for kind, count in found.most_common():
        if any(kind in _INNOCENT.get(element, ()) for element in elements):
            continue
        if count >= 0.3 * column.values.total() or (kind in _GRAVE and not elements):
            return kind
    return None


def _is_shelf_code(value: str) -> bool:
    """Say whether a value looks like `A-3`, `2F-05` or `Box 12`, and not like a pair of coordinates."""
    digits = sum(map(str.isdigit, value))
    return len(value) <= 24 and digits > 0 and "." not in value and "/" not in value[:1]
