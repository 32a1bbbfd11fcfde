"""A screen for the plainest shapes, which only ask that a property be there, be absent, or match a pattern.

The union catalog's shapes are such. They can be checked on the lists that lifting and the rules have made already,
in a tenth of the time that it takes to hand the batch to another engine.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Hashable
from typing import NamedTuple

from duizhao.pipeline.crosswalk import Crosswalk
from duizhao.project import Project
from duizhao.project.shapes import Shapes
from duizhao.rdf.iris import RDF
from duizhao.rdf.ntriples import is_iri, text_of

_REMARKS = {"name", "description", "message", "severity", "order"}
#: A record's IRI → what was found in it.
Found = dict[bytes, set[Hashable]]


class _Check(NamedTuple):
    path: str
    required: bool
    forbidden: bool
    pattern: re.Pattern[str] | None


class PlainScreen:
    def __init__(self, checks: list[_Check]) -> None:
        self._checks = checks

    @classmethod
    def of(cls, project: Project) -> PlainScreen | None:
        """None unless all the project's shapes are plain, and apply to every record and to nothing else."""
        shapes, definition = project.shapes, project.definition
        if not shapes.used <= _REMARKS | {"targetClass", "property", "path", "minCount", "maxCount", "pattern"}:
            return None
        if any(rule.writes_any or f"{RDF}type" in rule.writes for rule in project.rules):
            return None

        classes = {f"{definition.core}Record", f"{definition.namespace}Record"} & project.vocabulary.terms.keys()
        checks = []
        for shape in shapes.graph.terms:
            targets = set(map(text_of, shapes.says(shape, "targetClass")))
            if shapes.says(shape, "path") and not targets:
                checks.append(_check(shapes, shape))
            elif not targets <= classes or shapes.uses(shape) - _REMARKS - {"targetClass", "property"}:
                return None
        return cls(list(filter(None, checks))) if all(checks) else None

    def found(self, crosswalk: Crosswalk) -> Found | None:
        """None if the batch has values that cannot be read off so simply."""
        records = {lifted.subject for lifted in crosswalk.batch.records}
        values = {path: crosswalk.plain_values(path) for path in {check.path for check in self._checks}}

        found: Found = defaultdict(set)
        for number, check in enumerate(self._checks):
            if (plain := values[check.path]) is None:
                return None
            if check.required:
                for record in records.difference(plain.subjects):
                    found[record].add((number, None))
            if check.forbidden:
                for record in plain.subjects:
                    found[record].add((number, True))
            if check.pattern and not all(map(check.pattern.search, plain.texts)):
                for record, text in zip(*plain, strict=True):
                    if not check.pattern.search(text):
                        found[record].add((number, text))
        return found


def _check(shapes: Shapes, shape: str) -> _Check | None:
    paths, patterns = shapes.says(shape, "path"), shapes.says(shape, "pattern")
    least = [text_of(count) for count in shapes.says(shape, "minCount")]
    most = [text_of(count) for count in shapes.says(shape, "maxCount")]
    if len(paths) > 1 or len(patterns) > 1 or least not in ([], ["1"]) or most not in ([], ["0"]):
        return None
    if not is_iri(paths[0]) or shapes.says(shape, "property"):
        return None

    try:
        pattern = re.compile(text_of(patterns[0])) if patterns else None
    except re.error:  # pySHACL will report it
        return None
    return _Check(text_of(paths[0]), bool(least), bool(most), pattern)
