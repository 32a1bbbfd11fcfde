"""What can be learnt about a query without running it."""

from __future__ import annotations

import re
import secrets
import string
from collections.abc import Iterator, Mapping
from itertools import takewhile
from typing import NamedTuple
from urllib.parse import urljoin

from pyoxigraph import Store

from duizhao.errors import DuizhaoError
from duizhao.messages import Message, verbatim
from duizhao.rdf.iris import RDF

_NAME_CHARACTER = r"[\w\-·\u0300-\u036f\u2070-\u218f\u3001-\ud7ff]"
_STRING = r""" "{3}(?:\\.|[^\\])*?"{3}|'{3}(?:\\.|[^\\])*?'{3}|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*' """.strip()
_LOCAL = rf"(?:{_NAME_CHARACTER}|[%:]|\\.|\.+(?={_NAME_CHARACTER}|[%:\\]))*"
_TOKEN = re.compile(
    rf"""\s+ | \#[^\n\r]*
    |(?P<string>{_STRING})
    |(?P<iri><(?:[A-Za-z][\w+.-]*:|(?![^>]*&&))[^<>"{{}}|^`\s]*>)  # in ?a<1&&?b>2 there is none
    |(?P<variable>[?$][\w·\u0300-\u036f]+)
    |(?P<blank>_:\w(?:{_NAME_CHARACTER}|\.(?={_NAME_CHARACTER}))*)
    |(?P<number>[+-]?(?:\d+\.\d*[eE][+-]?\d+|\d*\.?\d+(?:[eE][+-]?\d+)?))
    |(?P<name>(?:[^\W\d_](?:{_NAME_CHARACTER}|\.(?={_NAME_CHARACTER})){{0,64}})?:{_LOCAL})
    |(?P<language>@[A-Za-z]+(?:-[A-Za-z0-9]+)*)
    |(?P<word>[A-Za-z][A-Za-z0-9_]*)
    |(?P<mark>\^\^|&&|\|\||[!<>]=|[-+*/=<>!^|?.,;(){{}}\[\]])
    |(?P<other>.)""",
    re.VERBOSE | re.DOTALL,
)
_UPDATES = {"INSERT", "DELETE", "LOAD", "CLEAR", "CREATE", "DROP", "COPY", "MOVE", "ADD", "WITH"}


class QueryError(DuizhaoError):
    """A query was refused or failed. `status` is its HTTP status; `line` is 0 where none applies."""

    def __init__(self, reason: str, status: int = 400, line: int = 0, column: int = 0) -> None:
        super().__init__(Message("query.at", line=line, column=column, reason=reason) if line else verbatim(reason))
        self.reason, self.status, self.line, self.column = reason, status, line, column

    def __reduce__(self) -> tuple[type[QueryError], tuple[str, int, int, int]]:
        return QueryError, (self.reason, self.status, self.line, self.column)


class Token(NamedTuple):
    #: One of the groups of `_TOKEN`. It is `name` only for a prefixed name whose prefix is undeclared.
    kind: str
    #: An IRI is expanded and resolved; a word is in capitals.
    text: str
    offset: int


def lex(query: str) -> Iterator[re.Match[str]]:
    """Cut a query into its tokens as they are written, without spaces and comments. `lastgroup` is each one's kind."""
    return (match for match in _TOKEN.finditer(query) if match.lastgroup)


def tokens(query: str, base: str, prefixes: Mapping[str, str] | None = None) -> Iterator[Token]:
    """Yield the tokens after the prologue. Good for analysis and hints; `check` does not rest on it."""
    known = dict(prefixes or {})
    found = lex(query)
    for match in found:
        kind, text = match.lastgroup or "", match[0]
        if kind == "word" and text.upper() == "PREFIX":
            prefix, iri = next(found, match)[0], next(found, match)[0]
            known[prefix[:-1]] = _resolve(base, iri)
        elif kind == "word" and text.upper() == "BASE":
            base = _resolve(base, next(found, match)[0])
        elif kind == "iri":
            yield Token("iri", _resolve(base, text), match.start())
        elif kind == "name" and (prefix := text.partition(":")[0]) in known:
            yield Token("iri", known[prefix] + text.partition(":")[2].replace("\\", ""), match.start())
        elif text == "a":
            yield Token("iri", f"{RDF}type", match.start())
        else:
            yield Token(kind, text.upper() if kind == "word" else text, match.start())


