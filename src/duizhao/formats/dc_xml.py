"""Simple Dublin Core as `oai_dc:dc`. Written as text: a tree per record would cost several times as much."""

from collections.abc import Collection, Mapping
from functools import lru_cache

from duizhao.formats.record import PublicRecord
from duizhao.formats.stream import Stream
from duizhao.rdf.iris import DC

DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n'
XSI = "http://www.w3.org/2001/XMLSchema-instance"
NAMESPACE = "http://www.openarchives.org/OAI/2.0/oai_dc/"
SCHEMA = "http://www.openarchives.org/OAI/2.0/oai_dc.xsd"
_OPEN = (
    f'<oai_dc:dc xmlns:oai_dc="{NAMESPACE}" xmlns:dc="{DC}" xmlns:xsi="{XSI}"'
    f' xsi:schemaLocation="{NAMESPACE} {SCHEMA}">\n'
)
_AMPERSAND, _LESS, _GREATER, _RETURN = b"&<>\r"


def escape(text: str) -> str:
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;").replace("\r", "&#13;")


def attribute(text: str) -> str:
    """Escaped, and in its quotes."""
    return '"' + escape(text).replace('"', "&quot;").replace("\n", "&#10;").replace("\t", "&#9;") + '"'


def tag(name: str, text: str) -> str:
    return f"<{name}>{escape(text)}</{name}>"


def tags(ending: str = "", /, **texts: str) -> str:
    """Return an element for each keyword, in order, each followed by `ending`."""
    return "".join(tag(name, text) + ending for name, text in texts.items())


@lru_cache(maxsize=1024)
def _form(*names: str) -> bytes:
    """Return a record with these elements, and a slot for the text of each."""
    return "".join([_OPEN, *(f"  <dc:{name}>%b</dc:{name}>\n" for name in names), "</oai_dc:dc>\n"]).encode()


def element(dc: Mapping[str, Collection[str]], repeated: bool = False) -> bytes:
    """Return one record. An element's values are joined by line breaks, or `repeated` one to an element."""
    if repeated:
        form = _form(*[name for name, values in dc.items() for _ in values])
        texts = "\0".join(map("\0".join, dc.values()))
    else:
        form, texts = _form(*dc), "\0".join(map("\n".join, dc.values()))

    # The texts are escaped as one. No value holds the NUL that parts them, since XML forbids it.
    data = texts.encode()
    if _AMPERSAND in data or _LESS in data or _GREATER in data or _RETURN in data:
        data = escape(texts).encode()
    return form % tuple(data.split(b"\0") if dc else ())


def metadata(record: PublicRecord) -> str:
    return element(record.dc, record.repeated).decode()


def document(record: PublicRecord) -> bytes:
    return DECLARATION.encode() + element(record.dc, record.repeated)


class Records(Stream):
    needs_graph = False

    def frame(self) -> tuple[bytes, bytes, bytes]:
        return f"{DECLARATION}<records>\n".encode(), b"", b"</records>\n"

    def piece(self, records: list[PublicRecord]) -> bytes:
        return b"".join([element(record.content.dc, record.repeated) for record in records])
