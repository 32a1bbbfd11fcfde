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


def pictures_of(base: str, document: str) -> list[Picture]:
    """The images in a record's N-Triples: the site's own photos in the order of their cell, then the others."""
    core = namespace(base, "core")
    images, files, positions = [], {}, {}
    for subject, predicate, value in ntriples.split(document):
        if predicate in (f"<{SCHEMA}image>", f"<{core}image>") and value.startswith("<"):
            images.append(ntriples.text_of(value))
        elif predicate == f"<{core}file>":
            files[subject] = ntriples.text_of(value)
        elif predicate == f"<{core}position>":
            positions[subject] = int(ntriples.text_of(value))

    own = [files[part] for part in sorted(files.keys() & positions.keys(), key=positions.__getitem__)]
    urls = dict.fromkeys([*(url for url in own if url in images), *images])
    return [Picture(url, thumbnail_of(base, url), picture_id(base, url)) for url in urls]