def _resolve(base: str, bracketed: str) -> str:
    path, mark, fragment = bracketed[1:-1].partition("#")  # urljoin would drop an empty fragment
    return (path if ":" in path else urljoin(base, path)) + mark + fragment


def position(query: str, offset: int) -> tuple[int, int]:
    return query.count("\n", 0, offset) + 1, offset - query.rfind("\n", 0, offset)


def check(query: str, base: str, prefixes: Mapping[str, str]) -> None:
    """Raise QueryError unless the text is a valid query with no SERVICE clause.

    Oxigraph cannot switch SERVICE off, and no pattern finds every spelling that its parser accepts.
    So the parser itself is asked: see `_parse_without`.
    """
    error = _parse_without("service", query, base, prefixes)
    if error is not None:
        raise _known_fault(query, list(tokens(query, base, prefixes))) or _syntax_error(error)


def _known_fault(query: str, found: list[Token]) -> QueryError | None:
    """Return a better explanation than the parser's, of a query that does not parse."""
    if found and found[0].text in _UPDATES:
        return QueryError(Message("query.update"))
    for token in found:
        if token.kind in ("word", "name") and token.text.upper().startswith("SERVICE"):
            return QueryError(Message("query.service"), 400, *position(query, token.offset))
        if token.kind == "name":
            prefix, _, _ = token.text.partition(":")
            return QueryError(Message("query.undeclared", prefix=prefix), 400, *position(query, token.offset))
    return None


def _syntax_error(error: str) -> QueryError:
    line, column, reason = 1, 1, error
    if where := re.match(r"error at (?P<line>\d+):(?P<column>\d+): (?P<reason>.*)", error, re.DOTALL):
        line, column, reason = int(where["line"]), int(where["column"]), where["reason"]
    if reason.startswith("expected"):  # mostly a list of character classes, which help nobody
        reason = Message("query.look-before")
    return QueryError(Message("query.syntax", reason=reason), 400, line, column)


def has_dataset(query: str, base: str, prefixes: Mapping[str, str]) -> bool:
    """Return whether a query that has passed `check` has a FROM clause."""
    return "from" in query.lower() and _parse_without("from", query, base, prefixes) is not None


def _parse_without(keyword: str, query: str, base: str, prefixes: Mapping[str, str]) -> str | None:
    """Return the syntax error, if any, once every occurrence of a word is respelt.

    Inside a literal, IRI, variable, prefix or comment the new spelling parses as well as the old.
    As a keyword it does not. It is as long as the old, so positions hold, and it occurs nowhere in
    the query, so it cannot be made to match a prefix declared for the purpose.
    """
    stand_in = ""
    while stand_in in query.lower():
        # The first letter stays, in case it ends an escape such as \f or %0f.
        stand_in = keyword[0] + "".join(secrets.choice(string.ascii_lowercase[6:]) for _ in keyword[1:])
        stand_in = "" if stand_in == keyword else stand_in

    def respell(text: str) -> str:
        def swap(match: re.Match[str]) -> str:
            return "".join(n.upper() if o.isupper() else n for o, n in zip(match[0], stand_in, strict=True))

        return re.sub(keyword, swap, text, flags=re.IGNORECASE | re.ASCII)

    try:
        Store().query(respell(query), base_iri=base, prefixes={respell(k): v for k, v in prefixes.items()})
    except SyntaxError as error:
        return str(error)
    except RuntimeError:  # it parsed; the real run reports what cannot be evaluated
        pass
    return None


def opening_comment(query: str) -> tuple[str, str]:
    """Return what a query says of itself, in English and in Chinese (its lines that start `# zh:`)."""
    lines = [line.lstrip("# ") for line in takewhile(lambda line: line[:1] == "#", query.split("\n"))]
    english = " ".join(line for line in lines if not line.startswith("zh:"))
    chinese = "".join(line[3:].strip() for line in lines if line.startswith("zh:"))
    return english or chinese, chinese or english
