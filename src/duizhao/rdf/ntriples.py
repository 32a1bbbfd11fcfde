"""N-Triples lines as text.

Making a Python object for each term would cost more than the whole crosswalk, so triples travel
between Oxigraph calls as canonical lines, `subject predicate object .`, with single spaces. Where
speed counts they stay in UTF-8: one Han character makes Python widen a whole string.
"""

import json
import re
from collections.abc import Iterable, Iterator

from pyoxigraph import RdfFormat, parse

from duizhao.errors import DuizhaoError
from duizhao.rdf.iris import RDF, RDFS, XSD

TYPE = f"<{RDF}type>"
LABEL = f"<{RDFS}label>"
#: What follows each statement, `subject predicate object`. It can stand nowhere else.
END = b" .\n"

_ESCAPES = str.maketrans({"\\": "\\\\", '"': '\\"', "\n": "\\n", "\r": "\\r", "\t": "\\t", "\x7f": "\\u007F"})
_ESCAPED = bytes(list(_ESCAPES))
_NEEDS_ESCAPE = re.compile('[\\\\"\n\r\t\x7f]').search


def literal(text: str) -> str:
    return f'"{text.translate(_ESCAPES)}"' if _NEEDS_ESCAPE(text) else f'"{text}"'


def literals(texts: list[str]) -> list[bytes]:
    """The literal of each text, none of which may hold a NUL."""
    quoted = b'"%b"' % '"\0"'.join(texts).encode()
    if len(quoted) - len(quoted.translate(None, _ESCAPED)) == 2 * len(texts):  # just the quotes
        return quoted.split(b"\0")
    return [literal(text).encode() for text in texts]


def integer(number: int) -> str:
    return f'"{number}"^^<{XSD}integer>'


def text_of(term: str) -> str:
    """A literal's lexical form, or an IRI without its brackets."""
    if term[0] != '"':
        return term[1:-1]
    quoted = term[: term.rindex('"') + 1]
    # Canonical N-Triples uses no escape that JSON lacks.
    return str(json.loads(quoted, strict=False)) if "\\" in quoted else quoted[1:-1]


def split(document: str) -> Iterator[list[str]]:
    """Subject, predicate and object of each line."""
    return (line[:-2].split(" ", 2) for line in document.split("\n") if line)


def statements(document: bytes) -> list[bytes]:
    return document.split(END)[:-1]


def join(statements: Iterable[bytes]) -> bytes:
    return END.join([*statements, b""])


def from_turtle(text: str, base: str, file: str) -> list[str]:
    """The lines of a Turtle file, whose syntax errors name their line and column."""
    try:
        triples = parse(text, RdfFormat.TURTLE, base_iri=base, rename_blank_nodes=True)
        return [f"{quad.triple} ." for quad in triples]
    except SyntaxError as error:
        reason = str(error.msg).split(": ", 1)[-1]
        raise DuizhaoError(f"{file}, line {error.lineno}, column {error.offset}: not valid Turtle: {reason}") from None
