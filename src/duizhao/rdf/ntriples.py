"""N-Triples lines as text. This is the only module that cuts them.

Making a Python object for each term would cost more than the whole crosswalk, so triples travel
between Oxigraph calls as canonical lines, `subject predicate object .`, with single spaces. Where
speed counts they stay in UTF-8: one Han character makes Python widen a whole string.

A *document* is some whole lines, a *statement* is one line without its end, and a *term* is a third of one.
"""

import io
import json
import re
from collections.abc import Callable, Collection, Iterable, Iterator
from operator import itemgetter
from typing import NamedTuple

from pyoxigraph import RdfFormat, parse

from duizhao.errors import DuizhaoError, at
from duizhao.messages import Message
from duizhao.rdf.iris import RDF, RDFS, XSD

TYPE = f"<{RDF}type>"
LABEL = f"<{RDFS}label>"
#: What follows each statement, `subject predicate object`. It can stand nowhere else.
END = b" .\n"

_ESCAPES = str.maketrans({"\\": "\\\\", '"': '\\"', "\n": "\\n", "\r": "\\r", "\t": "\\t", "\x7f": "\\u007F"})
_ESCAPED = bytes(list(_ESCAPES))
_NEEDS_ESCAPE = re.compile('[\\\\"\n\r\t\x7f]').search
_BLANK_NODE = re.compile(rb"^(?:\S+ \S+ )?_:", re.MULTILINE)
_SPACE = ord(" ")


# Writing


def iri(address: str) -> bytes:
    return f"<{address}>".encode()


def iris(addresses: list[str]) -> list[bytes]:
    return (b"<%b>" % ">\0<".join(addresses).encode()).split(b"\0") if addresses else []


def literal(text: str) -> str:
    return f'"{text.translate(_ESCAPES)}"' if _NEEDS_ESCAPE(text) else f'"{text}"'


def literals(texts: list[str]) -> list[bytes]:
    """Return the literal of each text, none of which may hold a NUL."""
    quoted = b'"%b"' % '"\0"'.join(texts).encode()
    if len(quoted) - len(quoted.translate(None, _ESCAPED)) == 2 * len(texts):  # just the quotes
        return quoted.split(b"\0")
    return [literal(text).encode() for text in texts]


def tagged(text: str, language: str) -> str:
    """Return a literal with a language tag, if one is given. Tags are canonical in lower case."""
    return f"{literal(text)}@{language.lower()}" if language else literal(text)


def integer(number: int) -> str:
    return f'"{number}"^^<{XSD}integer>'


def part_of(record: bytes, name: str) -> bytes:
    """Return the IRI of a record's `#part`."""
    return b"%b#%b>" % (record[:-1], name.encode())


def join(statements: Iterable[bytes]) -> bytes:
    return END.join([*statements, b""])


def column(subjects: list[bytes], predicate: str, objects: list[bytes]) -> bytes:
    """Return a document that gives each subject the object of the same place."""
    pieces = [b"", b" %b " % iri(predicate), b"", END] * len(subjects)
    pieces[0::4], pieces[2::4] = subjects, objects
    return b"".join(pieces)


def in_graph(document: bytes, graph: str) -> bytes:
    """Return the document as N-Quads."""
    return document.replace(END, b" %b%b" % (iri(graph), END))


# Reading terms


def plain_text(term: str) -> str | None:
    """Return the text of a literal with no language or datatype. Return None for any other term."""
    if term[-1] != '"':
        return None
    return text_of(term) if "\\" in term else term[1:-1]


def are_plain(some_terms: list[bytes]) -> bool:
    """Return whether every term is a literal with no language or datatype."""
    return set(map(itemgetter(-1), some_terms)) <= {ord('"')}


def text_of(term: str) -> str:
    """Return a literal's lexical form, or an IRI without its brackets."""
    if not is_literal(term):
        return term[1:-1]
    quoted = term[: term.rindex('"') + 1]
    # Canonical N-Triples uses no escape that JSON lacks.
    return str(json.loads(quoted, strict=False)) if "\\" in quoted else quoted[1:-1]


def is_literal(term: str) -> bool:
    return term[0] == '"'


def is_iri(term: str) -> bool:
    return term[0] == "<"


