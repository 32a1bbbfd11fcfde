"""Rewriting any query as a SELECT that may be sent to an outside store, with ways round the faults of Virtuoso 7.2.

Stores differ in what DESCRIBE gives, in how FROM combines with the protocol's dataset, and in whether they say that
a CONSTRUCT was cut short. So they are only ever asked for solutions, in a dataset that the protocol names.
"""

from __future__ import annotations

import json
import re
from collections.abc import Mapping, Sequence
from itertools import pairwise

from duizhao.graph.remote.tokens import Respelt, cut_at, is_iri, not_portable, spelt
from duizhao.messages import Message
from duizhao.rdf import sparql
from duizhao.rdf.iris import XSD
from duizhao.rdf.sparql import QueryError

#: Its ways from a query into its SQL and its server.
EXTENSIONS = ("<bif:", "<sql:", "<http://www.openlinksw.com/")
_STAND_IN = re.compile(r"~duizhao-((?:[0-9a-f]{2})+)~")
_COMPUTING = {"FILTER", "AS", "GROUP", "HAVING", "ORDER"}
_SHORT_YEAR = re.compile(r"^-(\d{1,3})(?!\d)")


def with_values_inside(body: list[str]) -> list[str]:
    """Return a closing VALUES clause, joined with the pattern instead. Where it stands, Virtuoso matches only ASCII."""
    body, values = cut_at("VALUES", body)
    if not values:
        return body
    start = body.index("{")
    pattern, (_, *modifiers) = cut_at("}", body[start + 1 :])
    return ["WHERE", "{", "{", *pattern, "}", *values, "}", *modifiers]


def with_sums_of_nothing(tokens: list[str]) -> list[str]:
    """Return the query with each SUM and AVG as 0 where it has no values. Virtuoso leaves it unbound.

    The groups of a GROUP BY are never empty, and Virtuoso fails on some of them if they are written in this way.
    """
    if tokens.count("GROUP") == tokens.count("SELECT"):
        return tokens
    written: list[str] = []
    rest = tokens
    while rest:
        token, *rest = rest
        if token in ("SUM", "AVG"):
            argument, (_, *rest) = cut_at(")", rest[1:])
            written += ["COALESCE", "(", token, "(", *argument, ")", ",", "0", ")"]
        else:
            written.append(token)
    return written


def with_chinese_intact(tokens: list[str]) -> list[str]:
    return _with_texts_as_stored(_with_plain_separators(_with_patterns_by_character(tokens)))


def _with_patterns_by_character(tokens: list[str]) -> list[str]:
    """Return the query with the computed texts that REGEX searches put so that Virtuoso sees characters.

    It takes the result of STR or CONCAT for bytes, so `REGEX(STR(?title), "臺南")` would match nothing. A SUBSTR that
    keeps all of the text cures that.
    """
    computed = {following for token, following in pairwise(tokens) if token == "AS"}
    written: list[str] = []
    rest = tokens
    while rest:
        token, *rest = rest
        if token == "REGEX":
            arguments, after = cut_at(")", rest[1:])
            text, others = cut_at(",", arguments)
            if len(text) > 1 or text[0] in computed:
                rest = ["(", "SUBSTR", "(", *text, ",", "1", ")", *others, *after]
        written.append(token)
    return written


def _with_plain_separators(tokens: list[str]) -> list[str]:
    """GROUP_CONCAT's separator in ASCII, for `with_separators` to restore. Virtuoso would turn 、 into `?`."""
    tokens = list(tokens)
    for position in range(2, len(tokens) - 2):
        separator = tokens[position]
        is_given_a_name = tokens[position + 1 : position + 3] == [")", "AS"]
        if tokens[position - 2] == "SEPARATOR" and is_given_a_name and not separator.isascii():
            tokens[position] = f'"~duizhao-{json.loads(separator, strict=False).encode().hex()}~"'
    return tokens


def with_separators(text: str) -> str:
    return _STAND_IN.sub(lambda found: bytes.fromhex(found[1]).decode(errors="replace"), text)


def _with_texts_as_stored(tokens: list[str]) -> list[str]:
    """Return each Chinese text in an expression as STR(text@zh), which is the same text.

    Virtuoso holds a bare constant in another encoding than its data, so `STR(?name) IN ("甲", "乙")` would match
    nothing, and CONCAT would garble what it joins.
    """
    written: list[str] = []
    brackets: list[str] = []
    in_values = False
    for token in tokens:
        if token in ("(", "{"):
            brackets.append(token)
        elif token in (")", "}"):
            brackets.pop()
        in_values = token == "VALUES" or (in_values and token != "}")

        in_expression = brackets[-1:] == ["("] and not in_values
        if in_expression and token[0] == token[-1] == '"' and not token.isascii():
            written += ["STR", "(", f"{token}@zh", ")"]
        else:
            written.append(token)
    return written


def as_standard(text: str, datatype: str) -> str:
    """Virtuoso gives a duration as seconds with a stray fraction, and the year -0500 as -500."""
    if datatype == f"{XSD}duration" and "P" not in text:
        return f"PT{int(float(text))}S"
    if datatype in (f"{XSD}gYear", f"{XSD}gYearMonth", f"{XSD}date"):
        return _SHORT_YEAR.sub(lambda year: f"-{year[1]:0>4}", text)
    return text


