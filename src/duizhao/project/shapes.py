"""A project's SHACL shapes, and what can be read off them without validating."""

import re
from pathlib import Path

from duizhao.errors import nearest
from duizhao.messages import CHINESE, ENGLISH, Message, bilingual
from duizhao.model import ELEMENTS
from duizhao.project.files import BUNDLED, File
from duizhao.project.vocabulary import Vocabulary, node_name
from duizhao.rdf.iris import DC, RDF, RDFS, SH
from duizhao.rdf.ntriples import is_iri, split, text_of

#: SHACL terms with which a verdict may rest on a property that no shape names.
_OPEN = {"closed", "sparql", "target", "targetNode", "validator", "nodeValidator", "propertyValidator"}


class Shapes:
    def __init__(self, base: str, files: list[File]) -> None:
        self._files = files
        self.paths = [file.path for file in files]
        self.graph = Vocabulary(base, *files)
        self.document = self.graph.document
        triples = list(split(self.document))
        #: The local names of the SHACL properties that the shapes use.
        self.used = {name for shape in self.graph.terms for name in self.uses(shape)}

        #: The only predicates that can affect a verdict, or None if any might.
        self.reads: frozenset[str] | None = None
        if not self.used & _OPEN:
            named = [text_of(value) for _, _, value in triples if is_iri(value)]
            self.reads = frozenset([*named, f"{RDF}type", f"{RDFS}subClassOf"])

        required = self._required_paths()
        self.required = [element for element in ELEMENTS if DC + element in required]

    def says(self, shape: str, name: str) -> list[str]:
        """Return a shape's values for one SHACL property, in N-Triples syntax."""
        return self.graph.values(shape, SH + name)

    def uses(self, shape: str) -> set[str]:
        """Return the local names of a shape's SHACL properties."""
        return {predicate.removeprefix(SH) for predicate in self.graph.terms[shape] if predicate.startswith(SH)}

    def properties_of(self, shape: str) -> list[str]:
        return [node_name(value) for value in self.says(shape, "property")]

    def description(self, shape: str) -> Message | None:
        """Return a shape's `sh:description` in both languages, if it has one."""
        english, chinese = (self.graph.text(shape, f"{SH}description", language) for language in (ENGLISH, CHINESE))
        return bilingual(english, chinese) if english else None

    def unknown_terms(self) -> list[Message]:
        """Return a warning for each `sh:` term that SHACL does not have. A validator passes over those in silence."""
        if all(Path(file.path).is_relative_to(BUNDLED / "shapes") for file in self._files):
            return []  # the bundled ones are right, and rdflib is slow to import
        from rdflib.namespace import SH as KNOWN

        terms = (text_of(term) for triple in split(self.document) for term in triple[1:] if is_iri(term))
        found = []
        for name in dict.fromkeys(term.removeprefix(SH) for term in terms if term.startswith(SH) and term not in KNOWN):
            written = re.compile(rf"[:#]{re.escape(name)}\b")
            for file in self._files:
                if match := written.search(file.text):
                    hint = nearest(name, (str(known).removeprefix(SH) for known in dir(KNOWN)))
                    line = file.text.count("\n", 0, match.start()) + 1
                    found.append(Message("shapes.unknown-term", file=file.path, line=line, name=name, hint=hint))
        return found

    def is_active(self, shape: str) -> bool:
        return not any(text_of(value) in ("true", "1") for value in self.says(shape, "deactivated"))

    def _required_paths(self) -> set[str]:
        """Return what a record cannot pass without: only shapes that hang directly on a target count, not on sh:or."""
        targeted = [shape for shape in self.graph.terms if self.says(shape, "targetClass") and self.is_active(shape)]
        paths: set[str] = set()
        for owner in targeted:
            for shape in filter(self.is_active, self.properties_of(owner)):
                demands = any(text_of(count) != "0" for count in self.says(shape, "minCount"))
                if demands and self.says(shape, "severity") in ([], [f"<{SH}Violation>"]):
                    paths.update(map(text_of, self.says(shape, "path")))
        return paths
