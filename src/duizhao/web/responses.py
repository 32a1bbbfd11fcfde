"""Building responses: choosing a format from the Accept header, media types, validators, redirects and RDF."""

from __future__ import annotations

import hashlib
from collections.abc import Iterable, Mapping
from typing import NamedTuple
from urllib.parse import urlsplit

from flask import Response, abort, request
from werkzeug.http import parse_accept_header

from duizhao.formats import rdf
from duizhao.formats.record import same_as
from duizhao.formats.registry import DOCUMENTS
from duizhao.messages import Message
from duizhao.web.context import catalogue, runtime


class _Merit(NamedTuple):
    quality: float
    exactness: int


_UNACCEPTABLE = _Merit(0, 0)


def negotiate(accept: str | None, offers: Mapping[str, str]) -> str | None:
    """Return the value of the most acceptable media type among `offers`, or None. Ties go to the earlier offer.

    Werkzeug's own matching would refuse `application/ld+json; profile=…`, so parameters are dropped here.
    Several types may share a value. Only the first stands for it under a wildcard, so that
    `text/html;q=0, */*` cannot reach HTML through an alias.
    """
    ranges = _ranges(accept or "*/*")
    best, best_merit = None, _UNACCEPTABLE
    seen: set[str] = set()

    for media, name in offers.items():
        wildcards = [] if name in seen else [f"{media.partition('/')[0]}/*", "*/*", "*"]
        seen.add(name)

        merit = _merit(ranges, [media, *wildcards])
        if merit.quality > 0 and merit > best_merit:
            best, best_merit = name, merit
    return best


def _ranges(accept: str) -> dict[str, float]:
    """Return each media range's quality."""
    ranges: dict[str, float] = {}
    for value, quality in parse_accept_header(accept.replace("q=.", "q=0.")):  # Java writes q=.2
        media = value.partition(";")[0].strip().lower()
        ranges[media] = max(quality, ranges.get(media, 0))
    return ranges


def _merit(ranges: Mapping[str, float], patterns: list[str]) -> _Merit:
    """Rate an offer by the first of the patterns that the client names. They go from exact to vague."""
    for vagueness, pattern in enumerate(patterns):
        if pattern in ranges:
            return _Merit(ranges[pattern], -vagueness)
    return _UNACCEPTABLE


#: Extension → media type, of a page and of each format that can be negotiated. With no preference, the first is sent.
MEDIA = {"ttl": "text/turtle", "html": "text/html"} | {
    row.extension: row.media_type for row in DOCUMENTS.values() if row.accept
}
RDF_AND_HTML = ("ttl", "html", "jsonld", "nt")
_ALIASES = {"application/xhtml+xml": "html"} | {
    media: row.extension for row in DOCUMENTS.values() for media in row.accept
}


def choose(extensions: Iterable[str]) -> str:
    """Return the extension that the client prefers, or 406."""
    offers = {MEDIA[extension]: extension for extension in extensions}
    aliases = {media: extension for media, extension in _ALIASES.items() if extension in offers.values()}
    chosen = negotiate(request.headers.get("Accept"), offers | aliases)
    return chosen or abort(406, Message("web.available-as", types=list(offers)))


def content_type(media: str) -> str:
    return media if media.endswith(("json", "gzip")) or media.startswith("image/") else f"{media}; charset=utf-8"


def send(body: bytes | str, media: str, tag: str = "", headers: Iterable[tuple[str, str]] = ()) -> Response:
    """Return a response with an ETag, which caches must check each time so that a withdrawn record goes at once."""
    data = body.encode() if isinstance(body, str) else body
    tag = tag or hashlib.sha256(data).hexdigest()[:32]
    response = Response(
        data, headers=[("ETag", f'"{tag}"'), ("Cache-Control", "no-cache"), *headers], content_type=content_type(media)
    )
    return conditional(response)


def conditional(response: Response) -> Response:
    if "HTTP_IF_NONE_MATCH" in request.environ or "HTTP_IF_MATCH" in request.environ:
        response.make_conditional(request)
        if response.status_code == 412:
            response.set_data(b"")
    return response


def send_rdf(document: str, extension: str, prefixes: Mapping[str, str]) -> Response:
    body: bytes | str = document
    if extension == "ttl":
        body = rdf.turtle(document, prefixes)
    elif extension == "jsonld":
        body = rdf.JsonLd(prefixes).document(document, nest=False)
    return send(body, MEDIA[extension], headers=[("Vary", "Accept")])


def former_iris(*iris: str) -> str:
    """Return N-Triples that equate these IRIs of the site with those that they had before it moved."""
    base, former = catalogue().state.base, runtime().settings.former_urls
    return "".join(same_as(iri, base, former) for iri in iris if iri.startswith(base))


def local(url: str, base: str = "") -> str:
    """Return a URL under the site's base as a path, which works at whatever address the site was reached."""
    base = base or catalogue().state.base
    return urlsplit(base).path + url[len(base) :] if url.startswith(base) else url


def reached_base() -> str:
    """Return the base URL to link to. A site that is still on a loopback address may be tried out on any port."""
    base = catalogue().state.base
    parts = urlsplit(base)
    is_tried_out = parts.hostname in ("127.0.0.1", "localhost") and request.host != parts.netloc
    return f"{request.scheme}://{request.host}{parts.path}" if is_tried_out else base


def see_other(url: str, link: str = "") -> Response:
    if reached_base() != catalogue().state.base:
        url = local(url)
    headers = {"Location": url, "Vary": "Accept"} | ({"Link": link} if link else {})
    return Response(f"See {url}\n", 303, headers, mimetype="text/plain")
