"""A record as JSON-LD that can be used as ordinary JSON. One table gives its keys, its context and its schema.

A version only ever gains keys. Any other change makes a new version, and the old one stays.
"""

from __future__ import annotations

import re
from collections import defaultdict
from typing import Any, Literal, NamedTuple

from duizhao.formats.record import PublicRecord
from duizhao.model import to_json
from duizhao.rdf.iris import DC, DCTERMS, FOAF, OWL, RDF, RDFS, SCHEMA, SKOS, VOID, XSD, namespace
from duizhao.values.folding import fold
from duizhao.values.text import natural

CONTEXT_PATH = "context/record-v1.jsonld"
SCHEMA_PATH = "schema/record-v1.json"

Json = dict[str, Any]
Shape = Literal["text", "texts", "number", "iri", "iris", "codes", "names", "languages", "media", "document"]


class Key(NamedTuple):
    shape: Shape
    #: A prefixed name.
    predicate: str
    description: str
    #: The Dublin Core element whose text gives the order of these names.
    element: str = ""
    #: What a code is short for, when this is put before it.
    codes: str = ""


def _rest_of(element: str) -> Key:
    return Key("texts", f"dc:{element}", f"The Dublin Core values that are not just a label in `{element}`.")


KEYS = {
    "key": Key("text", "core:key", "Identifies the record within its project."),
    "project": Key("iri", "core:project", "The project's dataset."),
    "title": Key("texts", "dc:title", "Dublin Core titles."),
    "titleByLanguage": Key("languages", "dcterms:title", "The titles again, where they are in several languages."),
    "description": Key("texts", "dc:description", "Dublin Core descriptions."),
    "identifier": Key("texts", "dc:identifier", "Dublin Core identifiers."),
    "creator": Key("names", "dcterms:creator", "Who made it.", "creator"),
    "creatorText": _rest_of("creator"),
    "contributor": Key("names", "dcterms:contributor", "Who else had a part in it.", "contributor"),
    "contributorText": _rest_of("contributor"),
    "publisher": Key("names", "dcterms:publisher", "Who published it.", "publisher"),
    "publisherText": _rest_of("publisher"),
    "subject": Key("names", "dcterms:subject", "What it is about.", "subject"),
    "subjectText": _rest_of("subject"),
    "date": Key("texts", "dc:date", "Dublin Core dates."),
    "edtf": Key("texts", "core:edtf", "The dates that could be read, in the Extended Date/Time Format."),
    "earliestYear": Key("number", "core:earliestYear", "Absent where the start is open or unknown."),
    "latestYear": Key("number", "core:latestYear", "Absent where the end is open or unknown."),
    "seconds": Key("number", "core:seconds", "The playing time; the longest, if several are given."),
    "type": Key("codes", "dcterms:type", "DCMI Types, such as StillImage.", codes="http://purl.org/dc/dcmitype/"),
    "typeText": Key("texts", "dc:type", "Dublin Core types."),
    "language": Key("codes", "dcterms:language", "ISO 639-3 codes.", codes="http://lexvo.org/id/iso639-3/"),
    "languageText": Key("texts", "dc:language", "Dublin Core languages."),
    "format": Key("texts", "dc:format", "Dublin Core formats."),
    "source": Key("texts", "dc:source", "Dublin Core sources."),
    "relation": Key("texts", "dc:relation", "Dublin Core relations."),
    "series": Key("names", "dcterms:isPartOf", "The series that it is in.", "relation"),
    "parent": Key("iris", "dcterms:isPartOf", "The records that it is a part of."),
    "coverage": Key("texts", "dc:coverage", "Dublin Core coverage."),
    "place": Key("names", "dcterms:spatial", "The places that it is about.", "coverage"),
    "placeCreated": Key("names", "schema:locationCreated", "Where it was made or recorded.", "description"),
    "county": Key("names", "core:county", "The counties and cities of Taiwan that its places are in."),
    "township": Key("names", "core:township", "The townships and districts of Taiwan that its places are in."),
    "rights": Key("texts", "dc:rights", "Dublin Core rights."),
    "rightsHolder": Key("names", "dcterms:rightsHolder", "Who holds the rights.", "rights"),
    "license": Key("iris", "dcterms:license", "Licences and rights statements."),
    "page": Key("iris", "core:page", "The record's page at its archive."),
    "image": Key("iris", "schema:image", "Its pictures, in order."),
    "thumbnail": Key("iris", "core:thumbnail", "A small copy of its first picture, where this site holds one."),
    "media": Key("media", "schema:associatedMedia", "Its sound, film and PDF files, in order."),
    "sameAs": Key("iris", "owl:sameAs", "Its other IRIs, such as those that it had before the site moved."),
    "document": Key("document", "foaf:isPrimaryTopicOf", "When this description last changed, and its dataset."),
}


