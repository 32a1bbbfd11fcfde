"""Local photos in a load.

Before a row is evaluated, each image cell is given a note of the pictures that it names. From there on a photo is
part of its row: a changed file is a changed row, and a cell that privacy blanks loses its pictures with its text.
A picture is served only while the graph of a published record links to it.
"""

from __future__ import annotations

import os
import pickle
import re
import shutil
import sqlite3
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path
from typing import IO, TYPE_CHECKING, NamedTuple

from duizhao.errors import DuizhaoError
from duizhao.ledger import connection, items, media, recordings, state
from duizhao.ledger.sources import Sources
from duizhao.media import originals
from duizhao.media.file_names import names_in
from duizhao.messages import Message
from duizhao.model import Progress, Record, pack_cells
from duizhao.pipeline.intake.records import batched
from duizhao.project import Project
from duizhao.project.definition import Field
from duizhao.rdf.pictures import own_pictures
from duizhao.values.notes import note_of
from duizhao.values.photos import NOTED, Match, looks_like_photo, matches_in, with_matches
from duizhao.values.text import clean

if TYPE_CHECKING:
    from duizhao.media.album import Album

_BATCH = 200
UNFINISHED = ".unfinished-"
_KEPT = re.compile(r"[0-9a-f]{32}\.\w+")


class _Cell(NamedTuple):
    """An image cell, and the file names in it."""

    position: int
    names: list[str]


class Photos:
    """Without an album, records keep the photos that earlier loads gave them."""

    def __init__(self, db: sqlite3.Connection, project: Project, album: Album | None = None) -> None:
        self._db, self._project, self._album = db, project, album
        self._fields = _image_fields(project)
        self._sources = Sources(db, project.name)

    def attach(self, records: Iterator[Record]) -> Iterator[Record]:
        if not self._fields or not (self._album or media.has_pictures(self._db)):
            return records
        return (record for batch in batched(records, _BATCH) for record in self._attach_to(batch))

    def expect(self, records: Iterable[Record]) -> None:
        """Tell the album the names in all of a load's rows, and in the stored rows that it leaves as they are."""
        keys, names = set(), set()
        for record in records:
            keys.add(record.key)
            names.update(self._names_with_folders(record))
        others = (row.record for row in self._sources.latest() if row.record.key not in keys)
        earlier = {name for record in others for name in self._names_with_folders(record)}

        assert self._album
        for name in sorted(names | earlier):
            self._album.claim(name, earlier=name not in names)

    def _names_with_folders(self, record: Record) -> list[str]:
        if b"/" not in record.cells and b"\\" not in record.cells:
            return []
        return [name for cell in self._cells(record, {}) for name in cell.names if "/" in name or "\\" in name]

    def _attach_to(self, batch: list[Record]) -> Iterator[Record]:
        earlier = self._earlier_matches(batch)
        cells = [self._cells(record, earlier.get(record.key, {})) for record in batch]
        names = {name for of_record in cells for cell in of_record for name in cell.names}
        found = self._album.match(sorted(names)) if self._album else {}

        for record, of_record in zip(batch, cells, strict=True):
            yield self._noted(record, of_record, found, earlier.get(record.key, {})) if of_record else record

    def _earlier_matches(self, batch: list[Record]) -> dict[str, dict[str, Match]]:
        """For each key, what the names in its stored rows were matched with. Its latest row counts first."""
        earlier: dict[str, dict[str, Match]] = {}
        for row in self._sources.of_keys(record.key for record in batch if record.key):
            for match in _matches_in(row.record.cells):
                earlier.setdefault(row.record.key, {}).setdefault(match.name, match)
        return earlier

    def _cells(self, record: Record, earlier: dict[str, Match]) -> list[_Cell]:
        def is_known(name: str) -> bool:
            return name in earlier or bool(self._album and self._album.has(name))

        values, positions = record.values, self._project.headers.bind(record.layout).positions
        cells = []
        for field in self._fields:
            for position in positions.get(field, ()):
                cell = values[position]
                names = [name for part in _parts(field, cell) for name in names_in(part, is_known)]
                if names or matches_in(cell):  # an edit may have left a stored cell with no names
                    cells.append(_Cell(position, [name for name in dict.fromkeys(names) if name not in field.absent]))
        return cells

    def _noted(self, record: Record, cells: list[_Cell], found: dict[str, Match], earlier: dict[str, Match]) -> Record:
        values = record.values
        for cell in cells:
            stored = {match.name: match for match in matches_in(values[cell.position])}
            if not (found or stored or earlier.keys() & cell.names):
                continue
            matches = [_choose(name, found.get(name), earlier.get(name), stored.get(name)) for name in cell.names]
            values[cell.position] = with_matches(values[cell.position], matches)
        return record._replace(cells=pack_cells(values))


