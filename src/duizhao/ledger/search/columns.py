"""One facet's or field's values for every public record, held in memory so that any set of records can be counted."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from functools import cached_property
from itertools import chain, compress, count

from duizhao.ledger.search.sets import RecordSet, flags, record_set

Values = tuple[str, ...]
#: When fewer records than this share a code, counting each record in C is faster than adding up the codes in Python.
_FEW_SHARE = 10


class Column:
    """Records that have the same values share a code, so that the work for each record is done in C."""

    def __init__(self, size: int, holders: Iterable[tuple[Values, Iterable[int]]]) -> None:
        """`holders` pairs some values with the ids of the records that have just those. Ids are below `size`."""
        numbered: dict[Values, int] = {(): 0}
        self._codes = [0] * size
        for values, ids in holders:
            code = numbered.setdefault(values, len(numbered))
            for number in ids:
                self._codes[number] = code
        shared: dict[str, str] = {}  # one copy of each text saves memory, and is faster to count
        self._values = [tuple(map(shared.setdefault, values, values)) for values in numbered]

    def of(self, number: int) -> Values:
        """Return the values of the record with this id."""
        return self._values[self._codes[number]]

    @cached_property
    def filled(self) -> RecordSet:
        """The records that have any value."""
        return record_set(list(compress(count(), self._codes)))

    def having(self, wanted: set[str]) -> RecordSet:
        """Return the records that have any of these values."""
        chosen = [not wanted.isdisjoint(values) for values in self._values]
        return record_set(list(compress(count(), map(chosen.__getitem__, self._codes))))

    def counts(self, records: RecordSet) -> dict[str, int]:
        """Return how many of the records have each value. If they are most of all, it counts the rest and subtracts."""
        others = self.filled & ~records
        if others.bit_count() * 2 >= self.filled.bit_count():
            return self._counted(records)

        counts = dict(self._totals)
        for value, holders in self._counted(others).items():
            counts[value] -= holders
            if not counts[value]:
                del counts[value]
        return counts

    @cached_property
    def _totals(self) -> dict[str, int]:
        return self._counted(self.filled)

    def _counted(self, records: RecordSet) -> dict[str, int]:
        codes = compress(self._codes, flags(records))
        if len(self._values) * _FEW_SHARE > len(self._codes):
            return Counter(chain.from_iterable(map(self._values.__getitem__, codes)))
        counts: dict[str, int] = {}
        for code, holders in Counter(codes).items():
            for value in self._values[code]:
                counts[value] = counts.get(value, 0) + holders
        return counts

    def crossed(self, other: Column, records: RecordSet, most: int) -> dict[tuple[str, str], int] | None:
        """Return how many of the records have each pair of a value here and one there, or None if over `most` pairs."""
        chosen = flags(records)
        pairs = Counter(zip(compress(self._codes, chosen), compress(other._codes, chosen), strict=True))
        counts: dict[tuple[str, str], int] = {}
        for (own, others), holders in pairs.items():
            for first in self._values[own]:
                for second in other._values[others]:
                    counts[first, second] = counts.get((first, second), 0) + holders
                if len(counts) > most:
                    return None
        return counts
