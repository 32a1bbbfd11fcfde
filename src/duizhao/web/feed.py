"""The change feed: a Linked Data Event Stream of Activity Streams events, after the cultural-heritage profile.

The root links to a page for each commit, and a large commit's page to blocks of it. An event is only ever added with
a new commit, and so on a new page. A client that has read a page never needs it again, even if it read during a load.
"""

from __future__ import annotations

import re
from collections.abc import Iterator

from flask import Blueprint, Response, abort

from duizhao.ledger import feed
from duizhao.messages import Message
from duizhao.rdf.iris import DCTERMS, RDF, SH, XSD, feed_iri, record_iri
from duizhao.rdf.ntriples import integer, literal
from duizhao.site.catalogue import Catalogue, timestamp
from duizhao.web.context import catalogue, runtime
from duizhao.web.responses import choose, reached_base, send_rdf

blueprint = Blueprint("feed", __name__)

#: The most events on a page.
PAGE_SIZE = 1000
_EXTENSIONS = ("ttl", "jsonld", "nt")
_PREFIXES = {
    "as": "https://www.w3.org/ns/activitystreams#",
    "dcterms": DCTERMS,
    "ldes": "https://w3id.org/ldes#",
    "rdf": RDF,
    "sh": SH,
    "tree": "https://w3id.org/tree#",
    "xsd": XSD,
}
_NAME = re.compile(r"\d{8}T\d{6}Z-(?P<commit>\d{1,15})(-(?P<block>[1-9]\d{0,11}))?", re.ASCII)


@blueprint.get("/feed")
@blueprint.get(f"/feed.<any({','.join(_EXTENSIONS)}):extension>")
def root(extension: str = "") -> Response:
    view = catalogue()
    page = _Page(view, "feed", extension)
    page.describe_stream(runtime().settings.name, runtime().settings.license)
    for commit in feed.commits(view.db):
        page.link(commit)
    return page.send()


@blueprint.get("/events/<name>")
@blueprint.get(f"/events/<name>.<any({','.join(_EXTENSIONS)}):extension>")
def events(name: str, extension: str = "") -> Response:
    view, found = catalogue(), _NAME.fullmatch(name)
    commit, block = (int(found["commit"]), int(found["block"] or 0)) if found else (0, 0)
    if commit not in view.state.stamps or name != _name(view, commit, block):
        abort(404, Message("media.no-events"))

    page = _Page(view, f"events/{name}", extension)
    page.say(page.node, "ldes:immutable", f'"true"^^<{XSD}boolean>')
    if block:
        page.list_events(commit, range((block - 1) * PAGE_SIZE + 1, block * PAGE_SIZE + 1))
    elif blocks := _blocks(view, commit):
        for block in blocks:
            page.link(commit, block)
    else:
        page.list_events(commit, range(1, view.last_id() + 1))

    response = page.send()
    response.headers["Cache-Control"] = "public, max-age=3600, immutable"
    return response


def paths(view: Catalogue) -> Iterator[str]:
    """Yield the path, within the site, of the feed's root and pages, in Turtle and in JSON-LD."""
    names = [_name(view, commit, block) for commit in feed.commits(view.db) for block in (0, *_blocks(view, commit))]
    for stem in ("feed", *(f"events/{name}" for name in names)):
        yield from (f"{stem}.ttl", f"{stem}.jsonld")


def _blocks(view: Catalogue, commit: int) -> list[int]:
    """Return the blocks that a commit's events are parted into. A commit that fits one page has none."""
    counts = feed.blocks(view.db, commit, PAGE_SIZE)
    return list(counts) if sum(counts.values()) > PAGE_SIZE else []


def _name(view: Catalogue, commit: int, block: int = 0) -> str:
    """The time is in a page's name because a site that is restored from a backup uses commits' numbers again."""
    time = re.sub("[-:]", "", timestamp(view.state.stamps[commit]))
    return f"{time}-{commit}-{block}" if block else f"{time}-{commit}"


