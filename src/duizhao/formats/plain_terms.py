"""The keys of plain JSON-LD. Its context and its JSON Schema are both made from this one table.

A version only ever gains keys. Any other change makes a new version, and the old one stays.
"""

from __future__ import annotations

from typing import Any, Literal, NamedTuple

from duizhao.rdf.iris import DC, DCTERMS, FOAF, RDFS, SCHEMA, SKOS, VOID, XSD, namespace

CONTEXT_PATH = "context/record-v1.jsonld"
SCHEMA_PATH = "schema/record-v1.json"

Json = dict[str, Any]
Shape = Literal["text", "texts", "number", "iri", "iris", "codes", "names", "languages", "document"]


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
    "document": Key("document", "foaf:isPrimaryTopicOf", "When this description last changed, and its dataset."),
}


def prefixes(base: str) -> dict[str, str]:
    return {
        "core": namespace(base, "core"),
        "dc": DC,
        "dcterms": DCTERMS,
        "foaf": FOAF,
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
    }
    terms = {name: _term(key) for name, key in KEYS.items()}
    return {"@context": {"@version": 1.1, **prefixes(base), **inner, **terms}}


def _term(key: Key) -> Json:
    term: Json = {"@id": key.predicate}
    if key.shape in ("iri", "iris"):
        term["@type"] = "@id"
    if key.shape == "codes":
        term |= {"@type": "@vocab", "@context": {"@vocab": key.codes}}
    if key.shape in ("texts", "iris", "codes", "names"):
        term["@container"] = "@set"
    if key.shape == "languages":
        term["@container"] = ["@language", "@set"]
    return term


def array_of(item: Json) -> Json:
    return {"type": "array", "items": item}


def object_of(**properties: Json) -> Json:
    """The schema of an object that always has these keys."""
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