class PortableQuery:
    """The query must have passed `sparql.check`. Raises QueryError if it asks for more than standard SPARQL."""

    def __init__(self, query: str, base: str, prefixes: Mapping[str, str]) -> None:
        respelt = Respelt(query, base, prefixes)
        self.base, self.variables = respelt.base, respelt.variables
        #: The IRIs after FROM and after FROM NAMED.
        self.default_graphs: list[str] = []
        self.named_graphs: list[str] = []

        tokens = self._without_dataset(respelt.tokens)
        self._guard(tokens)
        #: The whole query, without its dataset.
        self.text = spelt(tokens)
        #: Whether it does more than match patterns, which is all that every store does alike.
        self.computes = not _COMPUTING.isdisjoint(tokens) or any(map(_repeats, tokens, tokens[1:]))
        self.form, *rest = tokens
        if self.form not in ("SELECT", "ASK", "CONSTRUCT", "DESCRIBE"):
            raise not_portable()

        #: What is selected, constructed or described.
        self.head, body = _head_and_body(self.form, rest)
        self._body, limit = cut_at("LIMIT", with_values_inside(body))
        self._body += limit[2:]  # an OFFSET
        self._limit = int(limit[1]) if limit else None

    def order_to_apply(self) -> list[str]:
        """Return an ORDER BY clause that no LIMIT or OFFSET follows. Virtuoso then sorts long texts by their start."""
        _, order = cut_at("ORDER", self._body)
        return order if self.form == "SELECT" and self._limit is None and "OFFSET" not in order else []

    def _without_dataset(self, tokens: list[str]) -> list[str]:
        kept, rest = [], iter(tokens)
        for token in rest:
            if token != "FROM":
                kept.append(token)
            elif (graph := next(rest, "")) == "NAMED":
                self.named_graphs.append(next(rest, "")[1:-1])
            else:
                self.default_graphs.append(graph[1:-1])
        return kept

    def _guard(self, tokens: list[str]) -> None:
        """The respelt query is what the store gets, so it is checked in its own right."""
        if not self._parses(tokens) or sparql.has_dataset(spelt(tokens), self.base, {}):
            raise not_portable()

        for position, (token, following) in enumerate(pairwise([*tokens, ""])):
            if token.lower().startswith(EXTENSIONS):
                raise QueryError(Message("query.extension", iri=token))
            may_be_call = following == "(" and is_iri(token) and not token.startswith(f"<{XSD}")
            if may_be_call and not self._is_term(tokens[:position], tokens[position + 1 :]):
                raise QueryError(Message("query.extension", iri=token))

    def _is_term(self, before: list[str], after: list[str]) -> bool:
        """Return whether a variable could stand between these tokens, and a function could not."""
        return self._parses([*before, "?term", *after]) and not self._parses([*before, "COALESCE", *after])

    def _parses(self, tokens: list[str]) -> bool:
        try:
            sparql.check(spelt(tokens), self.base, {})
        except QueryError:
            return False
        return True

    def limit(self, rows_wanted: int | None) -> int | None:
        """Return the most solutions that the store is asked for."""
        wanted = {"ASK": 1, "SELECT": rows_wanted}.get(self.form)
        return min((limit for limit in (self._limit, wanted) if limit is not None), default=None)

    def select(self, limit: int | None, named: Sequence[str], nowhere: str) -> str:
        """Return the SELECT to send. A graph that is not `named` is asked for as `nowhere`, which is named but empty.

        Virtuoso would count one solution in it otherwise, and take any EXISTS about it to be true.
        """
        selected = self.head
        if self.form != "SELECT":
            selected = [*dict.fromkeys(token for token in self.head if token.startswith("?"))] or ["*"]
        tokens = ["SELECT", *selected, *self._body]
        if limit is not None:
            tokens += ["LIMIT", str(limit)]

        for position, (before, token) in enumerate(pairwise(tokens), 1):
            if before == "GRAPH" and is_iri(token) and token[1:-1] not in named:
                tokens[position] = f"<{nowhere}>"
        return f"BASE <{self.base}> {spelt(with_chinese_intact(with_sums_of_nothing(tokens)))}"


def _repeats(token: str, following: str) -> bool:
    """Return whether these two tokens may be a property path with `+`, `*` or `?`."""
    return following in ("+", "*", "?") and (is_iri(token) or token == ")")


def _head_and_body(form: str, tokens: list[str]) -> tuple[list[str], list[str]]:
    if form == "CONSTRUCT":
        if tokens[0] == "WHERE":  # the short form, whose pattern is its template
            return tokens[1 : tokens.index("}") + 1], tokens
        end = tokens.index("}") + 1
        return tokens[:end], tokens[end:]

    head, body = cut_at("WHERE", tokens)
    if not body:
        head, body = cut_at("{", tokens)
    if form == "DESCRIBE" and not all(token == "*" or token.startswith(("?", "<")) for token in head):
        raise not_portable()
    return head, body or ["{", "}"]
