"""Recognising MARCXML, MODS, EAD and Dublin Core, whose records need no record path."""

from collections import Counter
from collections.abc import Iterator

from duizhao.model import Column, Row
from duizhao.readers.source import Source
from duizhao.readers.standards import dspace, ead, marc
from duizhao.readers.trees import tree, xml_stream
from duizhao.readers.trees.nesting import Family, Part, record_row
from duizhao.readers.trees.tree import ID, Cell, Node, Steps
from duizhao.readers.trees.xml_nodes import Converter, fields_within
from duizhao.readers.trees.xml_stream import Element, local, place_of

_DUBLIN_CORE = ("{http://purl.org/dc/elements/1.1/}", "{http://purl.org/dc/terms/}")
_MODS = "{http://www.loc.gov/mods/v3}mods"
_NAME_PARTS = ("family", "given", "", "termsOfAddress", "date")
_RESOURCE = "{http://www.w3.org/1999/02/22-rdf-syntax-ns#}resource"
#: Roots that only carry records, at whatever depth. In any other file, what surrounds a record may matter.
_ENVELOPES = ("searchRetrieveResponse", "mets")
#: Columns that show that a project was written for the plain XML of a standard, and must go on getting it.
_AS_PLAIN_XML = {"marc": ("datafield", "subfield"), "ead": ("archdesc", "did", "unittitle")}


def standard_of(source: Source, element: Element) -> str:
    """The standard of which this element is a record, or nothing."""
    tag, children = local(element.tag), {local(child.tag) for child in element}
    in_dublin_core = [str(child.tag).startswith(_DUBLIN_CORE) for child in element]
    standard = ""
    if tag == "record" and children & {"controlfield", "datafield"}:
        standard = "marc"
    elif element.tag == _MODS or (tag == "mods" and "titleInfo" in children):
        standard = "mods"
    elif tag == "ead" and children & {"archdesc", "eadheader", "control"}:
        standard = "ead"
    elif any(in_dublin_core) and (all(in_dublin_core) or tag in ("dc", "qualifieddc", "qdc", "Description")):
        standard = "dc"
    elif dspace.is_record(element) and not source.options.name_attribute:
        return "" if source.field_of(Column((local(element[0].tag),), (1,))) else "dc"

    plain = _AS_PLAIN_XML.get(standard)
    return "" if plain and source.field_of(Column(plain, (1,))) else standard


def first_record(source: Source, root: Element) -> Element | None:
    """None unless the file is made of a standard's records. One that is only a part of some other record is not."""
    if local(root.tag) in _ENVELOPES:
        return next((element for element in root.iter() if standard_of(source, element)), None)
    if standard_of(source, root):
        return root

    first = next((element for element in root[:50] if standard_of(source, element)), None)
    if first is None:
        return None
    tags = Counter(child.tag for child in root if len(child) or (child.text or "").strip())
    return first if len(tags) == 1 or tags[first.tag] == max(tags.values()) > 1 else None


def read(source: Source, first: Element) -> Iterator[Row]:
    """The records that stand where the first one does."""
    records = Records(source, first)
    wanted = xml_stream.path_of(first)
    strays = xml_stream.Strays(wanted)

    for element in xml_stream.records(source, wanted.__eq__, records.size, strays):
        yield from records.rows(element)
    strays.warn(source)


class _ModsConverter(Converter):
    unwraps = True

    def node(self, element: Element, path: Steps = (), language: str = "") -> Node:
        """A name's parts come in the order of a heading, whatever their order in the file."""
        if local(element.tag) == "name":
            element[:] = sorted(element, key=_place_in_name)
        return super().node(element, path, language)


def _place_in_name(part: Element) -> int:
    kind = part.get("type", "") if local(part.tag) == "namePart" else None
    return _NAME_PARTS.index(kind) if kind in _NAME_PARTS else len(_NAME_PARTS)


class _DublinCoreConverter(Converter):
    def leaf_text(self, element: Element) -> str:
        """RDF gives an IRI in an attribute, where XML has it as text."""
        return element.text or element.get(_RESOURCE, "")


class Records:
    """Turns elements like the first into rows, whatever standard they follow, if any."""

    def __init__(self, source: Source, first: Element, nested: frozenset[str] = frozenset()) -> None:
        """`nested` names the records within those that follow none."""
        self._source, self._nested = source, nested
        self._standard = source.found.standard = standard_of(source, first)
        #: How many elements one of them may hold.
        self.size = xml_stream.FAMILY_SIZE if self._standard == "ead" or nested else xml_stream.RECORD_SIZE
        converter = {"mods": _ModsConverter, "dc": _DublinCoreConverter}.get(self._standard, Converter)
        is_nested = (lambda tag: tree.unnumbered(tag) in nested) if nested else None
        naming = "" if self._standard else source.options.name_attribute
        self._converter = converter(source, naming, fields_within(first), is_nested)

    def rows(self, element: Element, header: list[Cell] | None = None, harvested_id: str = "") -> Iterator[Row]:
        """`header` and `harvested_id` are what an OAI-PMH response says of the record."""
        source, header = self._source, header or []
        if self._standard == "ead":
            yield from ead.rows(source, element, header, harvested_id)
            return
        if self._nested:
            yield from self._family(element, header, harvested_id)
            return

        part = self._part(element)
        identity = [tree.cell(ID, harvested_id or part.id)] if source.wants(ID) else []
        row = record_row(source, part._replace(cells=identity + part.cells + header))
        if self._standard == "marc" and marc.is_deleted(part.cells):
            source.found.deletions.append(row)
        elif part.cells or header:
            yield row

    def _family(self, outermost: Element, header: list[Cell], harvested_id: str) -> Iterator[Row]:
        def divide(element: Element) -> tuple[Part, list[Element]]:
            part, inside = self._converter.divide(element)
            # An id may be unique only within its harvested record.
            identity = harvested_id if element is outermost else part.id and f"{harvested_id}-{part.id}"
            return part._replace(cells=part.cells + header, id=identity), inside

        return Family(self._source, divide).rows(outermost)

    def _part(self, element: Element) -> Part:
        if self._standard == "marc":
            place = place_of(self._source, element)
            cells = tree.cells_of(marc.from_xml(element), place)
            marc.check_flavour(self._source, cells)
            return Part(cells, place, marc.identifier(cells))

        address = ""
        if self._standard == "dc" and dspace.is_record(element):
            address = dspace.handle(element)
            dspace.rename_fields(element)

        part, _ = self._converter.divide(element)
        if self._standard == "mods":
            return part._replace(id=_mods_identifier(element) or tree.first_value(part.cells, "location/url", "@ID"))
        return part._replace(id=address or tree.first_value(part.cells, "@about", "identifier"))


def _mods_identifier(mods: Element) -> str:
    valid = [element for element in mods.iterfind("{*}identifier") if element.get("invalid") != "yes"]
    local_ones = [element for element in valid if element.get("type", "").lower() == "local"]
    candidates = [*mods.iterfind("{*}recordInfo/{*}recordIdentifier"), *local_ones, *valid]
    return next((text for element in candidates if (text := (element.text or "").strip())), "")
