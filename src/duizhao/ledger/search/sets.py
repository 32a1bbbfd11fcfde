"""Sets of records, as the bits of an integer.

`&` intersects two and `bit_count()` counts one, each in microseconds for 100,000 records. Python has no quick way
to set or list many bits, but reads and writes binary numerals quickly, so the functions here go by way of those.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import compress, count

RecordSet = int

_ONE = ord("1")
_FLAGS = bytes.maketrans(b"01", b"\0\1")


def record_set(ids: Sequence[int]) -> RecordSet:
    digits = bytearray(b"0") * (max(ids, default=0) + 1)
    for number in ids:
        digits[number] = _ONE
    return int(digits[::-1], 2)


def holds(records: RecordSet, number: int) -> bool:
    return bool(records >> number & 1)


def members(records: RecordSet) -> Iterator[int]:
    """Return the ids in a set, lowest first."""
    return compress(count(), flags(records))


def among(records: RecordSet, ids: Iterable[int]) -> Iterator[int]:
    """Return those of the ids that are in the set, in their own order."""
    chosen = flags(records)
    size = len(chosen)
    return (number for number in ids if number < size and chosen[number])


def flags(records: RecordSet) -> bytes:
    """Return a byte for each id up to the set's highest, which is 1 if the id is in the set."""
    return f"{records:b}".encode()[::-1].translate(_FLAGS)
