"""A project's SHACL shapes, and what can be read off them without validating."""

import re

from duizhao.model import ELEMENTS
from duizhao.project.files import File
from duizhao.project.vocabulary import Vocabulary
from duizhao.rdf.iris import DC, RDF, RDFS, SH
from duizhao.rdf.ntriples import split, text_of

#: SHACL terms that look only at the properties that a shape names, and on which the differential
#: test shows that the native engine agrees with pySHACL.
_SCREENABLE = {
    "targetClass", "property", "path", "name", "description", "message", "severity", "order", "minCount",
    "maxCount", "minLength", "maxLength", "pattern", "in", "hasValue", "nodeKind", "not", "and", "or", "node",
    "qualifiedValueShape", "qualifiedMinCount", "qualifiedMaxCount",
}  # fmt: skip
#: Syntax on which Python's and Rust's regular expressions differ.
_UNPORTABLE = re.compile(r"\\[^sSdnt.\\()\[\]{}|*+?^$/-]|\[[^\]]*\[|&&|--|~~|\(\?|[*+?}]\+")


class Shapes:
    def __init__(self, base: str, files: list[File]) -> None:
        self.paths = [file.path for file in files]
        graph = Vocabulary(base, *files)
        self.document = "\n".join(graph.lines) + "\n"
        triples = list(split(self.document))
        used = {p[len(SH) + 1 : -1] for _, p, _ in triples if p.startswith(f"<{SH}")}
        self.screenable = (
            used <= _SCREENABLE
            and not any(p == f"<{SH}pattern>" and _UNPORTABLE.search(text_of(o)) for _, p, o in triples)
            and not any(p == f"<{SH}path>" and o[0] != "<" for _, p, o in triples)
        )
        #: The only predicates that can affect a verdict, or None if any might.
        self.reads: frozenset[bytes] | None = None
        if not used & {"closed", "sparql", "target", "validator", "nodeValidator", "propertyValidator"}:
            named = [o for _, _, o in triples if o[0] == "<"]
            self.reads = frozenset(map(str.encode, [*named, f"<{RDF}type>", f"<{RDFS}subClassOf>"]))
        required = {
            text_of(path)
            for shape in graph.terms
            for path in graph.values(shape, f"{SH}path")
            if any(text_of(count) != "0" for count in graph.values(shape, f"{SH}minCount"))
            and graph.values(shape, f"{SH}severity") in ([], [f"<{SH}Violation>"])
            and _always_applies(graph, shape)
        }
        self.required = [element for element in ELEMENTS if DC + element in required]


def _always_applies(graph: Vocabulary, shape: str) -> bool:
    """Whether a property shape hangs directly on a shape with a target, not under sh:or or the like."""
    return any(
        graph.values(owner, f"{SH}targetClass")
        and shape in (v.strip("<>") for v in graph.values(owner, f"{SH}property"))
        for owner in graph.terms
    )