class _NewPhotos(Photos):
    """Making pictures takes far longer than mapping, so it is a stage of its own, while the records wait in a file."""

    def __init__(self, db: sqlite3.Connection, project: Project, album: Album, spool: IO[bytes]) -> None:
        super().__init__(db, project, album)
        self._progress, self._spool = album.progress, spool

    def attach(self, records: Iterator[Record]) -> Iterator[Record]:
        self._progress.start(Message("media.preparing"))
        waiting = self._set_aside(records)
        self.expect(self._take_up(waiting))
        return self._take_up(self._set_aside(super().attach(self._take_up(waiting))))

    def _set_aside(self, records: Iterator[Record]) -> list[int]:
        """Returns where each batch starts in the file."""
        starts = []
        for batch in batched(records, _BATCH):
            starts.append(self._spool.seek(0, os.SEEK_END))
            pickle.dump(batch, self._spool)
        return starts

    def _take_up(self, starts: list[int]) -> Iterator[Record]:
        for start in starts:
            self._spool.seek(start)
            yield from pickle.load(self._spool)


def _choose(name: str, found: Match | None, earlier: Match | None, stored: Match | None) -> Match:
    """A file that was found wins. Otherwise no photo is lost: the record keeps the one that it had.

    `stored` is the cell's own note, which it has if the row comes from the ledger and not from a file.
    """
    if stored and (found is None or found.problem == "missing"):
        return stored
    if found and found.picture:
        return found
    if earlier and earlier.picture:
        return (found or Match(name))._replace(picture=earlier.picture)
    return found or earlier or Match(name, problem="missing")


def _parts(field: Field, cell: str) -> list[str]:
    text = clean(cell)
    is_web_link = note_of(cell, "link") and not looks_like_photo(text)
    if is_web_link or text in field.absent:
        return []
    return [part for tidied in field.texts(text) for part in field.parts(tidied)]


def _image_fields(project: Project) -> list[Field]:
    return [field for field in project.fields if field.link == "image" and not field.private]


def _matches_in(packed: bytes) -> list[Match]:
    """Of a whole row."""
    cells = (cell.decode(errors="replace") for cell in packed.split(b"\0") if NOTED in cell)
    return [match for cell in cells for match in matches_in(cell)]


@contextmanager
def arriving(
    db: sqlite3.Connection,
    project: Project,
    folders: Sequence[Path],
    threads: int,
    progress: Progress,
    site: Path | None = None,
) -> Iterator[Photos]:
    """The photos of one load, from these folders and zips if there are any."""
    if not folders:
        yield Photos(db, project)
        return
    from duizhao.media.album import Album  # only now, as it imports Pillow

    if not _image_fields(project):
        raise DuizhaoError(Message("media.no-field", project=project.name))
    with ExitStack() as stack:
        found = originals.find(folders, stack)
        if not found:
            progress.note(Message("media.no-photos", paths=list(folders)))
        album = Album(db, project.name, found, threads, progress)
        yield _NewPhotos(db, project, album, stack.enter_context(tempfile.TemporaryFile()))

    if unnamed := album.unnamed():
        progress.note(Message("media.unused", count=len(unnamed), files=unnamed[:5]))


def settle(db: sqlite3.Connection, commit: int) -> None:
    """Just before a commit: serve the pictures that its records link to, and forget those that nothing names."""
    if not media.has_pictures(db):
        return
    base = state.value(db, "base")
    own = f"<{base}media/".encode()
    for item in items.changed(db, commit):
        media.set_uses(db, item.id, own_pictures(base, item.document) if own in item.rdf else [])

    if unnamed := media.unpublished(db):
        for cells in media.cells_with(db, NOTED):
            unnamed -= {match.picture for match in _matches_in(cells)}
        media.drop(db, unnamed)


def tidy(site: Path) -> None:
    """Erase the files that the ledger does not list: those of deleted records, and of a load that did not commit.

    The caller holds the writer's lock. A file that Windows will not part with is left for the next writer.
    """
    folder = site / recordings.FOLDER
    if not folder.is_dir():
        return
    with closing(connection.connect(site)) as db:
        needed = set(recordings.files(db))
    for path in folder.iterdir():
        # The curator may have put a folder of this name here, so only what a load makes is touched.
        if path.name.startswith(UNFINISHED):
            shutil.rmtree(path, ignore_errors=True)
        elif _KEPT.fullmatch(path.name) and path.name not in needed:
            with suppress(OSError):
                path.unlink()
