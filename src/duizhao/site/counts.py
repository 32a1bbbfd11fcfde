"""Counting the records of a search by one or two of their facets or fields."""

from __future__ import annotations

from functools import cached_property
from heapq import nsmallest

from duizhao.errors import DuizhaoError
from duizhao.ledger.search.query import Matches, Search, listings_of
from duizhao.messages import Message
from duizhao.site.catalogue import Catalogue

#: Two facets that each have very many values could fill the memory with their pairs.
_MOST_PAIRS = 500_000


class Count:
    """A record counts once under each of its values, so the figures may add up to more than the records."""

    def __init__(self, view: Catalogue, wanted: Search, by: str, second: str = "") -> None:
        """`by` and `second` are facets, or public fields as `PROJECT:TERM`."""
        self.wanted, self.by, self.second = wanted, by, second
        self.dimensions = [by, second] if second else [by]
        self.matches = Matches(view, wanted)
        self._db, self._listings = view.db, listings_of(view)
        self._column = self._listings.column(view.db, by)

    @cached_property
    def totals(self) -> dict[str, int]:
        """Each value of `by` with its number of records, in no order."""
        return self._column.counts(self.matches.records)

    def first(self, most: int | None = None) -> dict[str, int]:
        """Return the first totals, or all of them. Decades are in their order, and others commonest first."""
        return _in_order(self.by, self.totals, most)

    @cached_property
    def second_totals(self) -> dict[str, int]:
        """The same for `second`, among the records that have a value of `by`."""
        records = self.matches.records & self._column.filled
        return _in_order(self.second, self._listings.column(self._db, self.second).counts(records))

    @cached_property
    def pairs(self) -> dict[tuple[str, str], int]:
        """Each pair of values with its number of records. Raises DuizhaoError if there are too many pairs."""
        other = self._listings.column(self._db, self.second)
        pairs = self._column.crossed(other, self.matches.records, _MOST_PAIRS)
        if pairs is None:
            raise DuizhaoError(Message("counting.too-many-pairs", limit=_MOST_PAIRS))
        return pairs

    @property
    def without(self) -> int:
        """How many of the records have no value of `by`. For a field, only its own project's records are meant."""
        return (self.matches.records & self._listings.holders(self._db, "without", self.by)).bit_count()

    def figures(self) -> list[tuple[tuple[str, ...], int]]:
        """Return every figure that is not 0, after its one or two values."""
        if not self.second:
            return [((value,), records) for value, records in self.first().items()]
        rows, columns = ({value: n for n, value in enumerate(totals)} for totals in (self.first(), self.second_totals))
        return sorted(self.pairs.items(), key=lambda figure: (rows[figure[0][0]], columns[figure[0][1]]))


def _in_order(dimension: str, counts: dict[str, int], most: int | None = None) -> dict[str, int]:
    if dimension == "decade":
        return {value: counts[value] for value in sorted(counts, key=int)[:most]}
    values = sorted(counts) if most is None or most >= len(counts) else _commonest(counts, most)
    return {value: counts[value] for value in sorted(values, key=counts.__getitem__, reverse=True)}


def _commonest(counts: dict[str, int], most: int) -> list[str]:
    """Pick them without sorting every value, which would be most of the work for a page. Ties go by value."""
    least = sorted(counts.values())[-most]
    above = [value for value, records in counts.items() if records > least]
    tied = [value for value, records in counts.items() if records == least]
    return sorted(above + nsmallest(most - len(above), tied))
