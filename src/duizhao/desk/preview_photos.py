"""The photos of the record in the preview, matched just as a load would match them. Nothing is stored."""

from __future__ import annotations

import base64
import sqlite3
from contextlib import ExitStack, closing
from typing import NamedTuple

from duizhao.desk.context import stamp_of
from duizhao.desk.workspace import Bench
from duizhao.ledger import media, schema, sources
from duizhao.media import originals
from duizhao.media.album import Album
from duizhao.model import Record
from duizhao.model.progress import Progress
from duizhao.project import Project
from duizhao.site.catalogue import viewing
from duizhao.site.write.photos import Photos
from duizhao.values.photos import matches_in


class Illustrated(NamedTuple):
    #: With its photos noted on its cells.
    record: Record
    #: A picture's id → its thumbnail as a `data:` address. Those of private cells are here too.
    thumbnails: dict[str, str]


def illustrated(bench: Bench, project: Project, record: Record) -> Illustrated:
    """The record with the dropped photos that it names, or else with those that it has on the site."""
    fields = [field for field in project.fields if field.link == "image"]
    if not fields:
        return Illustrated(record, {})

    dropped = [(path, path.stat().st_mtime_ns) for path in bench.work.photos]
    stamp = stamp_of(bench.name, bench.site_stamp, bench.rows_stamp, dropped, fields, record)
    return bench.desk.remember("photos", stamp, lambda: _match(bench, project, record))


def _match(bench: Bench, project: Project, record: Record) -> Illustrated:
    with ExitStack() as stack:
        scratch = stack.enter_context(closing(sqlite3.connect(":memory:")))
        schema.create(scratch, media, sources)
        ledger = stack.enter_context(viewing(bench.site)).db if bench.loaded else scratch

        found = originals.find(bench.work.photos, stack)
        album = Album(scratch, project.name, found, 1, Progress()) if found else None
        photos = Photos(ledger, project, album)
        if album:
            photos.expect(bench.records(project))
        (record,) = photos.attach(iter([record]))

        pictures = [match.picture for cell in record.values for match in matches_in(cell)]
        media.set_uses(scratch, 0, set(pictures))  # a picture that no item uses is not given out
        thumbnails = {}
        for picture in pictures:
            if jpeg := media.thumbnail(scratch, picture) or media.thumbnail(ledger, picture):
                thumbnails[picture] = f"data:image/jpeg;base64,{base64.b64encode(jpeg).decode()}"
        return Illustrated(record, thumbnails)
