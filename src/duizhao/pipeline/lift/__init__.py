"""Lifting: the public fields of a batch's records, as RDF in their project's vocabulary.

`privacy.conceal` has already emptied the cells that must not be public. The batch is lifted field by field, not record
by record, so that most of the work is done on whole lists.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from duizhao.model import Record
from duizhao.pipeline.cells import Cells
from duizhao.pipeline.lift import languages, links, parts
from duizhao.pipeline.lift.dates import Dates
from duizhao.pipeline.lift.graph import Lifted, LiftedBatch, Node, Predicates, Values
from duizhao.pipeline.lift.headings import Headings
from duizhao.pipeline.lift.links import add_photos
from duizhao.project import Project
from duizhao.project.fields import Field, Group
from duizhao.rdf import ntriples
from duizhao.rdf.iris import RDF, project_iri, record_iri
from duizhao.values.dates import interpret, read_duration

__all__ = ["Lifted", "LiftedBatch", "Predicates", "lift"]


def lift(project: Project, rows: Iterable[tuple[Record, Cells]], wanted: Predicates = None) -> LiftedBatch:
    """Given the `wanted` predicates, it leaves out the others. The findings are the same."""
    records = [
        Lifted(ntriples.iri(record_iri(project.base, project.name, record.key)), record, cells)
        for record, cells in rows
    ]
    batch = LiftedBatch(records, project.definition.core, wanted)
    _Lifting(project, batch).run()
    return batch


class _Lifting:
    def __init__(self, project: Project, batch: LiftedBatch) -> None:
        self.project, self.definition, self.batch = project, project.definition, batch
        self.dates, self.headings = Dates(project.definition, batch), Headings(project.definition, batch)
        self.public = [field for field in project.fields if not field.private]
        # Credits and groups are numbered together, so none is left out if any node is read.
        self.needs_credits = bool(self.definition.groups) or batch.wants(*parts.terms(batch.core))

        bindings = {id(record.positions): record.positions for record in batch.records}
        #: Where the fields' cells are, if that is the same in every record.
        self.positions = batch.records[0].positions if len(bindings) == 1 else None

    def run(self) -> None:
        self._add_identity()
        for field in self.public:
            if not field.group and self._is_needed(field):
                self._add_field(self._values_in_records(field))
        for group in self.definition.groups.values():
            self._add_group(group)

        self.dates.finish()
        if self.batch.noted:
            add_photos(self.project, self.batch)

    def _add_identity(self) -> None:
        """Add what every record has, whatever its fields."""
        batch, records = self.batch, self.batch.records
        classes = [f"{batch.core}Record"]
        if (own := f"{self.definition.namespace}Record") in self.project.vocabulary.terms:
            classes.append(own)

        for name in classes:
            batch.add_iris(f"{RDF}type", records, [name] * len(records))
        dataset = project_iri(self.project.base, self.project.name)
        batch.add_iris(f"{batch.core}project", records, [dataset] * len(records))
        batch.add_texts(f"{batch.core}key", records, [lifted.record.key for lifted in records])

    def _is_needed(self, field: Field) -> bool:
        if field.link or field.authority or self.batch.notes_authorities:
            return True
        return bool(field.credit and self.needs_credits) or self.batch.wants(*self.project.terms_of(field))

    def _values_in_records(self, field: Field) -> Values:
        if self.positions is not None and field.as_typed and not field.unless_filled:
            positions = self.positions.get(field, ())
            if len(positions) == 1:
                return Values.in_column(field, self.batch.records, positions[0])
        return Values.of(field, self._unless_filled(field, self.batch.records))

    def _unless_filled(self, field: Field, nodes: Sequence[Node]) -> Sequence[Node]:
        if not field.unless_filled:
            return nodes
        other = self.definition.fields[field.unless_filled]

        def is_filled(node: Node) -> bool:
            parts = [part for text in node.aligned(other) for part in other.parts(text)]
            if field.date and other.date and not field.source:  # a coded year also stands in for an unreadable date
                return any(interpret(part, other.era, other.date_forms).reading for part in parts)
            return bool(parts)

        return [node for node in nodes if not is_filled(node)]

    def _add_group(self, group: Group) -> None:
        members = [field for field in self.public if field.group == group.name]
        for occurrences in parts.add_occurrences(self.batch, self.definition, group, members):
            for field in members:
                self._add_field(Values.of(field, self._unless_filled(field, occurrences)), occurrences)

    def _add_field(self, values: Values, among: Sequence[Node] = ()) -> None:
        """Add a field's own term, and all that its options add. `among` are the group's nodes, if it is in one."""
        batch, field = self.batch, values.field
        batch.add_texts(field.term, values.nodes, values.texts)

        if field.end:
            self.dates.add_spans(field, self._unless_filled(field, among or batch.records))
        else:
            languages.add_each(batch, self.definition, values)
            if field.date:
                self.dates.add(values)

        if field.duration:
            lengths = zip(values.nodes, map(read_duration, values.texts), strict=True)
            batch.add_integers(f"{batch.core}seconds", list(lengths))
        if field.link:
            links.add_links(batch, values)
        if field is self.definition.parent:
            links.add_parents(batch, self.project, values)
        if field.credit and self.needs_credits:
            parts.add_credits(batch, values)
        if field.authority or batch.notes_authorities:
            self.headings.add(values)
