"""Links that come from tables too big to load with each batch: a record's licence, counties and townships."""

from __future__ import annotations

from collections import defaultdict
from functools import lru_cache

from duizhao.pipeline.crosswalk import Crosswalk
from duizhao.pipeline.lift import Lifted, LiftedBatch
from duizhao.project import Project
from duizhao.rdf.iris import PREFIXES, RDFS
from duizhao.rdf.names import area_links
from duizhao.rdf.ntriples import line, text_of
from duizhao.values.licences import Licences

_LICENSE = (f"<{PREFIXES['dcterms']}license>", f"<{PREFIXES['schema']}license>")


def add_lookups(project: Project, crosswalk: Crosswalk) -> None:
    """Add to the statements of records whose link rules have run."""
    places = _lifted_places(crosswalk.batch)
    for mapped in crosswalk.records:
        links: list[bytes] = []
        for statement_of_rights in mapped.dc.get("rights", ()):
            links += _licence_links(project, statement_of_rights)
        for place in (*places.get(mapped.lifted, ()), *mapped.dc.get("coverage", ())):
            links += _area_links(project.base, place)
        mapped.lines += [line(mapped.lifted.subject, link) for link in links]


def licence_of(project: Project, text: str) -> str | None:
    """The IRI of the licence that a text names."""
    return next(iter(_licences(project).named_in(text)), None)


def _lifted_places(batch: LiftedBatch) -> dict[Lifted, list[str]]:
    places = defaultdict(list)
    for run in batch.having({f"{batch.core}place", f"{batch.core}spatial"}):
        for node, text in zip(run.nodes, run.texts or (), strict=False):
            places[node.owner].append(text)
    return places


@lru_cache(maxsize=4096)
def _licence_links(project: Project, text: str) -> list[bytes]:
    licences = _licences(project).named_in(text)
    return [f"{predicate} <{licence}>".encode() for licence in licences for predicate in _LICENSE]


@lru_cache(maxsize=20_000)
def _area_links(base: str, place: str) -> list[bytes]:
    return [link.encode() for link in area_links(base, place)]


@lru_cache(maxsize=64)
def _licences(project: Project) -> Licences:
    """The entries of ontology/licences.ttl, and any like them in the project's own vocabulary."""
    vocabulary, core = project.vocabulary, project.definition.core
    names: dict[str, list[str]] = {}
    for iri in vocabulary.terms:
        if vocabulary.values(iri, f"{core}shortName"):
            names[iri] = []
            for predicate in (f"{core}shortName", f"{RDFS}label", f"{core}licenceSpelling"):
                names[iri] += map(text_of, vocabulary.values(iri, predicate))
    return Licences(names)
