"""Where a site's own photos are served, and which pictures a record has."""

from __future__ import annotations

import re
from typing import NamedTuple

from duizhao.rdf import ntriples
from duizhao.rdf.iris import SCHEMA, namespace

_DISPLAY = re.compile(r"([0-9a-f]{32})\.jpg")


class Picture(NamedTuple):
    """A record's image. One on another host has no `id`, and is its own thumbnail."""

    url: str
    thumbnail: str
    id: str


def picture_url(base: str, picture: str) -> str:
    return f"{base}media/{picture}.jpg"


def thumbnail_url(base: str, picture: str) -> str:
    return f"{base}media/{picture}.thumb.jpg"


def picture_id(base: str, url: str) -> str:
    """The id of the site's own photo at this address, or nothing."""
    folder = f"{base}media/"
    found = _DISPLAY.fullmatch(url, len(folder)) if url.startswith(folder) else None
    return found[1] if found else ""


def thumbnail_of(base: str, url: str) -> str:
    picture = picture_id(base, url)
    return thumbnail_url(base, picture) if picture else url


def own_pictures(base: str, document: str) -> list[str]:
    """The ids of the photos that were loaded for a record, in the order of their cells.

    An address that was merely typed into a cell gives none, so it cannot make a hidden photo public.
    """
    core = namespace(base, "core")
    pictures, positions = {}, {}
    for subject, predicate, value in ntriples.split(document):
        if predicate == f"<{core}file>":
            pictures[subject] = picture_id(base, ntriples.text_of(value))
        elif predicate == f"<{core}position>":
            positions[subject] = ntriples.text_of(value)

    parts = sorted(pictures.keys() & positions.keys(), key=lambda part: int(positions[part]))
    return list(dict.fromkeys(pictures[part] for part in parts if pictures[part]))


def pictures_of(base: str, document: str) -> list[Picture]:
    """The images in a record's N-Triples: its own photos in order, then those that it links to."""
    predicates = f"<{SCHEMA}image>", f"<{namespace(base, 'core')}image>"
    linked = [
        ntriples.text_of(value)
        for _, predicate, value in ntriples.split(document)
        if predicate in predicates and ntriples.is_iri(value)
    ]
    own = own_pictures(base, document) if any(picture_id(base, url) for url in linked) else []
    urls = dict.fromkeys([*(picture_url(base, picture) for picture in own), *linked])
    return [Picture(url, thumbnail_of(base, url), picture_id(base, url)) for url in urls]
