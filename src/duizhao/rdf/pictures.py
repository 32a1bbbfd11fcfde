"""Where a site's own media files are served, and which pictures, recordings and page a record has."""

from __future__ import annotations

import re
from collections import defaultdict
from functools import lru_cache
from typing import NamedTuple

from duizhao.rdf import ntriples
from duizhao.rdf.iris import SCHEMA, namespace
from duizhao.values.photos import Kind, is_recording, kind_of

_LOADED = re.compile(r"[0-9a-f]{32}\.\w+")
_DISPLAY = re.compile(r"([0-9a-f]{32})\.jpg")


class Picture(NamedTuple):
    """A record's image. One on another host has no `id`, and is its own thumbnail."""

    url: str
    thumbnail: str
    id: str


class MediaFile(NamedTuple):
    """A record's sound, film or PDF. Of one on another host, only the address and perhaps the type are known."""

    url: str
    #: Its name in the site's `media` folder, or "" if it is on another host.
    file: str = ""
    #: Empty if browsers do not play it.
    media_type: str = ""
    seconds: float = 0
    width: int = 0
    height: int = 0
    poster: str = ""

    @property
    def kind(self) -> Kind:
        return kind_of(self.url)

    @property
    def duration(self) -> str:
        """Its playing time as an xsd:duration, or "" if that is not known."""
        return "PT" + f"{self.seconds:.3f}".rstrip("0").rstrip(".") + "S" if self.seconds else ""

    @property
    def plays(self) -> bool:
        """Whether it is sound or film of a type that browsers play."""
        return self.media_type.startswith(("audio/", "video/"))


def page_of(base: str, document: str) -> str:
    """Return the address of a record's page at its archive, or "" if its N-Triples give none."""
    # This cannot match inside a literal, where a line's end is escaped.
    found = re.search(rf"> <{re.escape(namespace(base, 'core'))}page> <((?i:https?)://[^> ]*)> \.\n", document)
    return found[1] if found else ""


def media_url(base: str, file: str) -> str:
    return f"{base}media/{file}"


def picture_url(base: str, picture: str) -> str:
    return f"{base}media/{picture}.jpg"


def thumbnail_url(base: str, picture: str) -> str:
    return f"{base}media/{picture}.thumb.jpg"


def picture_id(base: str, url: str) -> str:
    """Return the id of the site's own photo at this address, or nothing."""
    folder = f"{base}media/"
    found = _DISPLAY.fullmatch(url, len(folder)) if url.startswith(folder) else None
    return found[1] if found else ""


def thumbnail_of(base: str, url: str) -> str:
    picture = picture_id(base, url)
    return thumbnail_url(base, picture) if picture else url


def _file_parts(base: str, document: str) -> list[dict[str, str]]:
    """Return the core: properties of each part that has a file. Loaded files come first, in their cells' order."""
    core = f"<{namespace(base, 'core')}"
    if f"{core}file>" not in document:
        return []
    parts: dict[str, dict[str, str]] = defaultdict(dict)
    for subject, predicate, value in ntriples.split(document):
        if predicate.startswith(core):
            parts[subject][predicate[len(core) : -1]] = ntriples.text_of(value)
    return sorted(
        (part for part in parts.values() if "file" in part), key=lambda part: float(part.get("position", "inf"))
    )


def _loaded_name(base: str, part: dict[str, str]) -> str:
    """An address that was merely typed into a cell has no position, so it cannot make a hidden file public."""
    name = part["file"].removeprefix(media_url(base, ""))
    return name if "position" in part and _LOADED.fullmatch(name) else ""


def own_files(base: str, document: str) -> list[str]:
    """Return the ids of the photos and recordings that were loaded for a record. A poster has its recording's id."""
    names = (_loaded_name(base, part) for part in _file_parts(base, document))
    return list(dict.fromkeys(name.partition(".")[0] for name in names if name))


def own_pictures(base: str, document: str) -> list[str]:
    """Return the ids of the photos that were loaded for a record, in the order of their cells, then of its posters."""
    parts = [part for part in _file_parts(base, document) if _loaded_name(base, part)]
    urls = [*(part["file"] for part in parts), *(part.get("poster", "") for part in parts)]
    return list(dict.fromkeys(filter(None, (picture_id(base, url) for url in urls))))


def recordings_of(base: str, document: str) -> list[MediaFile]:
    """Return the sound, film and PDFs in a record's N-Triples: its own files in order, then those that it links to."""
    found = {
        part["file"]: MediaFile(
            part["file"],
            _loaded_name(base, part),
            part.get("mediaType", ""),
            float(part.get("playingTime", 0)),
            int(part.get("pixelWidth", 0)),
            int(part.get("pixelHeight", 0)),
            part.get("poster", ""),
        )
        for part in reversed(_file_parts(base, document))
        if is_recording(part["file"])
    }
    return list(reversed(found.values()))


@lru_cache(maxsize=8)
def _image_links(base: str) -> re.Pattern[str]:
    """This cannot match inside a literal, where a line's end is escaped."""
    spaces = "|".join(map(re.escape, (SCHEMA, namespace(base, "core"))))
    return re.compile(rf"> <(?:{spaces})image> <([^> ]*)> \.\n")


def pictures_of(base: str, document: str) -> list[Picture]:
    """Return the images in a record's N-Triples: its own photos in order, then those that it links to."""
    linked = _image_links(base).findall(document)
    own = own_pictures(base, document) if any(picture_id(base, url) for url in linked) else []
    urls = dict.fromkeys([*(picture_url(base, picture) for picture in own), *linked])
    return [Picture(url, thumbnail_of(base, url), picture_id(base, url)) for url in urls]
