"""Asking pySHACL about records, and turning its results into findings. It is imported late, since that is slow."""

from __future__ import annotations

import logging
from collections import defaultdict
from dataclasses import replace
from typing import Any, NamedTuple

from duizhao.errors import DuizhaoError
from duizhao.messages import Message, bilingual, joined, verbatim
from duizhao.model import Finding, Severity
from duizhao.pipeline.lift import Lifted
from duizhao.project import Project
from duizhao.project.fields import Field
from duizhao.project.shapes import Shapes
from duizhao.rdf import ntriples
from duizhao.rdf.iris import DC, SH
from duizhao.values.dates import interpret
from duizhao.values.text import shorten

_SEVERITIES: dict[str, Severity] = {f"{SH}Warning": "warning", f"{SH}Info": "info"}


class Result(NamedTuple):
    """A SHACL result. `message` is the shape's own, if it has one."""

    severity: Severity
    path: str
    component: str
    shape: str
    message: str
    value: str


class PyShacl:
    """Shapes as pySHACL reads them."""

    def __init__(self, shapes: Shapes) -> None:
        from rdflib import Namespace

        logging.getLogger("rdflib.term").setLevel(logging.CRITICAL)  # ill-typed literals are for shapes to report
        self._files, self._shapes, self._sh = shapes.paths, _graph(shapes.document), Namespace(SH)

    def results(self, document: str) -> dict[bytes, set[Result]]:
        """Return the results of validating N-Triples, by the IRI of the record that each concerns."""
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


def findings_of(project: Project, lifted: Lifted, result: Result) -> list[Finding]:
    record = lifted.record
    element = result.path.removeprefix(DC) if result.path.startswith(DC) else ""
    fields = project.sources_of(element) if element else project.fields_behind([result.path])
    blank = Finding(result.severity, joined(), joined(), record.place, record.key, element)
    blank = replace(blank, value=result.value, path=result.path, shape=result.shape, component=result.component)

    if element and _constraint(result) == "MinCount" and result.severity == "violation" and not result.message:
        return [_missing(project, lifted, blank, fields)]
    if result.path == f"{project.definition.core}unreadDate" and (found := _unread_dates(lifted, blank, fields)):
        return found
    return [_broken(lifted, blank, fields, result)]


def _constraint(result: Result) -> str:
    return result.component.removeprefix(SH).removesuffix("ConstraintComponent")


def _columns(lifted: Lifted, fields: list[Field]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(map(lifted.cells.column, fields)))


def _missing(project: Project, lifted: Lifted, blank: Finding, fields: list[Field]) -> Finding:
    """A required element has no value."""
    element, empty = blank.element, [field for field in fields if not lifted.filled(field)]
    message = Message("lifting.required", record=blank.key, element=element, name=Message(f"elements.{element}"))
    if empty:
        message = Message("lifting.empty-so", problem=message)
    elif fields:
        message = Message("lifting.no-value-so", problem=message)

    cause = Message("lifting.required-cause", element=element, name=Message(f"elements.{element}"))
    return replace(blank, cause=cause, message=message, columns=_columns(lifted, empty or fields))


def _unread_dates(lifted: Lifted, blank: Finding, fields: list[Field]) -> list[Finding]:
    """Return each date that cannot be read, with the advice that fits it."""
    found = []
    for field in fields:
        for text in lifted.texts(field):
            for part in field.parts(text):
                advice = interpret(part, field.era, field.date_forms).problem
                if advice and blank.value in ("", part):
                    message = Message("lifting.about-value", record=blank.key, problem=advice, value=shorten(part))
                    columns = _columns(lifted, [field])
                    found.append(replace(blank, cause=verbatim(advice), message=message, columns=columns, value=part))
    return found


def _broken(lifted: Lifted, blank: Finding, fields: list[Field], result: Result) -> Finding:
    """Describe any other result. It names the cells that the value quotes, or else those that are filled."""
    cells, value = lifted.cells, result.value
    quoted = [field for field in fields if any(text in value for text in cells.of(field))]
    fields = quoted or [field for field in fields if cells.filled(field)] or fields
    if not value and len(fields) == 1:
        value = "\n".join(cells.of(fields[0]))

    subject = f"dc:{blank.element}" if blank.element else result.path.rpartition("#")[2]
    cause = verbatim(result.message) or Message(
        "lifting.breaks", subject=subject or Message("privacy.the-record"), constraint=_constraint(result)
    )
    if value:
        message = Message("lifting.about-value", record=blank.key, problem=cause, value=shorten(value))
    else:
        message = Message("lifting.about", record=blank.key, problem=cause)
    return replace(blank, cause=cause, message=message, columns=_columns(lifted, fields), value=value)
