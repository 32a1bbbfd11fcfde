"""Listing all that an export holds, as jobs. A job whose version is that of the last export is not done again."""

from __future__ import annotations

import hashlib
import math
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import islice
from pathlib import Path
from urllib.parse import quote, urlencode

from duizhao import web
from duizhao.formats import plain_json
from duizhao.ledger import state as ledger_state
from duizhao.ledger.search.query import FACETS, Matches, Search, listings_of
from duizhao.ledger.search.sets import members
from duizhao.pipeline.intake.records import batched
from duizhao.rdf.iris import record_iri
from duizhao.rdf.names import KINDS, Name
from duizhao.site.catalogue import Catalogue, Item
from duizhao.site.export import media_files
from duizhao.site.settings import Settings
from duizhao.static_site import search_index
from duizhao.static_site.addresses import PAGE, Addresses, folded, is_safe, listing_file, stand_in, stand_ins
from duizhao.static_site.making import Choices, Job
from duizhao.web import feed, iiif
from duizhao.web.linked_data.discovery import SITEMAP_SIZE
from duizhao.web.pages import names, results

#: A project's list is written whole. Of any other, only so many pages are, and search in the browser gives the rest.
_LISTED_PAGES = 3
#: So many of a facet's commonest values get lists of their own.
_LISTED_VALUES = 30
_WEB = Path(web.__file__).parent


def _digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode("utf-8", "backslashreplace")).hexdigest()[:20]


@cache
def _code_version() -> str:
    """Return what stands for the code, the templates and the wording that make the files."""
    files = sorted(path for path in _WEB.parent.rglob("*") if path.is_file() and path.suffix != ".pyc")
    return _digest([(path.name, hashlib.sha256(path.read_bytes()).digest()) for path in files])


