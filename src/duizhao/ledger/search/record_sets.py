"""Sets of items as integers, with a bit for each id.

`&` intersects two and `bit_count()` counts one, each in microseconds for 100,000 records. Python has no quick way
to set or list many bits, but reads and writes binary numerals quickly, so the functions here go by way of those.
"""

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
    """The ids, lowest first."""
    return compress(count(), _flags(records))


def among(records: RecordSet, ids: Iterable[int]) -> Iterator[int]:
    """Those of the ids that are in the set, in their own order."""
    flags = _flags(records)
    size = len(flags)
    return (number for number in ids if number < size and flags[number])


def _flags(records: RecordSet) -> bytes:
    """A byte for each id: 1 if it is in the set."""
    return f"{records:b}".encode()[::-1].translate(_FLAGS)