def prefixes(base: str) -> dict[str, str]:
    return {
        "core": namespace(base, "core"),
        "dc": DC,
        "dcterms": DCTERMS,
        "foaf": FOAF,
        "owl": OWL,
        "rdfs": RDFS,
        "schema": SCHEMA,
        "skos": SKOS,
        "void": VOID,
        "xsd": XSD,
    }


def context(base: str) -> Json:
    inner = {
        "id": "@id",
        "label": "rdfs:label",
        "match": {"@id": "skos:closeMatch", "@type": "@id", "@container": "@set"},
        "credit": {"@reverse": "core:agent", "@container": "@set"},
        "role": {"@id": "core:role", "@container": "@set"},
        "modified": {"@id": "dcterms:modified", "@type": "xsd:dateTime"},
        "dataset": {"@id": "void:inDataset", "@type": "@id"},
        "url": {"@id": "schema:contentUrl", "@type": "@id"},
        "mediaType": "schema:encodingFormat",
        "duration": {"@id": "schema:duration", "@type": "xsd:duration"},
        "poster": {"@id": "core:poster", "@type": "@id"},
    }
    terms = {name: _term(key) for name, key in KEYS.items()}
    return {"@context": {"@version": 1.1, **prefixes(base), **inner, **terms}}


def _term(key: Key) -> Json:
    term: Json = {"@id": key.predicate}
    if key.shape in ("iri", "iris"):
        term["@type"] = "@id"
    if key.shape == "codes":
        term |= {"@type": "@vocab", "@context": {"@vocab": key.codes}}
    if key.shape in ("texts", "iris", "codes", "names", "media"):
        term["@container"] = "@set"
    if key.shape == "languages":
        term["@container"] = ["@language", "@set"]
    return term


def array_of(item: Json) -> Json:
    return {"type": "array", "items": item}


def object_of(**properties: Json) -> Json:
    """Return the schema of an object that always has these keys."""
    return {"type": "object", "required": list(properties), "properties": properties}


TEXT = {"type": "string"}
IRI = {"type": "string", "format": "iri"}
INTEGER = {"type": "integer"}
_CREDIT = object_of(id=IRI, role=array_of(TEXT))
_SHAPES: dict[Shape, Json] = {
    "text": TEXT,
    "texts": array_of(TEXT),
    "number": INTEGER,
    "iri": IRI,
    "iris": array_of(IRI),
    "codes": array_of(TEXT),
    "names": array_of(object_of(id=IRI, label=TEXT, match=array_of(IRI))),
    "languages": {"type": "object", "additionalProperties": array_of(TEXT)},
    "media": array_of(
        object_of(id=IRI, url=IRI, mediaType=TEXT, duration=TEXT, poster=IRI) | {"required": ["id", "url"]}
    ),
    "document": object_of(id=IRI, modified={"type": "string", "format": "date-time"}, dataset=IRI),
}
#: The keys whose names have roles, and the property that leads to those.
CREDITED = {"creator": "creatorCredit", "contributor": "contributorCredit"}


