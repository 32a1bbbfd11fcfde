"""The screen is a quick pass over a batch that finds which records break which of SHACL's common core constraints.

It gives no verdict of its own: it only sorts records into those that fail alike, so that pySHACL need see one of each
kind. It works on the lists that lifting and the rules have made already. Wherever it could disagree with pySHACL, it
raises `Unscreenable`, and pySHACL sees every record.
"""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from itertools import compress
from typing import NamedTuple

from duizhao.project.shapes import Shapes
from duizhao.project.vocabulary import node_name
from duizhao.rdf import ntriples
from duizhao.rdf.iris import RDF, RDFS, SH, XSD

#: A plain literal is its text. Any other term is its N-Triples, in bytes.
Node = str | bytes
#: A record's IRI → the ways in which it fails.
Failures = dict[bytes, set[Hashable]]

_REMARKS = {"name", "description", "message", "severity", "order", "group", "defaultValue", "deactivated"}
_STRUCTURE = {"targetClass", "path", "property", "flags", "qualifiedValueShape"}
_COUNTS = {"minCount", "maxCount", "qualifiedMinCount", "qualifiedMaxCount", "hasValue"}
_VALUE_TESTS = {
    "pattern", "minLength", "maxLength", "in", "nodeKind", "datatype", "class", "node", "not", "and", "or", "xone",
}  # fmt: skip
_FLAGS = {"i": re.IGNORECASE, "m": re.MULTILINE}
_DEEPEST = 12


class Unscreenable(Exception):
    """These shapes, or these values, must be left to pySHACL."""


class Column(NamedTuple):
    """Every statement with one predicate, as two lists of the same length."""

    subjects: Sequence[Node]
    values: Sequence[Node]


class Data:
    """The graph under test. `read` gives a predicate's statements, and is asked only once for each."""

    def __init__(self, records: list[bytes], classes: frozenset[str], read: Callable[[str], Column]) -> None:
        #: The records are the only instances of each of `classes`.
        self.records, self._classes, self._read = records, classes, read
        self._columns: dict[str, Column] = {}

    def column(self, predicate: str) -> Column:
        if predicate not in self._columns:
            self._columns[predicate] = self._read(predicate)
        return self._columns[predicate]

    def instances(self, name: str) -> set[Node]:
        if name in self._classes:
            return set(self.records)
        subclasses, parents = self.column(f"{RDFS}subClassOf")
        classes: set[Node] = {ntriples.iri(name)}
        while more := set(compress(subclasses, map(classes.__contains__, parents))) - classes:
            classes |= more
        subjects, types = self.column(f"{RDF}type")
        return set(compress(subjects, map(classes.__contains__, types)))


def column_in(document: bytes, predicate: str) -> Column:
    """Read one predicate's statements out of N-Triples."""
    found = [ntriples.terms(statement) for statement in ntriples.statements(ntriples.having(document, [predicate]))]
    return Column([terms[0] for terms in found], [_node(terms[2].decode()) for terms in found])


#: Finds, in the data, the focus nodes that break one constraint, each with the value at fault if there is one.
_Constraint = Callable[[Data, set[Node]], Iterable[tuple[Node, Node | None]]]
#: Finds those of some values that pass a test.
_Test = Callable[[Data, set[Node]], set[Node]]


class Screen:
    """Shapes compiled for screening. Making one raises `Unscreenable` if they go beyond what it knows."""

    def __init__(self, shapes: Shapes) -> None:
        self._shapes = shapes
        if not shapes.used <= _REMARKS | _STRUCTURE | _COUNTS | _VALUE_TESTS:
            raise Unscreenable
        self._targeted: list[tuple[str, list[_Constraint]]] = []
        for shape in shapes.graph.terms:
            if any(kind.endswith("#Class>") for kind in shapes.graph.values(shape, f"{RDF}type")):
                raise Unscreenable  # a shape that is also a class targets its own instances
            for target in shapes.says(shape, "targetClass"):
                self._targeted.append((ntriples.text_of(target), self._constraints(shape, 0)))

    def failures(self, data: Data) -> Failures:
        """Return the ways in which each record fails. One that fails in no way is left out."""
        found: Failures = defaultdict(set)
        for target, constraints in self._targeted:
            focus = data.instances(target)
            for constraint in constraints:
                for node, value in constraint(data, focus):
                    assert isinstance(node, bytes)
                    at_fault = None if value == node else value
                    found[ntriples.record_of(node)].add((constraint, node.partition(b"#")[2], at_fault))
        return found

    def _constraints(self, shape: str, depth: int) -> list[_Constraint]:
        shapes = self._shapes
        if depth > _DEEPEST:  # the shape refers to itself
            raise Unscreenable
        if not shapes.is_active(shape):
            return []

        path, uses = self._one(shape, "path"), shapes.uses(shape) if shape in shapes.graph.terms else set()
        if path and (not ntriples.is_iri(path) or "property" in uses):
            raise Unscreenable
        path = path and ntriples.text_of(path)

        found = [inner for name in shapes.properties_of(shape) for inner in self._constraints(name, depth + 1)]
        for name in sorted(uses & _VALUE_TESTS):
            found += [_each_value(path, self._test(shape, name, given, depth)) for given in shapes.says(shape, name)]
        for name in sorted(uses & _COUNTS):
            found += [self._count(shape, path, name, given, depth) for given in shapes.says(shape, name)]
        return found

    def _count(self, shape: str, path: str, name: str, given: str, depth: int) -> _Constraint:
        if name == "hasValue":
            return _counted(path, _among([given]), least=1)
        qualified = self._one(shape, "qualifiedValueShape")
        test = self._conforming(qualified, depth) if name.startswith("qualified") else None
        if name in ("minCount", "qualifiedMinCount"):
            return _counted(path, test, least=_number(given))
        return _counted(path, test, most=_number(given))

    def _test(self, shape: str, name: str, given: str, depth: int) -> _Test:
        text = ntriples.text_of(given)
        match name:
            case "pattern":
                return _text_test(_compiled(text, self._one(shape, "flags")).search)
            case "minLength" | "maxLength":
                limit = _number(given)
                return _text_test(lambda value: len(value) >= limit if name == "minLength" else len(value) <= limit)
            case "in":
                return _among(self._members(given))
            case "nodeKind":
                return lambda _, values: {value for value in values if _kind(value) in text.removeprefix(SH)}
            case "datatype":
                return lambda _, values: {value for value in values if _datatype(value) == text}
            case "class":
                return lambda data, values: values & data.instances(text)
            case "node":
                return self._conforming(given, depth)

        tests = [self._conforming(member, depth) for member in ([given] if name == "not" else self._members(given))]
        allowed = {"not": [0], "and": [len(tests)], "or": range(1, len(tests) + 1), "xone": [1]}[name]

        def combined(data: Data, values: set[Node]) -> set[Node]:
            passed = [test(data, values) for test in tests]
            return {value for value in values if sum(value in some for some in passed) in allowed}

        return combined

    def _conforming(self, shape: str, depth: int) -> _Test:
        if not shape:
            raise Unscreenable
        constraints = self._constraints(node_name(shape), depth + 1)
        return lambda data, values: values - {node for each in constraints for node, _ in each(data, values)}

    def _one(self, shape: str, name: str) -> str:
        first, *others = self._shapes.says(shape, name) or [""]
        if others:
            raise Unscreenable
        return first

    def _members(self, head: str) -> list[str]:
        graph, members = self._shapes.graph, list[str]()
        while head != f"<{RDF}nil>":
            first, rest = (graph.values(node_name(head), RDF + part) for part in ("first", "rest"))
            if len(first) != 1 or len(rest) != 1 or len(members) > len(graph.lines):
                raise Unscreenable
            members, head = members + first, rest[0]
        return members


