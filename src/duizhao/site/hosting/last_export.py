"""What the last export as plain files showed, so that the site can say when an uploaded copy shows too much.

It keeps a checksum of each value of each record, and never the value.
"""

from __future__ import annotations

import base64
import gzip
import json
import math
import re
import time
import zlib
from array import array
from pathlib import Path
from typing import Any, NamedTuple

from duizhao.site.catalogue import Catalogue, Item

FILE = "last-export.json.gz"
_VALUE = re.compile(rb'> ("[^\n]*|<[^>\n]*/media/[^\n]*)\n')


class Stale(NamedTuple):
    """What a copy that was exported at the Unix time `time` shows, and the site no longer does."""

    time: int
    #: For each project, the keys of the records that have been withdrawn, and of those that have lost a value.
    withdrawn: dict[str, list[str]]
    reduced: dict[str, list[str]]


def _checksums(item: Item, base: str) -> set[int]:
    return set(map(zlib.crc32, _VALUE.findall(item.rdf.replace(base.encode(), b"/"))))


def _read(site: Path) -> dict[str, Any] | None:
    try:
        kept: dict[str, Any] = json.loads(gzip.decompress((site / FILE).read_bytes()))
    except (OSError, ValueError, EOFError):
        return None
    return kept


def of(site: Path, catalogue: Catalogue) -> dict[str, Any]:
    """Return what an export of the catalogue shows, for `keep`."""
    earlier, items = (_read(site) or {}).get("items", {}), {}
    for project in catalogue.state.projects:
        for item in catalogue.published(project):
            entry = earlier.get(f"{project}/{item.key}")
            if not entry or entry[0] != item.digest.hex():
                checksums = array("I", sorted(_checksums(item, catalogue.state.base))).tobytes()
                entry = [item.digest.hex(), base64.b64encode(checksums).decode()]
            items[f"{project}/{item.key}"] = entry
    return {"time": int(time.time()), "token": catalogue.state.token, "items": items}


def keep(site: Path, shown: dict[str, Any]) -> None:
    unfinished = site / f".{FILE}.new"
    unfinished.write_bytes(gzip.compress(json.dumps(shown).encode(), 1))
    unfinished.replace(site / FILE)


def stale(site: Path, catalogue: Catalogue) -> Stale | None:
    """Return what the last export shows that is no longer public, or None if there is nothing of the kind."""
    kept = _read(site)
    if kept is None or kept["token"] == catalogue.state.token:
        return None

    found = Stale(kept["time"], {}, {})
    headers = catalogue.harvest("", (0, math.inf), 0, catalogue.last_id(), headers=True)
    live = {f"{header.project}/{header.key}": header for header in headers if header.live}
    for name, (digest, checksums) in kept["items"].items():
        project, _, key = name.partition("/")
        if name not in live:
            found.withdrawn.setdefault(project, []).append(key)
        elif digest != live[name].digest.hex():
            (item,) = catalogue.by_ids([live[name].id])
            if not _checksums(item, catalogue.state.base).issuperset(array("I", base64.b64decode(checksums))):
                found.reduced.setdefault(project, []).append(key)
    return found if found.withdrawn or found.reduced else None
