"""Turning one XML record into rows. Each standard's reader changes what it must of this."""

from collections.abc import Iterator

from duizhao.model import Row
from duizhao.readers.source import Source
from duizhao.readers.trees import tree, xml_stream
from duizhao.readers.trees.nesting import Family, Part, record_row
from duizhao.readers.trees.tree import ID, Cell
from duizhao.readers.trees.xml_nodes import Converter, fields_within
from duizhao.readers.trees.xml_stream import Element


class RecordReader:
    """Reads the records of one file that are like its first."""

    converter_class = Converter
    #: How many elements one record may hold.
    size = xml_stream.RECORD_SIZE

    def __init__(self, source: Source, first: Element) -> None:
        self.source = source
        self.converter = self.converter_class(source, "", fields_within(first))

    @staticmethod
    def recognises(source: Source, element: Element) -> bool:
        """Tell whether an element is a record of this reader's standard."""
        raise NotImplementedError

    def part(self, element: Element) -> Part:
        """Return a record's cells, and what identifies it."""
        return self.converter.divide(element)[0]

    def is_deleted(self, cells: list[Cell]) -> bool:
        """Tell whether a record says of itself that it is deleted."""
        return False

    def rows(self, element: Element, header: list[Cell], harvested_id: str) -> Iterator[Row]:
        """Yield a record's rows. `header` and `harvested_id` are what an OAI-PMH response says of it, if anything."""
        source, part = self.source, self.part(element)
        identity = [tree.cell(ID, harvested_id or part.id)] if source.wants(ID) else []
        row = record_row(source, part._replace(cells=identity + part.cells + header))
        if self.is_deleted(part.cells):
            source.found.deletions.append(row)
        elif part.cells or header:
            yield row


class PlainReader(RecordReader):
    """Reads harvested records that follow no standard. `nested` names the records within them."""

    def __init__(self, source: Source, first: Element, nested: frozenset[str]) -> None:
        self.source, self._nested = source, nested
        self.size = xml_stream.FAMILY_SIZE if nested else xml_stream.RECORD_SIZE
        is_nested = (lambda tag: tree.unnumbered(tag) in nested) if nested else None
        self.converter = Converter(source, source.options.name_attribute, fields_within(first), is_nested)

    def rows(self, element: Element, header: list[Cell], harvested_id: str) -> Iterator[Row]:
        def divide(member: Element) -> tuple[Part, list[Element]]:
            part, inside = self.converter.divide(member)
            # An id may be unique only within its harvested record.
            identity = harvested_id if member is element else part.id and f"{harvested_id}-{part.id}"
            return part._replace(cells=part.cells + header, id=identity), inside

        return (
            Family(self.source, divide).rows(element) if self._nested else super().rows(element, header, harvested_id)
        )

    def part(self, element: Element) -> Part:
        part = super().part(element)
        return part._replace(id=tree.first_value(part.cells, "@about", "identifier"))
