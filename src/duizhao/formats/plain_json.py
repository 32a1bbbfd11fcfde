"""A record as JSON-LD that can be used as ordinary JSON. plain_terms.py lists its keys."""

from __future__ import annotations

import re
from collections import defaultdict

from duizhao.formats.plain_terms import CONTEXT_PATH, CREDITED, KEYS, Json, Key, context, prefixes
from duizhao.formats.record_graph import RecordGraph
from duizhao.model import DublinCore
from duizhao.rdf.iris import DC, DCTERMS, RDF, RDFS, SKOS, VOID, XSD
from duizhao.values.folding import fold
from duizhao.values.text import natural

_RESERVED = frozenset(context("")["@context"])


class PlainRecord:
    """`graph` must hold the labels of the record's names and the statements about its document."""

    def __init__(self, graph: RecordGraph, dc: DublinCore, images: list[str]) -> None:
        self._graph, self._dc, self._images = graph, dc, images
        self._prefixes = prefixes(graph.base)
        #: Keys with a value that the graph does not hold as a plain string.
        self._unstated: list[str] = []

    def as_json(self) -> Json:
        values: Json = {}
        for name, key in KEYS.items():
            if (value := self._value(name, key, values)) is not None:
                values[name] = value

        classes = [self._short(iri) for iri in self._graph.iris(f"{RDF}type")]
        return {"@context": self._context(), "id": self._graph.iri, "@type": classes, **values}

    def _context(self) -> object:
        """A rule may give a `dc:` value a language or a datatype. Its key then keeps its shape, but says nothing."""
        url = self._graph.base + CONTEXT_PATH
        return [url, dict.fromkeys(self._unstated)] if self._unstated else url

    def _short(self, iri: str) -> str:
        for prefix, space in self._prefixes.items():
            if iri.startswith(space) and iri.removeprefix(space).isalnum():
                return f"{prefix}:{iri.removeprefix(space)}"
        return iri

    def _value(self, name: str, key: Key, earlier: Json) -> object:
        graph = self._graph
        prefix, _, local = key.predicate.partition(":")
        predicate = self._prefixes[prefix] + local

        match key.shape:
            case "texts" if prefix == "dc":
                return self._element(name, local, earlier)
            case "texts":
                return graph.strings(predicate)
            case "text":
                return graph.strings(predicate)[0]
            case "iri":
                return graph.iris(predicate)[0]
            case "iris" if name == "image":
                return self._images
            case "iris":
                return graph.links(predicate)
            case "codes":
                return [_code(iri, key.codes) for iri in graph.iris(predicate)]
            case "number":
                return self._number(predicate)
            case "names":
                return self._names(name, key, predicate)
            case "languages":
                return self._by_language(predicate)
            case "document":
                return self._document(graph.iris(predicate)[-1])

    def _element(self, name: str, element: str, earlier: Json) -> list[str]:
        """The element's values in order, less those that its linked names have already said."""
        values = list(self._dc.get(element, ()))
        if name != element and KEYS[element].shape == "names":
            labels = {linked["label"] for linked in earlier[element]}
            values = [value for value in values if value not in labels]

        if values and not set(values) <= set(self._graph.strings(DC + element)):
            self._unstated.append(name)
        return values

    def _number(self, predicate: str) -> int | None:
        integers = [value for value in self._graph.literals(predicate) if value.datatype.value == f"{XSD}integer"]
        return max((int(value.value) for value in integers if re.fullmatch(r"-?\d{1,15}", value.value)), default=None)

    def _names(self, name: str, key: Key, predicate: str) -> list[Json]:
        graph = self._graph
        linked: list[Json] = [
            {"id": iri, "label": label, "match": graph.iris(f"{SKOS}closeMatch", iri)}
            for iri in graph.names(predicate)
            for label in graph.strings(f"{RDFS}label", iri)
        ]

        if name in CREDITED:
            credits = self._credits(graph.core + CREDITED[name])
            for entry in linked:
                entry["credit"] = credits[entry["id"]]

        if len(linked) > 1:
            text = fold("\n".join(self._dc.get(key.element, ())))
            linked.sort(key=lambda entry: _place_in(text, fold(entry["label"])))
        return linked

    def _credits(self, predicate: str) -> dict[str, list[Json]]:
        """For each name's IRI, the role groups that it is in."""
        graph = self._graph
        found: dict[str, list[Json]] = defaultdict(list)
        for credit in sorted(graph.iris(predicate), key=natural):
            for agent in graph.iris(f"{graph.core}agent", credit):
                found[agent].append({"id": credit, "role": graph.strings(f"{graph.core}role", credit)})
        return found

    def _by_language(self, predicate: str) -> dict[str, list[str]]:
        """Empty for a record in one language, whose `title` says it all."""
        text = "\n".join(self._dc.get("title", ()))
        found: dict[str, list[str]] = defaultdict(list)
        for value in sorted(self._graph.literals(predicate), key=lambda value: _place_in(text, value.value)):
            if value.language:
                found[value.language].append(value.value)
        return found if len(found) > 1 else {}

    def _document(self, iri: str) -> Json:
        (modified,) = self._graph.literals(f"{DCTERMS}modified", iri)
        (dataset,) = self._graph.iris(f"{VOID}inDataset", iri)
        return {"id": iri, "modified": modified.value, "dataset": dataset}


def _code(iri: str, space: str) -> str:
    """The end of an IRI in that namespace, unless the context would read it as something else."""
    code = iri.removeprefix(space)
    return code if code.isalnum() and code not in _RESERVED else iri


def _place_in(text: str, label: str) -> int:
    """Where the label stands by itself in the text; failing that, inside a longer word; failing that, at the end."""
    first = start = text.find(label)
    while start >= 0:
        end = start + len(label)
        if not text[start - 1 : start].isalnum() and not text[end : end + 1].isalnum():
            return start
        start = text.find(label, start + 1)
    return first if first >= 0 else len(text)
