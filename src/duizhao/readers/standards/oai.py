"""OAI-PMH responses, saved or just harvested: their records, their deletions, and where they came from."""

from collections.abc import Iterator
from datetime import UTC, datetime

from duizhao.errors import DuizhaoError
from duizhao.messages import Message
from duizhao.model import Row
from duizhao.readers.source import Source, noted
from duizhao.readers.standards.reader import PlainReader, RecordReader
from duizhao.readers.standards.recognition import reader_for, standard_of, unwrapped
from duizhao.readers.trees import tree, xml_stream
from duizhao.readers.trees.survey import Survey, settle_nesting
from duizhao.readers.trees.tree import ID, Cell, Node, Steps
from duizhao.readers.trees.xml_nodes import Converter, Outliner
from duizhao.readers.trees.xml_stream import Element, local, place_of
from duizhao.values.notes import Origin

NAMESPACE = "http://www.openarchives.org/OAI/2.0/"
OAI = f"{{{NAMESPACE}}}"
#: The attribute with which the harvester marks a record that it could not read, and has reported itself.
REPORTED = "reported"
_LOOKED_AT = 20  # records, to tell their format
_MAX_ORIGINS = 10  # in one record's chain of repositories


def is_response(root: Element) -> bool:
    return root.tag == f"{OAI}OAI-PMH"


def text_at(element: Element, path: str) -> str:
    """Return the trimmed text at a path of names, in any namespace."""
    return (element.findtext("/".join(f"{{*}}{name}" for name in path.split("/"))) or "").strip()


def in_utc(datestamp: str) -> str:
    """Return a day or a time in UTC to the second, a form that sorts as text, or nothing if it cannot be read."""
    try:
        moment = datetime.fromisoformat(datestamp)
        return (moment.astimezone(UTC) if moment.tzinfo else moment).isoformat(timespec="seconds")[:19] + "Z"
    except (ValueError, OverflowError):
        return ""


def is_deletion(record: Element) -> bool:
    header = record.find(f"{OAI}header")
    return header is not None and header.get("status", "").strip().lower() == "deleted"


def read(source: Source, sample: Element) -> Iterator[Row]:
    source.found.harvested = True
    _check_is_of_records(source, sample)

    def outside(element: Element, path: Steps) -> None:
        if element.tag == f"{OAI}resumptionToken" and (element.text or "").strip():
            source.warn(Message("trees.cause-partial"), Message("trees.partial"))

    found = (_payload(source, record) for record in sample.iterfind(f"*/{OAI}record"))
    payloads = [payload for payload in found if payload is not None]
    reader = _reader_of(source, payloads) if payloads else None
    size = reader.size if reader else xml_stream.FAMILY_SIZE
    for record in xml_stream.records(source, lambda path: path[2:] == ("record",), size, outside):
        identifier, payload = text_at(record, "header/identifier"), _payload(source, record)
        if is_deletion(record):
            cells = [tree.cell(ID, identifier), *_header(source, record, None)]
            source.found.deletions.append(tree.as_row(cells, place_of(source, record)))
        elif payload is None:
            source.found.unread.add(identifier)
            if not record.get(REPORTED):
                message = Message("trees.no-metadata", identifier=identifier)
                source.warn(Message("trees.cause-no-metadata"), message, place_of(source, record))
        else:
            reader = reader or _reader_of(source, [payload])
            header = _header(source, record, _origin(sample, record, payload))
            try:
                yield from list(reader.rows(payload, header, identifier))
            except DuizhaoError as error:  # one bad record must not block its repository
                source.found.unread.add(identifier)
                message = Message("harvest.lost", record=identifier, what=error.message)
                source.warn(Message("harvest.cause-lost"), message, place_of(source, record))


def _payload(source: Source, record: Element) -> Element | None:
    """Return a record's metadata, or None if it is empty."""
    payload = record.find(f"{OAI}metadata/*")
    if payload is None or not any(map(_says_something, payload.iter())):
        return None
    return unwrapped(source, payload)


def _says_something(element: Element) -> bool:
    return bool((element.text or "").strip()) or any(local(name) != "schemaLocation" for name in element.attrib)


def _reader_of(source: Source, payloads: list[Element]) -> RecordReader:
    """Return the reader for records like most of these. Those that follow no standard may hold others."""
    in_standard = [payload for payload in payloads[:_LOOKED_AT] if standard_of(source, payload)]
    if 2 * len(in_standard) >= len(payloads[:_LOOKED_AT]):
        return reader_for(source, in_standard[0])

    sample = Node("", None, [Outliner(source).node(payload) for payload in payloads])
    return PlainReader(source, payloads[0], settle_nesting(source, Survey(source, sample), ("", "*")))


def _check_is_of_records(source: Source, root: Element) -> None:
    errors = [error.get("code", "") for error in root.iterfind(f"{OAI}error")]
    if errors and errors != ["noRecordsMatch"]:
        raise source.error(Message("trees.oai-error", codes=errors))
    if not errors and root.find(f"{OAI}ListRecords") is None and root.find(f"{OAI}GetRecord") is None:
        raise source.error(Message("trees.oai-other-verb"))


def _header(source: Source, record: Element, origin: Origin | None) -> list[Cell]:
    header = record.find(f"{OAI}header")
    if header is None:
        return []

    cells = tree.cells_of(Node("", None, [Converter(source).node(header)]), place_of(source, record))
    return [
        (column, noted(value, "origin", origin.as_note()) if origin and column.name == "header/identifier" else value)
        for column, value in cells
    ]


def _origin(response: Element, record: Element, payload: Element) -> Origin | None:
    base_url, harvest_date = text_at(response, "request"), text_at(response, "responseDate")
    if not base_url or not harvest_date:
        return None

    return Origin(
        base_url=base_url.partition("?")[0],
        identifier=text_at(record, "header/identifier"),
        datestamp=text_at(record, "header/datestamp"),
        namespace=str(payload.tag).rpartition("}")[0].removeprefix("{"),
        harvest_date=harvest_date,
        earlier=_described(record.find(f"{OAI}about/{{*}}provenance/{{*}}originDescription")),
    )


def _described(description: Element | None, depth: int = 1) -> Origin | None:
    """Return an origin that the repository itself states."""
    if description is None or depth == _MAX_ORIGINS:
        return None

    return Origin(
        base_url=text_at(description, "baseURL"),
        identifier=text_at(description, "identifier"),
        datestamp=text_at(description, "datestamp"),
        namespace=text_at(description, "metadataNamespace"),
        harvest_date=description.get("harvestDate", ""),
        earlier=_described(description.find("{*}originDescription"), depth + 1),
        altered=description.get("altered") not in ("false", "0"),
    )