def _each_value(path: str, test: _Test) -> _Constraint:
    """Make the constraint that every value of the path, or with no path the focus node itself, passes a test."""

    def constraint(data: Data, focus: set[Node]) -> Iterator[tuple[Node, Node]]:
        subjects, values = data.column(path) if path else (list(focus), list(focus))
        distinct = set(values)
        if failed := distinct - test(data, distinct):
            yield from (pair for pair in zip(subjects, values, strict=True) if pair[1] in failed and pair[0] in focus)

    return constraint


def _counted(path: str, test: _Test | None, least: int = 0, most: int | None = None) -> _Constraint:
    """Make the constraint that a path has at least, or at most, so many values that pass a test."""
    if not path:
        raise Unscreenable

    def constraint(data: Data, focus: set[Node]) -> Iterator[tuple[Node, None]]:
        subjects, values = data.column(path)
        if test:
            kept = list(map(test(data, set(values)).__contains__, values))
            subjects, values = list(compress(subjects, kept)), list(compress(values, kept))

        enough = least if most is None else most + 1
        having = focus if enough == 0 else set(subjects)
        if enough > 1:
            _refuse_typed(values)  # two spellings of one number may count once
            counts = Counter(subject for subject, _ in set(zip(subjects, values, strict=True)))
            having = {subject for subject, count in counts.items() if count >= enough}
        return ((node, None) for node in (focus - having if most is None else focus & having))

    return constraint


def _text_test(passes: Callable[[str], object]) -> _Test:
    def test(_: Data, values: set[Node]) -> set[Node]:
        return {value for value in values if passes(value if isinstance(value, str) else _text(value))}

    return test


def _among(terms: list[str]) -> _Test:
    members = set(map(_node, terms))
    has_typed = any(ntriples.datatype_of(term) for term in terms if ntriples.is_literal(term))

    def test(_: Data, values: set[Node]) -> set[Node]:
        if has_typed:
            _refuse_typed(values)
        return values & members

    return test


def _node(term: str) -> Node:
    text = ntriples.plain_text(term)
    return term.encode() if text is None else text


def _text(value: bytes) -> str:
    _refuse_typed([value])
    if _kind(value) == "BlankNode":
        raise Unscreenable
    return ntriples.text_of(value.decode())


def _kind(value: Node) -> str:
    if isinstance(value, str) or value.startswith(b'"'):
        return "Literal"
    return "IRI" if value.startswith(b"<") else "BlankNode"


def _datatype(value: Node) -> str:
    _refuse_typed([value])  # pySHACL also asks whether it is well formed
    if isinstance(value, str):
        return f"{XSD}string"
    return f"{RDF}langString" if _kind(value) == "Literal" else ""


def _refuse_typed(values: Iterable[Node]) -> None:
    """rdflib respells typed literals, so only pySHACL can say how they compare."""
    if any(isinstance(value, bytes) and value.startswith(b'"') and value.endswith(b">") for value in values):
        raise Unscreenable


def _number(term: str) -> int:
    if not (text := ntriples.text_of(term)).isdecimal():
        raise Unscreenable  # pySHACL will report it
    return int(text)


def _compiled(pattern: str, flags: str) -> re.Pattern[str]:
    try:
        return re.compile(pattern, sum({_FLAGS[flag] for flag in flags and ntriples.text_of(flags)}))
    except (re.error, KeyError):  # pySHACL will report it
        raise Unscreenable from None
