"""A query respelt as tokens that no store can read differently from us.

Comments and the prologue go, IRIs are written in full, and strings and variables are written in one plain way.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping
from itertools import pairwise

from pyoxigraph import RdfFormat, parse

from duizhao.messages import Message
from duizhao.rdf.iris import RDF, XSD
from duizhao.rdf.sparql import QueryError, lex

_ESCAPES = str.maketrans({"\\": "\\\\", '"': '\\"', "\n": "\\n", "\r": "\\r", "\t": "\\t"})


def not_portable() -> QueryError:
    return QueryError(Message("query.not-portable"))


def quoted(text: str) -> str:
    return f'"{text.translate(_ESCAPES)}"'


def is_iri(token: str) -> bool:
    return len(token) > 2 and token.startswith("<")


def spelt(tokens: Iterable[str]) -> str:
    """Oxigraph takes no space between some functions and their bracket."""
    pieces = []
    for token, following in pairwise([*tokens, ""]):
        pieces += [token, "" if following == "(" and token.isalpha() else " "]
    return "".join(pieces)


def cut_at(wanted: str, tokens: list[str]) -> tuple[list[str], list[str]]:
    """Return what comes before a token that stands outside all brackets, and the rest."""
    depth = 0
    for position, token in enumerate(tokens):
        if token == wanted and not depth:
            return tokens[:position], tokens[position:]
        depth += (token in ("{", "(")) - (token in ("}", ")"))
    return tokens, []


class Respelt:
    """The query must be valid. A literal with its language or type is one token."""

    def __init__(self, query: str, base: str, prefixes: Mapping[str, str]) -> None:
        self.base, self._prefixes = base, dict(prefixes)
        self.tokens: list[str] = []
        #: Each variable's name → its token. Virtuoso takes only ASCII names.
        self.variables: dict[str, str] = {}
        self._blanks: dict[str, str] = {}

        found = lex(query)
        for match in found:
            self._take(match, found)

    def _take(self, match: re.Match[str], rest: Iterator[re.Match[str]]) -> None:
        kind, text = match.lastgroup, match[0]
        if kind == "word" and text.upper() == "BASE":
            self.base = self._iri(next(rest, match))[1:-1]
        elif kind == "word" and text.upper() == "PREFIX":
            prefix = next(rest, match)[0].removesuffix(":")
            self._prefixes[prefix] = self._iri(next(rest, match))[1:-1]
        elif kind == "language" and self.tokens:
            self.tokens[-1] += text.lower()
        elif text == "^^" and self.tokens:
            datatype = self._iri(next(rest, match))
            self.tokens[-1] += "" if datatype == f"<{XSD}string>" else f"^^{datatype}"
        else:
            self.tokens.append(self._respell(match))

    def _respell(self, match: re.Match[str]) -> str:
        text = match[0]
        match match.lastgroup:
            case "iri" | "name":
                return self._iri(match)
            case "string":
                return quoted(self._read(text))
            case "variable":
                return self.variables.setdefault(text[1:], f"?v{len(self.variables)}")
            case "blank":
                return self._blanks.setdefault(text, f"_:b{len(self._blanks)}")
            case "word" if text == "a":
                return f"<{RDF}type>"
            case "word":
                return text.lower() if text.lower() in ("true", "false") else text.upper()
            case "number" | "mark":
                return text
        raise not_portable()

    def _iri(self, match: re.Match[str]) -> str:
        if match.lastgroup == "iri":
            return f"<{self._read(match[0])}>"
        prefix, _, local = match[0].partition(":")
        if match.lastgroup != "name" or prefix not in self._prefixes:
            raise not_portable()
        whole = self._prefixes[prefix] + local.replace("\\", "")
        return f"<{self._read(f'<{whole}>')}>"

    def _read(self, term: str) -> str:
        """Return the value of a string or an IRI, which Turtle writes as SPARQL does."""
        try:
            (quad,) = parse(f"[] a {term} .", RdfFormat.TURTLE, base_iri=self.base)
        except (SyntaxError, ValueError):
            raise not_portable() from None
        return str(getattr(quad.object, "value", ""))
