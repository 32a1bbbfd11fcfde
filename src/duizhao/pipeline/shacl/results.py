"""Asking pySHACL about some records. rdflib and pySHACL are imported late, since they take half a second."""

from __future__ import annotations

import logging
from collections import defaultdict
from typing import Any, NamedTuple

from duizhao.errors import DuizhaoError
from duizhao.messages import Message, bilingual
from duizhao.model import Severity
from duizhao.project.shapes import Shapes
from duizhao.rdf import ntriples
from duizhao.rdf.iris import SH

_SEVERITIES: dict[str, Severity] = {f"{SH}Warning": "warning", f"{SH}Info": "info"}


class Result(NamedTuple):
    """A SHACL result. `message` is the shape's own, if it has one."""

    severity: Severity
    path: str
    component: str
    shape: str
    message: str
    value: str


class Judge:
    def __init__(self, shapes: Shapes) -> None:
        from rdflib import Namespace

        logging.getLogger("rdflib.term").setLevel(logging.CRITICAL)  # ill-typed literals are for shapes to report
        self._files, self._shapes, self._sh = shapes.paths, _graph(shapes.document), Namespace(SH)

    def results(self, document: str) -> dict[bytes, set[Result]]:
        """The results of validating N-Triples, by the IRI of the record that each concerns."""
        data = _graph(document)
        report = self._report(data)

        found = defaultdict(set)
        for node in report.objects(None, self._sh.result):
            result, focus = self._result(report, node), report.value(node, self._sh.focusNode)
            holders = self._holders(data, focus, report.value(node, self._sh.sourceShape))
            for holder, predicate in holders:
                found[_record(holder)].add(result._replace(path=str(predicate), value=str(focus)))
            if _is_iri(focus) and not holders:
                found[_record(focus)].add(result)
        return found

    def _report(self, data: Any) -> Any:
        import pyshacl

        try:
            logging.getLogger("pyshacl-validate").disabled = True  # its log would repeat the error that is raised
            _, report, text = pyshacl.validate(data, shacl_graph=self._shapes, inplace=True)
            if not hasattr(report, "objects"):
                raise ValueError(text)
        except Exception as error:  # pySHACL lets parser and regex errors through as they are
            reason = str(getattr(error, "message", error)).split("\n")[0]
            raise DuizhaoError(Message("project.bad-shape", files=self._files, reason=reason)) from None
        return report

    def _result(self, report: Any, node: Any) -> Result:
        sh = self._sh
        shape, path = report.value(node, sh.sourceShape), report.value(node, sh.resultPath)
        focus, value = report.value(node, sh.focusNode), report.value(node, sh.value)
        if report.value(node, sh.sourceConstraint) is None:
            messages = self._shapes.objects(shape, sh.message)
        else:
            messages = report.objects(node, sh.resultMessage)

        return Result(
            severity=_SEVERITIES.get(str(report.value(node, sh.resultSeverity)), "violation"),
            path=str(path) if _is_iri(path) else "",
            component=str(report.value(node, sh.sourceConstraintComponent)),
            shape=str(shape) if _is_iri(shape) else "",
            message=_in_both_languages(list(messages)),
            value="" if value is None or value == focus else str(value),
        )

    def _holders(self, data: Any, focus: Any, shape: Any) -> list[tuple[Any, Any]]:
        """Who holds a node that a shape targets as a value, and by what property. The result is theirs.

        A record's own part needs no holder: its IRI says whose it is.
        """
        if _is_iri(focus) and any("#" in focus and _record(s) == _record(focus) for s in data.subjects(None, focus)):
            return []

        found = []
        for owner in self._shapes.transitive_subjects(self._sh.property, shape):
            for predicate in self._shapes.objects(owner, self._sh.targetObjectsOf):
                found += [(holder, predicate) for holder in data.subjects(predicate, focus)]
            if (owner, self._sh.targetNode, focus) in self._shapes:
                found += data.subject_predicates(focus)
        return found


def _in_both_languages(messages: list[Any]) -> str:
    if not messages:
        return ""
    english = min(messages, key=lambda text: (not (text.language or "en").startswith("en"), str(text)))
    chinese = min((str(text) for text in messages if (text.language or "").startswith("zh")), default="")
    return bilingual(str(english), chinese)


def _record(node: Any) -> bytes:
    return ntriples.record_of(ntriples.iri(node))


def _is_iri(node: Any) -> bool:
    from rdflib import URIRef

    return isinstance(node, URIRef)


def _graph(document: str) -> Any:
    """N-Triples as an rdflib graph. rdflib's own parser takes quadratic time over a long line."""
    from rdflib import BNode, Graph, Literal, URIRef

    def node(term: str) -> Any:
        if ntriples.is_iri(term):
            return URIRef(ntriples.text_of(term))
        if not ntriples.is_literal(term):
            return BNode(term.removeprefix("_:"))
        return Literal(ntriples.text_of(term), ntriples.language_of(term) or None, ntriples.datatype_of(term) or None)

    graph = Graph()
    for subject, predicate, value in ntriples.split(document):
        graph.add((node(subject), node(predicate), node(value)))
    return graph