class Contents:
    def __init__(self, catalogue: Catalogue, settings: Settings, chosen: Choices) -> None:
        self._view, self._state, self._settings, self._chosen = catalogue, catalogue.state, settings, chosen
        state = catalogue.state
        #: Every item, tombstones too, so that a key keeps its file's name when its twin is withdrawn.
        self._items = catalogue.harvest("", (0, math.inf), 0, catalogue.last_id(), headers=True)
        self._live = {item.id: item for item in self._items if item.live}
        self._names = {
            kind: [label for label, _ in catalogue.names(kind, "", state.names.get(kind, 0))] for kind in KINDS
        }

        self.addresses = Addresses(state.base, chosen.forms, next(filter(self._names.get, KINDS), "name"))
        keys = defaultdict(list)
        for item in self._items:
            keys[f"/{item.project}"].append(item.key)
        self.addresses.stand_ins = {group: stand_ins(labels) for group, labels in (keys | self._names).items()}
        self._listed = dict(self._listings())
        self.addresses.fixed = dict(self._fixed())

        rules = [project.fingerprint for project in state.projects.values()]
        decisions = ledger_state.value(catalogue.db, "decisions")
        looks = (settings, self._logo(), chosen[1:], rules, state.base, state.repeated, state.authorities, decisions)
        #: Covers what every file may depend on. With the state's token, it covers everything.
        self._version = _digest(_code_version(), looks, self.addresses.stand_ins)
        self._whole = _digest(self._version, state.token)

    def _logo(self) -> str:
        path = self._chosen.site / self._settings.logo
        return _digest(path.read_bytes()) if self._settings.logo and path.is_file() else ""

    def _listings(self) -> Iterator[tuple[str, Matches]]:
        everything = Matches(self._view, Search())
        fields = [name for name, field in listings_of(self._view).fields.items() if field.field.facet]
        searches: dict[str, dict[str, str]] = {"search": {}}
        for facet in (*FACETS, *fields):
            counts = sorted(everything.counts(facet).items(), key=lambda counted: (-counted[1], counted[0]))
            values = [value for value, _ in counts[: None if facet == "project" else _LISTED_VALUES]]
            renamed = stand_ins(sorted(values))
            folder = f"browse/{facet if facet in FACETS else stand_in(facet)}"
            searches |= {f"{folder}/{renamed.get(value, value)}": {facet: value} for value in values}

        for folder, filters in searches.items():
            matches = Matches(self._view, Search(filters=filters))
            pages = max(1, math.ceil(matches.total / results.PAGE))
            self.addresses.listings[urlencode(filters)] = (
                folder,
                pages if "project" in filters else min(pages, _LISTED_PAGES),
            )
            yield urlencode(filters), matches

    def _fixed(self) -> Iterator[tuple[str, str]]:
        """Yield each URL that is neither a record's, a name's nor a list's, with its file."""
        state, settings = self._state, self._settings
        pages = ["quality", "names", *(f"project/{name}" for name in state.projects)]
        pages += ["about"] * bool(settings.about or settings.about_en)
        yield "", PAGE
        yield from ((url, f"{url}/{PAGE}") for url in pages)
        for kind, labels in self._names.items():
            for page in range(1, max(1, math.ceil(len(labels) / names.PAGE)) + 1):
                yield f"names?kind={kind}&page={page}", listing_file(f"names/{kind}", page)
        for name in ("core", *state.projects):
            yield f"ns/{name}", f"ns/{name}/{PAGE}"
            yield from ((file, file) for file in (f"ns/{name}.{form}" for form in ("ttl", "jsonld", "nt")))

        files = ["robots.txt", "sitemap.xml", ".well-known/void", "feed", *feed.paths(self._view)]
        files += ["dump/site.nq.gz", "dump/names.nt.gz", *(f"dump/{name}.nt.gz" for name in state.projects)]
        if (parts := math.ceil(self._view.last_id() / SITEMAP_SIZE)) > 1:
            files += [f"sitemap-{part}.xml" for part in range(1, parts + 1)]
        if "json" in self._chosen.forms:
            files += [plain_json.CONTEXT_PATH, plain_json.SCHEMA_PATH]
        if "iiif" in self._chosen.forms:
            files += iiif.collection_paths(self._view)
        files += ["theme.css"] * bool(settings.colour)
        yield from ((file, file) for file in files)
        if settings.logo or settings.colour:  # a host tells a picture's type by its extension
            yield "logo", f"logo{Path(settings.logo).suffix.lower() if self._logo() else '.svg'}"
        for name in state.projects:
            yield from (
                (file, file) for file in (f"union-catalog/{name}.dc.xml", f"union-catalog/{name}.dacatalog.zip")
            )

    def jobs(self) -> Iterator[Job]:
        view, addresses = self._view, self.addresses
        for url, file in addresses.fixed.items():
            yield Job("delivery" if url.startswith("union-catalog/") else "url", url, (file,), self._whole)
        shards = search_index.shards_for(len(self._live))
        yield Job("index", "", tuple(search_index.files(shards)), self._whole)
        yield Job(
            "hosts", "", ("Caddyfile", ".htaccess", "_headers", "_redirects", ".nojekyll", "404.html"), self._whole
        )
        for static in (_WEB / "static", Path(__file__).parent / "static"):
            for path in sorted(static.glob("*.*")):
                yield Job("copy", str(path), (f"static/{path.name}",), _code_version())

        yield from self._records()
        for chunk, numbers in _grouped(self._live, search_index.CARDS).items():
            yield Job("cards", ",".join(map(str, numbers)), (f"search/cards/{chunk}.json",), self._of(numbers))

        for query, matches in self._listed.items():
            folder, pages = addresses.listings[query]
            for page, numbers in enumerate(islice(batched(members(matches.records), results.PAGE), pages), 1):
                if page > 1:
                    url = f"search?{query}&page={page}".replace("?&", "?")
                    yield Job("url", url, (listing_file(folder, page),), self._of(numbers, matches.total, pages))
            yield Job("url", f"search?{query}", (listing_file(folder, 1),), self._whole)

        for kind, labels in self._names.items():
            for label in labels:
                holders = listings_of(view).holders(view.db, "", label)
                version = self._of(members(holders))
                url = Name(kind, label).iri("about/") + ".html"
                yield Job("name", url, (addresses.name(kind, label),), version)

    def _of(self, numbers: Iterable[int], *more: object) -> str:
        """Return the version of a file that shows these items."""
        shown = hashlib.sha256(b"".join([b"%d %b" % (number, self._live[number].digest) for number in numbers]))
        return _digest(self._version, shown.digest(), more)

    def _records(self) -> Iterator[Job]:
        addresses, base = self.addresses, self._state.base
        by_iri = {record_iri(base, item.project, item.key): item.id for item in self._live.values()}
        part_of = re.compile(rf"isPartOf> <({re.escape(base)}id/[^>]*)>")
        families, media, forms = _Families(), dict[str, None](), {}
        for project in self._state.projects:
            for item in self._view.published(project):
                for whole in part_of.findall(item.document) if b"isPartOf>" in item.rdf else ():
                    families.join(item.id, by_iri.get(whole, item.id))
                media |= dict.fromkeys(media_files(self._view, item) if b"/media/" in item.rdf else ())
                forms[item.id] = [
                    form for form in self._chosen.forms if form != "iiif" or iiif.has_manifest(base, item)
                ]

        yield from (Job("media", file, (file,), "") for file in media)
        versions = {first: self._of(numbers) for first, numbers in families.groups().items()}
        #: The folders of pages, as a file system that ignores case has them → as they are spelt.
        folders = {folded(path): path for path in (f"{item.project}/{item.key}" for item in reversed(self._items))}
        for number, item in self._live.items():
            files = [addresses.record(item.project, item.key, form) or "" for form in ("html", *forms[number])]
            version = _digest(self._version, item.digest, item.stamp, versions.get(families.first(number)))
            yield Job("record", str(number), (*files, *_nested(item, folders)), version)


def _nested(item: Item, folders: dict[str, str]) -> list[str]:
    """Many hosts decode the %2F in an IRI, so a key with slashes also gets a page in folders of those names."""
    parts = item.key.split("/")
    if (
        len(parts) < 2
        or not all(is_safe(part) and folded(part) != PAGE for part in parts)
        or len(quote(item.key)) > 200
    ):
        return []
    paths = [f"{item.project}/{'/'.join(parts[:end])}" for end in range(1, len(parts) + 1)]
    if any(folders.setdefault(folded(path), path) != path for path in paths):
        return []  # another key has these folders, in another case
    return [f"id/{item.project}/{item.key}/{PAGE}"]


def _grouped(numbers: Iterable[int], size: int) -> dict[int, list[int]]:
    groups = defaultdict(list)
    for number in numbers:
        groups[number // size].append(number)
    return groups


class _Families:
    """The records that are linked as parts and wholes. Each one's page shows others of its family."""

    def __init__(self) -> None:
        self._towards: dict[int, int] = {}

    def first(self, number: int) -> int:
        while (nearer := self._towards.get(number, number)) != number:
            self._towards[number] = number = self._towards.get(nearer, nearer)
        return number

    def join(self, one: int, other: int) -> None:
        first, last = sorted((self.first(one), self.first(other)))
        self._towards[first] = self._towards[last] = first

    def groups(self) -> dict[int, list[int]]:
        found = defaultdict(list)
        for number in sorted(self._towards):
            found[self.first(number)].append(number)
        return found