def record_schema() -> Json:
    """Every key is always there, except that a number which the record lacks is left out."""
    properties: Json = {"@context": {"type": ["string", "array"]}, "id": IRI, "@type": array_of(TEXT)}
    for name, key in KEYS.items():
        shape = _SHAPES[key.shape]
        if name in CREDITED:
            shape = array_of(object_of(id=IRI, label=TEXT, match=array_of(IRI), credit=array_of(_CREDIT)))
        properties[name] = shape | {"description": key.description}

    optional = [name for name, key in KEYS.items() if key.shape == "number"]
    return {
        "title": "A record as plain JSON-LD, version 1",
        "type": "object",
        "required": [name for name in properties if name not in optional],
        "properties": properties,
    }


_RESERVED = frozenset(context("")["@context"])


def document(record: PublicRecord) -> bytes:
    return to_json(_PlainRecord(record).as_json()).encode()


class _PlainRecord:
    def __init__(self, record: PublicRecord) -> None:
        self._record, self._graph, self._dc = record, record.graph(whole=True), record.dc
        self._prefixes = prefixes(record.base)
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
                return [picture.url for picture in self._record.pictures]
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
            case "media":
                return self._media(predicate)
            case "document":
                return self._document(graph.iris(predicate)[-1])

    def _element(self, name: str, element: str, earlier: Json) -> list[str]:
        """Return the element's values in order, less those that its linked names have already said."""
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
        """Return, for each name's IRI, the role groups that it is in."""
        graph = self._graph
        found: dict[str, list[Json]] = defaultdict(list)
        for credit in sorted(graph.iris(predicate), key=natural):
            for agent in graph.iris(f"{graph.core}agent", credit):
                found[agent].append({"id": credit, "role": graph.strings(f"{graph.core}role", credit)})
        return found

    def _by_language(self, predicate: str) -> dict[str, list[str]]:
        """Return the record's texts by language. There are none for a record in one language."""
        text = "\n".join(self._dc.get("title", ()))
        found: dict[str, list[str]] = defaultdict(list)
        for value in sorted(self._graph.literals(predicate), key=lambda value: _place_in(text, value.value)):
            if value.language:
                found[value.language].append(value.value)
        return found if len(found) > 1 else {}

    def _media(self, predicate: str) -> list[Json]:
        """Of a file on another host, the playing time is not known, and perhaps not the type."""
        graph, found = self._graph, []
        parts = {url: part for part in graph.iris(predicate) for url in graph.iris(f"{SCHEMA}contentUrl", part)}
        for file in self._record.recordings:
            if part := parts.get(file.url):
                duration = next((time.value for time in graph.literals(f"{SCHEMA}duration", part)), "")
                facts = {"mediaType": file.media_type, "duration": duration, "poster": file.poster}
                found.append({"id": part, "url": file.url} | {name: fact for name, fact in facts.items() if fact})
        return found

    def _document(self, iri: str) -> Json:
        (modified,) = self._graph.literals(f"{DCTERMS}modified", iri)
        (dataset,) = self._graph.iris(f"{VOID}inDataset", iri)
        return {"id": iri, "modified": modified.value, "dataset": dataset}


def _code(iri: str, space: str) -> str:
    """Return the end of an IRI in that namespace, unless the context would read it as something else."""
    code = iri.removeprefix(space)
    return code if code.isalnum() and code not in _RESERVED else iri


def _place_in(text: str, label: str) -> int:
    """Return where the label stands by itself in the text; failing that, inside a longer word; failing that, at the
    end.
    """
    first = start = text.find(label)
    while start >= 0:
        end = start + len(label)
        if not text[start - 1 : start].isalnum() and not text[end : end + 1].isalnum():
            return start
        start = text.find(label, start + 1)
    return first if first >= 0 else len(text)
