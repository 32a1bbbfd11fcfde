"""Finding a standard's records in an XML file, and inside the envelopes that carry them."""

from collections import Counter
from collections.abc import Iterator
from functools import cache
from importlib import import_module

from duizhao.model import Row
from duizhao.readers.source import Source
from duizhao.readers.standards.reader import RecordReader
from duizhao.readers.standards.registry import STANDARDS
from duizhao.readers.trees import xml_stream
from duizhao.readers.trees.xml_stream import Element, local

#: Roots that only carry records, at whatever depth. In any other file, what surrounds a record may matter.
_ENVELOPES = ("searchRetrieveResponse", "mets")
#: What some repositories wrap each record in.
_COLLECTIONS = ("collection", "modsCollection")


@cache
def _reader_class(standard: str) -> type[RecordReader]:
    module, _, name = STANDARDS[standard].reader.partition(".")
    found: type[RecordReader] = getattr(import_module(f"{__package__}.{module}"), name)
    return found


def standard_of(source: Source, element: Element) -> str:
    """Return the name of the standard of which this element is a record, or nothing."""
    return next((name for name in STANDARDS if _reader_class(name).recognises(source, element)), "")


def reader_for(source: Source, first: Element) -> RecordReader:
    """Return the reader for records like this one, which follows a standard."""
    standard = standard_of(source, first)
    source.note_standard(standard)
    return _reader_class(standard)(source, first)


def first_record(source: Source, root: Element) -> Element | None:
    """Return a file's first record if it is made of a standard's records, and not of others that have such parts."""
    if local(root.tag) in _ENVELOPES:
        return next((element for element in root.iter() if standard_of(source, element)), None)
    if standard_of(source, root):
        return root

    first = next((element for element in root[:50] if standard_of(source, element)), None)
    if first is None:
        return None
    tags = Counter(child.tag for child in root if len(child) or (child.text or "").strip())
    return first if len(tags) == 1 or tags[first.tag] == max(tags.values()) > 1 else None


def unwrapped(source: Source, payload: Element) -> Element:
    """Return the standard's record that a harvested payload only carries, or else the payload itself."""
    tag = local(payload.tag)
    if tag in _COLLECTIONS and len(payload) == 1 and standard_of(source, payload[0]):
        return payload[0]
    is_written_for_mets = source.recognise and not source.roles.standard
    if tag != "mets" or is_written_for_mets:
        return payload

    # The other sections describe the item's parts.
    whole = payload.find("{*}structMap/{*}div[@DMDID]")
    ids = [] if whole is None else whole.get("DMDID", "").split()
    sections = payload.findall("{*}dmdSec")
    of_whole = [section for section in sections if section.get("ID") in ids]
    for candidates in (of_whole, sections):
        elements = [element for section in candidates for element in section.iter()]
        for standard in [source.roles.standard] if source.roles.standard else STANDARDS:
            if records := [element for element in elements if _reader_class(standard).recognises(source, element)]:
                return records[0]
    return payload


def read(source: Source, first: Element) -> Iterator[Row]:
    """Yield the rows of the records that stand where the first one does."""
    reader = reader_for(source, first)
    wanted = xml_stream.path_of(first)
    strays = xml_stream.Strays(wanted)

    for element in xml_stream.records(source, wanted.__eq__, reader.size, strays):
        yield from reader.rows(element, [], "")
    strays.warn(source)
