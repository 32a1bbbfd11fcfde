"""Links that a rule could not well make: a record's licence, its counties and townships, and its point on the map."""

from __future__ import annotations

from collections import defaultdict
from functools import lru_cache

from duizhao.pipeline.crosswalk import Crosswalk
from duizhao.pipeline.lift import Lifted, LiftedBatch
from duizhao.project import Project
from duizhao.rdf.iris import PREFIXES, RDFS, XSD
from duizhao.rdf.names import area_links
from duizhao.rdf.ntriples import TYPE, line, part_of, text_of
from duizhao.values.licences import Licences
from duizhao.values.places.points import Point, point_in, point_of

_LICENSE = (f"<{PREFIXES['dcterms']}license>", f"<{PREFIXES['schema']}license>")


def add_lookups(project: Project, crosswalk: Crosswalk) -> None:
    """Add to the statements of records whose link rules have run."""
    batch = crosswalk.batch
    places = _lifted(batch, "place", "spatial")
    latitudes, longitudes, pairs = (_lifted(batch, term) for term in ("latitude", "longitude", "coordinates"))
    for mapped in crosswalk.records:
        links: list[bytes] = []
        for statement_of_rights in mapped.dc.get("rights", ()):
            links += _licence_links(project, statement_of_rights)
        for place in (*places.get(mapped.lifted, ()), *mapped.dc.get("coverage", ())):
            links += _area_links(project.base, place)
        mapped.lines += [line(mapped.lifted.subject, link) for link in links]

        record = mapped.lifted
        if record in latitudes or record in pairs:
            points = [*map(point_of, latitudes[record], longitudes[record]), *map(point_in, pairs[record])]
            if point := next(filter(None, points), None):
                mapped.lines += _point_lines(record, batch.core, point)


def licence_of(project: Project, text: str) -> str | None:
    """Return the IRI of the licence that a text names."""
    return next(iter(_licences(project).named_in(text)), None)


def _lifted(batch: LiftedBatch, *terms: str) -> dict[Lifted, list[str]]:
    """Return each record's texts under these core terms."""
    texts = defaultdict(list)
    for run in batch.having({batch.core + term for term in terms}):
        for node, text in zip(run.nodes, run.texts or (), strict=False):
            texts[node.owner].append(text)
    return texts


def _point_lines(record: Lifted, core: str, point: Point) -> list[bytes]:
    node, schema = part_of(record.subject, "point"), PREFIXES["schema"]
    facts = [f"{TYPE} <{schema}Place>"]
    facts += [f'<{schema}{axis}> "{number}"^^<{XSD}decimal>' for axis, number in point._asdict().items()]
    links = [line(record.subject, f"<{link}>".encode(), node) for link in (f"{core}point", f"{schema}spatialCoverage")]
    return links + [line(node, fact.encode()) for fact in facts]


@lru_cache(maxsize=4096)
def _licence_links(project: Project, text: str) -> list[bytes]:
    licences = _licences(project).named_in(text)
    return [f"{predicate} <{licence}>".encode() for licence in licences for predicate in _LICENSE]


@lru_cache(maxsize=20_000)
def _area_links(base: str, place: str) -> list[bytes]:
    return [link.encode() for link in area_links(base, place)]


@lru_cache(maxsize=64)
def _licences(project: Project) -> Licences:
    """Return the entries of ontology/licences.ttl, and any like them in the project's own vocabulary."""
    vocabulary, core = project.vocabulary, project.definition.core
    names: dict[str, list[str]] = {}
    for iri in vocabulary.terms:
        if vocabulary.values(iri, f"{core}shortName"):
            names[iri] = []
            for predicate in (f"{core}shortName", f"{RDFS}label", f"{core}licenceSpelling"):
                names[iri] += map(text_of, vocabulary.values(iri, predicate))
    return Licences(names)