def language_of(term: str) -> str:
    """Return a literal's language tag, or ""."""
    ending = term.rpartition('"')[2]
    return ending[1:] if ending.startswith("@") else ""


def datatype_of(term: str) -> str:
    """Return the IRI of a literal's datatype, or "" if it is plain or tagged."""
    ending = term.rpartition('"')[2]
    return ending[3:-1] if ending.startswith("^^") else ""


def record_of(subject: bytes) -> bytes:
    """Return the record that an IRI is, or is a `#part` of."""
    record, is_part, _ = subject.partition(b"#")
    return record + b">" if is_part else subject


# Reading statements and documents


def split(document: str) -> Iterator[list[str]]:
    """Subject, predicate and object of each line."""
    return (line[:-2].split(" ", 2) for line in document.split("\n") if line)


def statements(document: bytes) -> list[bytes]:
    return document.split(END)[:-1]


def lines(document: bytes) -> list[bytes]:
    """Return each statement with its end, so that they only need to be put side by side again."""
    return io.BytesIO(document).readlines()


def line(*some_terms: bytes) -> bytes:
    return b" ".join(some_terms) + END


def terms(statement: bytes) -> list[bytes]:
    """Subject, predicate and object."""
    return statement.split(b" ", 2)


def subjects(some: list[bytes]) -> list[bytes]:
    """Return the subject of each statement or line."""
    return [statement[: statement.index(_SPACE)] for statement in some]


def having(document: bytes, predicates: Collection[str] | None) -> bytes:
    """Return the lines whose predicate is one of these IRIs. None stands for any."""
    if predicates is None:
        return document
    wanted = set(map(iri, predicates))
    return join([statement for statement in statements(document) if statement.split(b" ", 2)[1] in wanted])


def picker(starts: Iterable[str]) -> Callable[[str], list[tuple[str, str]]]:
    """Makes a function that gives a document's predicates whose IRIs start in one of these ways, with their objects."""
    # It cannot match inside a literal, where every quote is escaped and the line's end is not an IRI's.
    alternatives = "|".join(map(re.escape, starts))
    return re.compile(rf'> <((?:{alternatives})[^> ]*)> (<[^> ]*>|".*"[^ ]*) \.\n').findall


def object_pattern(address: str) -> re.Pattern[bytes]:
    """Finds, in a document, each object whose IRI matches this regular expression."""
    return re.compile(b" <%b>%b" % (address.encode(), re.escape(END)))


def has_blank_node(document: bytes) -> bool:
    return b"_" in document and b"_:" in document and _BLANK_NODE.search(document) is not None


class PlainValues(NamedTuple):
    subjects: list[bytes]
    texts: list[str]


def plain_values(document: bytes, predicate: str, likely: list[bytes]) -> PlainValues | None:
    """Return each line's subject and text, read in bulk.

    Return None unless all have this predicate and a plain literal.

    If the subjects are just the `likely` ones, that very list is given back, and they need not be cut out.
    """
    escapes = b"\\" in document
    if escapes:  # so that every quotation mark that is left opens or closes a literal
        document = document.replace(b"\\\\", b"\\u005C").replace(b'\\"', b"\\u0022")
    pieces = document.split(b'"')
    around, within = pieces[0::2], pieces[1::2]

    bare, between = b"".join(around), b" %b %b" % (iri(predicate), END)
    found = likely
    if len(likely) != len(within) or bare != between.join(likely) + between:
        *found, rest = bare.split(between)
        if rest or not len(found) == len(within) == bare.count(b"\n"):
            return None

    texts = b"\0".join(within).decode().split("\0") if within else []
    if escapes:
        texts = [text_of(f'"{text}"') if "\\" in text else text for text in texts]
    return PlainValues(found, texts)


def from_turtle(text: str, base: str, file: str) -> list[str]:
    """Return the lines of a Turtle file, whose syntax errors name their line and column."""
    try:
        triples = parse(text, RdfFormat.TURTLE, base_iri=base, rename_blank_nodes=True)
        return [f"{quad.triple} ." for quad in triples]
    except SyntaxError as error:
        place = Message("project.line-column", file=file, line=error.lineno, column=error.offset)
        reason = str(error.msg).split(": ", 1)[-1]
        raise DuizhaoError(at(place, Message("project.not-turtle", reason=reason))) from None
