"""Sets of records, as the bits of an integer.

`&` intersects two and `bit_count()` counts one, each in microseconds for 100,000 records. Python has no quick way
to set or list many bits, but reads and writes binary numerals quickly, so the functions here go by way of those.
That takes time for every id up to the highest, so a set with few members, such as a name's records, goes another way.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import compress, count

RecordSet = int

_ONE = ord("1")
_FLAGS = bytes.maketrans(b"01", b"\0\1")
#: A set is sparse if it holds under one in so many of the ids up to its highest.
_SPARSE = 32
_NOT_ZERO = re.compile(rb"[^\0]")


def record_set(ids: Sequence[int]) -> RecordSet:
    size = max(ids, default=0) + 1
    if len(ids) * _SPARSE < size:
        octets = bytearray(size // 8 + 1)
        for number in ids:
            octets[number >> 3] |= 1 << (number & 7)
        return int.from_bytes(octets, "little")

    digits = bytearray(b"0") * size
    for number in ids:
        digits[number] = _ONE
    return int(digits[::-1], 2)


def holds(records: RecordSet, number: int) -> bool:
    return bool(records >> number & 1)


def members(records: RecordSet) -> Iterator[int]:
    """Return the ids in a set, lowest first."""
    size = records.bit_length()
    if records.bit_count() * _SPARSE >= size:
        return compress(count(), flags(records))
    octets = records.to_bytes(size // 8 + 1, "little")
    places = map(re.Match.start, _NOT_ZERO.finditer(octets))
    return (8 * place + bit for place in places for bit in range(8) if octets[place] >> bit & 1)


def among(records: RecordSet, ids: Iterable[int]) -> Iterator[int]:
    """Return those of the ids that are in the set, in their own order."""
    chosen = flags(records)
    size = len(chosen)
    return (number for number in ids if number < size and chosen[number])


def flags(records: RecordSet) -> bytes:
    """Return a byte for each id up to the set's highest, which is 1 if the id is in the set."""
    return f"{records:b}".encode()[::-1].translate(_FLAGS)
