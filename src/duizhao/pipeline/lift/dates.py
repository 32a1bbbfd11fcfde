"""Dates in comparable form, and the years that a record's dates span together."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache
from itertools import compress, zip_longest

from duizhao.pipeline.lift.graph import LiftedBatch, Node, Values
from duizhao.project.definition import Definition
from duizhao.project.fields import Field
from duizhao.values.dates import DateValue, Reading, interpret, interpret_span, years_of
from duizhao.values.text import loose

_NO = frozenset({"", "no", "n", "false", "0", "否"})
_interpret = lru_cache(maxsize=30_000)(interpret)


class Dates:
    """Gathers the dates of a batch's fields. `finish` gives them to the records."""

    def __init__(self, definition: Definition, batch: LiftedBatch) -> None:
        self._definition, self._batch = definition, batch
        self._records: list[Node] = []
        self._dates: list[DateValue] = []

    def add(self, values: Values) -> None:
        field, (nodes, texts) = values.field, values.parts
        if field.name in self._definition.starts:
            return

        if field.circa:
            dates = [self._span(field, node, text, "") for node, text in zip(nodes, texts, strict=True)]
        else:
            dates = [_interpret(text, field.era, field.date_forms) for text in texts]
        self._keep(field, nodes, dates)

    def add_spans(self, field: Field, holders: Sequence[Node]) -> None:
        """The nth start goes with the nth end. The field's `each` terms get the span, not its parts."""
        end = self._definition.fields[field.end]
        nodes, dates = [], []
        for node in holders:
            for first, last in zip_longest(node.aligned(field), node.aligned(end), fillvalue=""):
                nodes.append(node)
                dates.append(self._span(field, node, _present(field, first), _present(end, last)))

        for term in field.each:
            self._add_where_given(term, nodes, [date.text for date in dates])
        self._keep(field, nodes, dates)

    def _span(self, field: Field, node: Node, start: str, end: str) -> DateValue:
        date = interpret_span(start, end, field.era, field.date_forms)
        marks = node.aligned(self._definition.fields[field.circa]) if field.circa else []
        if _NO.issuperset(map(loose, marks)) or not date.reading or set(date.reading.edtf) & set("~?%"):
            return date

        about = "約" if self._definition.language.startswith("zh") else "ca. "
        vaguer = interpret_span(start and about + start, end and about + end, field.era, field.date_forms)
        return DateValue(about + date.text, vaguer.reading or date.reading)

    def _keep(self, field: Field, nodes: Sequence[Node], dates: list[DateValue]) -> None:
        self._records += [node.owner for node in nodes] if field.group else nodes
        self._dates += dates

        if field.group and self._definition.groups[field.group].parallel:
            self._add_where_given(f"{self._batch.core}date", nodes, [date.text for date in dates])
            self._add_where_given(f"{self._batch.core}isoDate", nodes, [date.iso for date in dates])

    def finish(self) -> None:
        batch, core, records, dates = self._batch, self._batch.core, self._records, self._dates
        self._add_where_given(f"{core}date", records, [date.text for date in dates])
        self._add_where_given(f"{core}edtf", records, [date.reading.edtf if date.reading else "" for date in dates])
        self._add_where_given(f"{core}unreadDate", records, [date.text if date.problem else "" for date in dates])
        if not batch.wants(f"{core}earliestYear", f"{core}latestYear"):
            return

        readings: dict[Node, list[Reading]] = defaultdict(list)
        for record, date in zip(records, dates, strict=True):
            if date.reading:
                readings[record].append(date.reading)
        years = {record: _years(*found) for record, found in readings.items()}
        batch.add_integers(f"{core}earliestYear", [(record, first) for record, (first, _) in years.items()])
        batch.add_integers(f"{core}latestYear", [(record, last) for record, (_, last) in years.items()])

    def _add_where_given(self, predicate: str, nodes: Sequence[Node], texts: list[str]) -> None:
        self._batch.add_texts(predicate, list(compress(nodes, texts)), list(filter(None, texts)))


def _present(field: Field, text: str) -> str:
    return "" if text in field.absent else text


def _years(first: Reading, *others: Reading) -> tuple[int | None, int | None]:
    return years_of([first, *others]) if others else (first.earliest, first.latest)
