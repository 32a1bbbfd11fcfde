"""What a query reads, and whether it asks for anything that Virtuoso 7.2 is known to answer wrongly."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from rdflib import XSD, Literal, URIRef, Variable
from rdflib.paths import MulPath, NegatedPath, Path
from rdflib.plugins.sparql.algebra import translateQuery
from rdflib.plugins.sparql.parser import parseQuery
from rdflib.plugins.sparql.parserutils import CompValue

from duizhao.rdf.iris import DCTERMS, SCHEMA, namespace

_TIMES = {*(DCTERMS + name for name in ("date", "created", "issued")), f"{SCHEMA}duration"}
_TIME_TYPES = {XSD.date, XSD.dateTime, XSD.gYear, XSD.gYearMonth, XSD.duration, XSD.dayTimeDuration}
#: What may be done to a date or a duration, since it does not look at the value.
_HARMLESS = {"Aggregate_Count", "Aggregate_Sample", "Builtin_BOUND", "Builtin_DATATYPE", "Builtin_isLITERAL"}
_OPERATIONS = ("Builtin_", "Aggregate_", "Function", "Relational", "Additive", "Multiplicative", "Unary")
_TESTS = {
    "RelationalExpression", "ConditionalAndExpression", "ConditionalOrExpression", "UnaryNot", "Builtin_BOUND",
    "Builtin_REGEX", "Builtin_CONTAINS", "Builtin_STRSTARTS", "Builtin_STRENDS", "Builtin_EXISTS", "Builtin_NOTEXISTS",
    "Builtin_isIRI", "Builtin_isURI", "Builtin_isLITERAL", "Builtin_isNUMERIC", "Builtin_sameTerm",
    "Builtin_LANGMATCHES",
}  # fmt: skip


class Analysis:
    """The query must be valid, with every IRI in full. Raises ValueError if rdflib cannot read it all the same."""

    def __init__(self, query: str, base: str) -> None:
        try:
            self._nodes = list(_walk(translateQuery(parseQuery(query)).algebra))
        except Exception as error:  # rdflib raises a bare Exception for what it does not support
            raise ValueError(query) from error

        core = namespace(base, "core")
        self._numbers = {core + name for name in ("earliestYear", "latestYear", "seconds", "position")}
        self._numbers |= {f"{SCHEMA}latitude", f"{SCHEMA}longitude"}
        self._triples = [triple for node in self._nodes for triple in _triples(node)]
        #: Each variable that is only ever an object → the predicates that give its values. None stands for any.
        self._sources: dict[Variable, set[str | None]] = defaultdict(set)
        subjects = {subject for subject, _, _ in self._triples}
        for _, predicate, value in self._triples:
            if isinstance(value, Variable) and value not in subjects:
                self._sources[value].update(_predicates(predicate))

    def predicates(self) -> set[str] | None:
        """Return the only predicates that can affect the answer, or None if any might."""
        found = {iri for _, predicate, _ in self._triples for iri in _predicates(predicate)}
        return None if None in found else {iri for iri in found if iri}

    def fault(self) -> str:
        """Return the name of a fault that the query would meet in Virtuoso, or nothing."""
        return next(filter(None, map(self._fault, self._nodes)), "")

    def _fault(self, node: CompValue) -> str:
        operands = [operand for part in node.values() for operand in (part if isinstance(part, list) else [part])]
        if node.name.startswith(_OPERATIONS) and node.name not in _HARMLESS:
            # The text of a date is right. That of a duration is not.
            times = {f"{SCHEMA}duration"} if node.name == "Builtin_STR" else _TIMES
            if any(self._is_time(operand, times) for operand in operands):
                return "time"
        if node.name == "OrderCondition" and self._is_time(node["expr"], _TIMES):
            return "time"

        is_ordered = node.name in ("Aggregate_Min", "Aggregate_Max") or str(node.get("op"))[:1] in ("<", ">")
        if is_ordered and any(map(self._may_be_text, operands)):
            return "text-order"
        if node.name == "MultiplicativeExpression" and "/" in node["op"] and not any(map(_is_decimal, operands)):
            return "division"
        if node.name == "Extend" and getattr(node["expr"], "name", "") in _TESTS:
            return "boolean"
        if node.name == "Builtin_REPLACE" and (not str(node["replacement"]).isascii() or _is_recast(node["arg"])):
            return "replace"
        if node.name in ("Builtin_IRI", "Builtin_URI") and isinstance(node["arg"], Literal) and ":" not in node["arg"]:
            return "relative-iri"
        if any(getattr(operand, "datatype", operand) in (XSD.double, XSD.float) for operand in _terms(operands)):
            return "double"
        return ""

    def _is_time(self, operand: Any, predicates: set[str]) -> bool:
        if isinstance(operand, Variable):
            return not predicates.isdisjoint(self._sources.get(operand, ()))
        return isinstance(operand, Literal) and operand.datatype in _TIME_TYPES

    def _may_be_text(self, operand: Any) -> bool:
        return isinstance(operand, Variable) and not self._sources.get(operand, set()) <= self._numbers


def _is_recast(text: Any) -> bool:
    """Say whether this is `xsd:string(…)`, or STR in another case. Virtuoso's REPLACE cuts those in mid-character."""
    name = getattr(text, "name", "")
    if name in ("Builtin_LCASE", "Builtin_UCASE"):
        return getattr(text["arg"], "name", "") == "Builtin_STR"
    return name == "Function" and text["iri"] == XSD.string


def _walk(node: Any) -> Iterator[CompValue]:
    if isinstance(node, CompValue):
        yield node
        # rdflib keeps the translated pattern of an EXISTS as an attribute.
        yield from _walk([*node.values(), vars(node).get("graph")])
    elif isinstance(node, list):
        for item in node:
            yield from _walk(item)


def _triples(node: CompValue) -> list[tuple[Any, Any, Any]]:
    if node.name == "BGP":
        return list(node["triples"])
    if node.name == "TriplesBlock":  # not translated, and so still flat
        flat = [term for group in node["triples"] for term in group]
        return list(zip(flat[0::3], flat[1::3], flat[2::3], strict=True))
    return []


def _predicates(path: Any) -> set[str | None]:
    """A path that may be empty matches every node of the graph, so any predicate bears on it."""
    if isinstance(path, URIRef):
        return {str(path)}
    if not isinstance(path, Path) or isinstance(path, NegatedPath) or (isinstance(path, MulPath) and path.zero):
        return {None}
    parts = getattr(path, "args", None) or [getattr(path, "path", None) or getattr(path, "arg", None)]
    return {predicate for part in parts for predicate in _predicates(part)}


def _terms(operands: list[Any]) -> list[URIRef | Literal]:
    return [operand for operand in operands if isinstance(operand, URIRef | Literal)]


def _is_decimal(operand: Any) -> bool:
    if isinstance(operand, CompValue):
        is_cast = operand.name == "Function" and operand["iri"] == XSD.decimal
        return is_cast or any(map(_is_decimal, operand.values()))
    if isinstance(operand, list):
        return any(map(_is_decimal, operand))
    return isinstance(operand, Literal) and operand.datatype == XSD.decimal
