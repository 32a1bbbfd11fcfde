"""A project's SHACL shapes, and what can be read off them without validating."""

import re

from duizhao.model import ELEMENTS
from duizhao.project.files import File
from duizhao.project.vocabulary import Vocabulary, node_name
from duizhao.rdf.iris import DC, RDF, RDFS, SH
from duizhao.rdf.ntriples import is_iri, split, text_of

#: SHACL terms that look only at the properties that a shape names, and on which the differential
#: test shows that the native engine agrees with pySHACL.
_SCREENABLE = {
    "targetClass", "property", "path", "name", "description", "message", "severity", "order", "minCount",
    "maxCount", "minLength", "maxLength", "pattern", "in", "hasValue", "nodeKind", "not", "and", "or", "node",
    "qualifiedValueShape", "qualifiedMinCount", "qualifiedMaxCount",
}  # fmt: skip
#: SHACL terms with which a verdict may rest on a property that no shape names.
_OPEN = {"closed", "sparql", "target", "targetNode", "validator", "nodeValidator", "propertyValidator"}
#: Syntax on which Python's and Rust's regular expressions differ.
_UNPORTABLE = re.compile(
    r"""\\[^sSdnt.\\()\[\]{}|*+?^$/-]   # most escapes
    | \[[^\]]*\[ | && | -- | ~~          # nested classes, and operations on them
    | \(\? | [*+?}]\+                    # extensions, and possessive repeats
    | (?<!\\)\{(?!\d+(?:,\d*)?\})        # a brace that Python takes literally, as in {1, 4}
    """,
    re.VERBOSE,
)


class Shapes:
    def __init__(self, base: str, files: list[File]) -> None:
        self.paths = [file.path for file in files]
        self.graph = Vocabulary(base, *files)
        self.document = self.graph.document
        triples = list(split(self.document))
        #: The local names of the SHACL properties that the shapes use.
        self.used = {name for shape in self.graph.terms for name in self.uses(shape)}

        self.screenable = self.used <= _SCREENABLE and all(map(self._is_portable, self.graph.terms))
        #: The only predicates that can affect a verdict, or None if any might.
        self.reads: frozenset[str] | None = None
        if not self.used & _OPEN:
            named = [text_of(value) for _, _, value in triples if is_iri(value)]
            self.reads = frozenset([*named, f"{RDF}type", f"{RDFS}subClassOf"])

        required = self._required_paths()
        self.required = [element for element in ELEMENTS if DC + element in required]

    def says(self, shape: str, name: str) -> list[str]:
        """A shape's values for one SHACL property, in N-Triples syntax."""
        return self.graph.values(shape, SH + name)

    def uses(self, shape: str) -> set[str]:
        """The local names of a shape's SHACL properties."""
        return {predicate.removeprefix(SH) for predicate in self.graph.terms[shape] if predicate.startswith(SH)}

    def properties_of(self, shape: str) -> list[str]:
        return [node_name(value) for value in self.says(shape, "property")]

    def _is_portable(self, shape: str) -> bool:
        patterns = map(text_of, self.says(shape, "pattern"))
        return all(map(is_iri, self.says(shape, "path"))) and not any(map(_UNPORTABLE.search, patterns))

    def _is_active(self, shape: str) -> bool:
        return not any(text_of(value) in ("true", "1") for value in self.says(shape, "deactivated"))

    def _required_paths(self) -> set[str]:
        """What a record cannot pass without: only shapes that hang directly on a target count, not on sh:or."""
        targeted = [shape for shape in self.graph.terms if self.says(shape, "targetClass") and self._is_active(shape)]
        paths: set[str] = set()
        for owner in targeted:
            for shape in filter(self._is_active, self.properties_of(owner)):
                demands = any(text_of(count) != "0" for count in self.says(shape, "minCount"))
                if demands and self.says(shape, "severity") in ([], [f"<{SH}Violation>"]):
                    paths.update(map(text_of, self.says(shape, "path")))
        return paths
