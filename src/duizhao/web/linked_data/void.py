"""The site and its projects as datasets, in VoID and DCAT."""

from __future__ import annotations

from typing import NamedTuple
from urllib.parse import quote

from duizhao.project import Project
from duizhao.rdf import names
from duizhao.rdf.iris import DC, DCAT, DCTERMS, FOAF, VOID, XSD, names_graph, project_iri
from duizhao.rdf.names import Name
from duizhao.rdf.ntriples import integer, literal
from duizhao.site.catalogue import Catalogue, timestamp
from duizhao.site.settings import Settings

_SPACES = {"void": VOID, "dcat": DCAT, "foaf": FOAF, "vcard": "http://www.w3.org/2006/vcard/ns#"}
_MEDIA_TYPES = "https://www.iana.org/assignments/media-types/application/"


class _Dataset(NamedTuple):
    iri: str
    #: In N-Triples syntax.
    titles: list[str]
    triples: int
    entities: int
    commit: int
    dump: str


def prefixes(view: Catalogue) -> dict[str, str]:
    return view.state.prefixes | _SPACES


class Description:
    def __init__(self, view: Catalogue, settings: Settings) -> None:
        self._view, self._state, self._settings = view, view.state, settings
        self._prefixes = prefixes(view)
        self._lines: list[str] = []

        self._base = view.state.base
        self._document = f"{self._base}.well-known/void"
        self._site, self._publisher, self._contact = (
            f"{self._document}#{part}" for part in ("site", "publisher", "contact")
        )

    def as_ntriples(self) -> str:
        state, base = self._state, self._base
        self._say(self._document, "rdf:type", self._term("void:DatasetDescription"))
        self._say(self._document, "foaf:primaryTopic", f"<{self._site}>")
        self._agents()

        latest, named = max(state.stamps, default=0), sum(state.names.values())
        titles = ['"名稱"@zh-Hant', '"Names"@en']
        of_names = _Dataset(names_graph(base), titles, self._name_triples(), named, latest, "names.nt")
        self._subset(of_names)

        for project in state.projects.values():
            self._project(project)

        triples = of_names.triples + sum(stats["triples"] for stats in state.stats.values())
        records = sum(stats["records"] for stats in state.stats.values())
        self._dataset(_Dataset(self._site, [literal(self._settings.name)], triples, records, latest, "site.nq"))
        self._say(self._site, "rdf:type", self._term("dcat:Catalog"))
        self._say(self._site, "foaf:homepage", f"<{base}>")
        self._say(self._site, "void:uriSpace", literal(f"{base}id/"))

        return "".join(sorted(self._lines))

    def _term(self, name: str) -> str:
        prefix, _, rest = name.partition(":")
        return f"<{self._prefixes[prefix]}{rest}>"

    def _say(self, subject: str, predicate: str, *values: str) -> None:
        self._lines += [f"<{subject}> {self._term(predicate)} {value} .\n" for value in values]

    def _name_triples(self) -> int:
        """A name has a class and a label. Some places have more."""
        places = self._view.names("place", "", self._state.names.get("place", 0))
        of_places = sum(names.describe(self._base, Name("place", label)).count("\n") for label, _ in places)
        of_others = 2 * (sum(self._state.names.values()) - len(places))
        return of_places + of_others + self._view.authorities().count("\n")

    def _agents(self) -> None:
        settings = self._settings
        name = literal(settings.publisher or settings.name)

        self._say(self._publisher, "rdf:type", self._term("foaf:Agent"))
        self._say(self._publisher, "foaf:name", name)
        if settings.publisher_url:
            self._say(self._publisher, "foaf:homepage", f"<{settings.publisher_url}>")

        self._say(self._contact, "rdf:type", self._term("vcard:Kind"))
        self._say(self._contact, "vcard:fn", name)
        self._say(self._contact, "vcard:hasEmail", f"<mailto:{quote(settings.admin_email, safe='@+')}>")

    def _project(self, project: Project) -> None:
        base, name, definition = self._base, project.name, project.definition
        iri, stats = project_iri(base, name), self._state.stats[name]

        titles = [literal(definition.title) + (f"@{definition.language}" if definition.language else "")]
        if definition.title_en != definition.title:
            titles.append(f"{literal(definition.title_en)}@en")
        self._subset(_Dataset(iri, titles, stats["triples"], stats["records"], stats["commit"], f"{name}.nt"))

        descriptions = dict.fromkeys([definition.description, definition.description_en])
        self._say(iri, "dcterms:description", *(literal(text) for text in descriptions if text))
        self._say(iri, "void:uriSpace", literal(f"{base}id/{name}/"))
        self._say(iri, "void:vocabulary", f"<{base}ns/{name}>", f"<{base}ns/core>", f"<{DC}>", f"<{DCTERMS}>")

    def _subset(self, dataset: _Dataset) -> None:
        self._dataset(dataset)
        self._say(dataset.iri, "rdf:type", self._term("dcat:Dataset"))
        self._say(self._site, "void:subset", f"<{dataset.iri}>")
        self._say(self._site, "dcat:dataset", f"<{dataset.iri}>")

    def _dataset(self, dataset: _Dataset) -> None:
        iri, stamps = dataset.iri, self._state.stamps
        self._say(iri, "rdf:type", self._term("void:Dataset"))
        self._say(iri, "dcterms:title", *dataset.titles)
        self._say(iri, "dcterms:publisher", f"<{self._publisher}>")
        self._say(iri, "dcat:contactPoint", f"<{self._contact}>")
        self._licence(iri)

        self._say(iri, "void:triples", integer(dataset.triples))
        self._say(iri, "void:entities", integer(dataset.entities))
        self._say(iri, "void:sparqlEndpoint", f"<{self._base}sparql>")
        if dataset.commit in stamps:
            self._say(iri, "dcterms:modified", f'"{timestamp(stamps[dataset.commit])}"^^<{XSD}dateTime>')

        self._distribution(dataset)

    def _distribution(self, dataset: _Dataset) -> None:
        url = f"{self._base}dump/{dataset.dump}.gz"
        iri, syntax = f"{url}#distribution", "n-quads" if dataset.dump.endswith(".nq") else "n-triples"
        self._say(dataset.iri, "void:dataDump", f"<{url}>")
        self._say(dataset.iri, "dcat:distribution", f"<{iri}>")

        self._say(iri, "rdf:type", self._term("dcat:Distribution"))
        self._say(iri, "dcat:downloadURL", f"<{url}>")
        self._say(iri, "dcat:mediaType", f"<{_MEDIA_TYPES}{syntax}>")
        self._say(iri, "dcat:compressFormat", f"<{_MEDIA_TYPES}gzip>")
        self._licence(iri)

    def _licence(self, iri: str) -> None:
        """That of the metadata. The records' own licences are for the things that they describe."""
        if self._settings.license:
            self._say(iri, "dcterms:license", f"<{self._settings.license}>")
