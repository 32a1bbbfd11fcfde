"""Which columns a draft keeps private."""

from __future__ import annotations

from collections import Counter

from duizhao.draft.guess.headers import best_rank
from duizhao.draft.sample.profile import ColumnProfile
from duizhao.messages import Message
from duizhao.model import ELEMENTS
from duizhao.values.personal import described, kind_of_header, kind_of_value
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
_WHERE = ("位置", "location", "locations", "loc", "position")


def why_private(column: ColumnProfile) -> Message | None:
    """The reason to keep a column from the public until a curator says otherwise, if there is one."""
    if column.hidden:
        return Message("drafts.why-hidden")
    if kind := kind_of_header(column.path):
        return Message("drafts.why-header", kind=described(kind))
    if kind := _kind_of_values(column):
        return Message("drafts.why-values", kind=described(kind))
    return None


def _kind_of_values(column: ColumnProfile) -> str | None:
    if has_word(spaced(column.path[-1]), _WHERE) and column.share(_is_shelf_code) > 0.5:
        return "storage"

    found: Counter[str] = Counter()
    for value, count in column.values.items():
        if kind := kind_of_value(value):
            found[kind] += count

    elements = [element for element in ELEMENTS if (rank := best_rank(column, element)) and rank.is_name]
    for kind, count in found.most_common():
        if any(kind in _INNOCENT.get(element, ()) for element in elements):
            continue
        if count >= 0.3 * column.values.total() or (kind in _GRAVE and not elements):
            return kind
    return None


def _is_shelf_code(value: str) -> bool:
    """Such as `A-3`, `2F-05` or `Box 12`. A pair of coordinates is none."""
    digits = sum(map(str.isdigit, value))
    return len(value) <= 24 and digits > 0 and "." not in value and "/" not in value[:1]
