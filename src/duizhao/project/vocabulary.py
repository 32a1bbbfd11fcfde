"""A vocabulary file, read for its terms, labels and look-up tables."""

from collections import defaultdict

from duizhao.project.files import File
from duizhao.rdf import ntriples
from duizhao.rdf.iris import RDFS


class Vocabulary:
    def __init__(self, base: str, *files: File) -> None:
        self.lines = [line for file in files for line in ntriples.from_turtle(file.text, base, file.path)]
        self.document = "".join(f"{line}\n" for line in self.lines)
        #: Subject IRI → predicate IRI → objects, in N-Triples syntax and file order.
        self.terms: dict[str, dict[str, list[str]]] = {}
        for subject, predicate, value in ntriples.split(self.document):
            self.terms.setdefault(node_name(subject), defaultdict(list))[node_name(predicate)].append(value)

    def values(self, term: str, predicate: str) -> list[str]:
        return self.terms.get(term, {}).get(predicate, [])

    def text(self, term: str, predicate: str, language: str) -> str:
        """Return a value in that language if there is one, else in any."""
        values = self.values(term, predicate)
        preferred = [value for value in values if ntriples.language_of(value).startswith(language[:2])]
        return ntriples.text_of((preferred or values)[0]) if values else ""

    def label(self, term: str, language: str) -> str:
        return self.text(term, f"{RDFS}label", language) or term.rpartition("#")[2].rpartition("/")[2]


def node_name(term: str) -> str:
    """Return what `Vocabulary.terms` calls a node: its IRI, or a blank node's label."""
    return ntriples.text_of(term) if ntriples.is_iri(term) else term