def _time(stamp: int) -> str:
    return f'"{timestamp(stamp)}"^^<{XSD}dateTime>'


class _Page:
    """One node of the stream's tree. It links to the others in its own format, so that a static host needs no rules."""

    def __init__(self, view: Catalogue, path: str, extension: str) -> None:
        self._view, self._extension = view, extension or choose(_EXTENSIONS)
        self._base, self._reached = view.state.base, reached_base()
        self._url = self._reached + path + (f".{extension}" if extension else "")
        self.node, self._stream = f"<{self._url}>", f"<{feed_iri(self._base)}>"
        self._lines: list[str] = []
        self.say(self._stream, "rdf:type", "ldes:EventStream")
        self.say(self._stream, "ldes:timestampPath", "as:published")
        self.say(self._stream, "ldes:versionOfPath", "as:object")
        self.say(self.node, "rdf:type", "tree:Node")

    def say(self, *terms: str) -> None:
        """Add a triple. Each term is a prefixed name, or is in N-Triples syntax."""
        self._lines.append(" ".join(map(_expanded, terms)) + " .\n")

    def describe_stream(self, title: str, licence: str) -> None:
        stream, say = self._stream, self.say
        shape, policy = (f"<{self._base}feed#{name}>" for name in ("shape", "retention"))
        say(stream, "dcterms:title", literal(title))
        if licence:
            say(stream, "dcterms:license", f"<{licence}>")
        for activity in ("Create", "Update", "Delete"):
            say(stream, f"ldes:version{activity}Object", f"as:{activity}")
        say(stream, "tree:shape", shape)
        say(stream, "tree:view", self.node)

        say(self.node, "rdf:type", "ldes:EventSource")
        say(self.node, "ldes:retentionPolicy", policy)
        say(policy, "rdf:type", "ldes:LatestVersionSubset")
        say(policy, "ldes:amount", integer(1))

        say(shape, "rdf:type", "sh:NodeShape")
        for name, constraint in {
            "object": ("sh:nodeKind", "sh:IRI"),
            "published": ("sh:datatype", "xsd:dateTime"),
        }.items():
            rule = f"<{self._base}feed#shape-{name}>"
            say(shape, "sh:property", rule)
            say(rule, "sh:path", f"as:{name}")
            say(rule, *constraint)
            say(rule, "sh:minCount", integer(1))
            say(rule, "sh:maxCount", integer(1))

    def link(self, commit: int, block: int = 0) -> None:
        """Two relations bound the times on the other page, so that a client can skip it or read in order."""
        name, stamp = _name(self._view, commit, block), self._view.state.stamps[commit]
        for kind, bound in (("GreaterThanOrEqualTo", stamp), ("LessThan", stamp + 1)):
            relation = f"<{self._url}#{kind}-{name}>"
            self.say(self.node, "tree:relation", relation)
            self.say(relation, "rdf:type", f"tree:{kind}Relation")
            self.say(relation, "tree:path", "as:published")
            self.say(relation, "tree:value", _time(bound))
            self.say(relation, "tree:node", f"<{self._reached}events/{name}.{self._extension}>")

    def list_events(self, commit: int, ids: range) -> None:
        """An event's IRI is the same on whichever page and in whichever format it is read."""
        page, published = f"{self._base}events/{_name(self._view, commit)}", _time(self._view.state.stamps[commit])
        events = {f"<{page}#{change.item}>": change for change in feed.changes(self._view.db, commit, ids)}
        for event in events:
            self.say(self._stream, "tree:member", event)
        for event, change in events.items():
            self.say(event, "rdf:type", f"as:{change.activity}")
            self.say(event, "as:object", f"<{record_iri(self._base, change.project, change.key)}>")
            self.say(event, "as:published", published)

    def send(self) -> Response:
        return send_rdf("".join(self._lines), self._extension, _PREFIXES)


def _expanded(term: str) -> str:
    prefix, _, name = term.partition(":")
    return f"<{_PREFIXES[prefix]}{name}>" if prefix in _PREFIXES else term
