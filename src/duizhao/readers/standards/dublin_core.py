"""Simple and qualified Dublin Core, and DSpace's forms of it. A record's columns are its elements' names."""

import re
from collections import Counter

from duizhao.model import Column
from duizhao.readers.source import Source
from duizhao.readers.standards import dspace
from duizhao.readers.standards.reader import RecordReader
from duizhao.readers.trees import tree
from duizhao.readers.trees.nesting import Part
from duizhao.readers.trees.xml_nodes import Converter
from duizhao.readers.trees.xml_stream import Element, local

_NAMESPACES = ("{http://purl.org/dc/elements/1.1/}", "{http://purl.org/dc/terms/}")
_HOLDERS = ("dc", "qualifieddc", "qdc", "Description")
_RESOURCE = "{http://www.w3.org/1999/02/22-rdf-syntax-ns#}resource"
_TIMESTAMP = re.compile(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d+)?Z")


class _DublinCoreConverter(Converter):
    def leaf_text(self, element: Element) -> str:
        """RDF gives an IRI in an attribute, where XML has it as text."""
        return element.text or element.get(_RESOURCE, "")


class DublinCoreReader(RecordReader):
    """Reads elements whose children are Dublin Core."""

    converter_class = _DublinCoreConverter

    @staticmethod
    def recognises(source: Source, element: Element) -> bool:
        in_dublin_core = [str(child.tag).startswith(_NAMESPACES) for child in element]
        if any(in_dublin_core):
            return all(in_dublin_core) or local(element.tag) in _HOLDERS
        if not dspace.is_record(element) or source.options.name_attribute:
            return False
        return not source.field_of(Column((local(element[0].tag),), (1,)))  # else the project reads it as plain XML

    def part(self, element: Element) -> Part:
        address = ""
        if dspace.is_record(element):
            address = dspace.handle(element)
            dspace.rename_fields(element)
        _rename_deposit_times(element)

        part = super().part(element)
        return part._replace(id=address or tree.first_value(part.cells, "@about", "identifier"))


def _rename_deposit_times(record: Element) -> None:
    """Call the time at which an item was deposited `dateAccepted`, where DSpace gives it as a `date` or `created`.

    A time to the second is taken for one if the record also has an ordinary date, or has several such times.
    """
    texts = {child: (child.text or "").strip() for child in record}
    dates = [child for child in record if local(child.tag) in ("date", "created", "issued") and texts[child]]
    times = [child for child in dates if _TIMESTAMP.fullmatch(texts[child])]
    unqualified = [child for child in times if local(child.tag) == "date"]
    repeats = Counter(texts.values())
    for child in times:
        is_deposit = len(times) < len(dates) or len(unqualified) > 1 or repeats[texts[child]] > 1
        if is_deposit and local(child.tag) != "issued":
            child.tag = "dateAccepted"
