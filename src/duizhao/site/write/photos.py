"""Local photos, sound, film and PDFs in a load. "Photo" here stands for them all.

Before a row is evaluated, each media cell is given a note of the files that it names. From there on a photo is
part of its row: a changed file is a changed row, and a cell that privacy empties loses its files with its text.
A file is served only while the graph of a published record links to it.
"""

from __future__ import annotations

import os
import pickle
import re
import shutil
import sqlite3
import tempfile
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager, suppress
from functools import cached_property
from pathlib import Path
from typing import IO, TYPE_CHECKING, NamedTuple

from duizhao.errors import DuizhaoError
from duizhao.ledger import connection, items, media, recordings, schema, state
from duizhao.ledger.sources import Sources
from duizhao.media import originals
from duizhao.media.file_names import names_in
from duizhao.messages import Message
from duizhao.model import Finding, Progress, Record, pack_cells
from duizhao.pipeline import privacy
from duizhao.pipeline.cells import Cells
from duizhao.pipeline.intake.records import batched
from duizhao.project import Project
from duizhao.project.definition import Field
from duizhao.rdf.pictures import own_files
from duizhao.values.notes import note_of
from duizhao.values.photos import (
    NOTED,
    SERVED_TYPES,
    Match,
    awaits_file,
    is_address,
    looks_like_media,
    looks_like_photo,
    matches_in,
    with_matches,
)
from duizhao.values.text import clean

if TYPE_CHECKING:
    from duizhao.media.album import Album

_BATCH = 200
_KEPT = re.compile(rf"[0-9a-f]{{32}}\.({'|'.join(SERVED_TYPES.values())})")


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
        #: How many records name files that no load has looked for, and the first of them with its column and name.
        self._awaiting = 0
        self._first_awaited: tuple[Record, str, str] | None = None

    @property
    def findings(self) -> list[Finding]:
        """One warning for all the records whose files are still to come. Read it once they have been attached."""
        if not self._first_awaited:
            return []
        record, column, name = self._first_awaited
        message = Message("media.awaited", count=self._awaiting, name=name)
        return [
            Finding("warning", Message("media.awaited-cause"), message, record.place, columns=(column,), value=name)
        ]

    def attach(self, records: Iterator[Record]) -> Iterator[Record]:
        """Note on each record's media cells what their names match."""
        if not self._fields:
            return records
        if self._album or media.has_any(self._db):
            records = (record for batch in batched(records, _BATCH) for record in self._attach_to(batch))
        return records if self._album else map(self._count_awaited, records)

    def _count_awaited(self, record: Record) -> Record:
        if found := awaited(self._project, record, self._fields):
            self._awaiting += 1
            self._first_awaited = self._first_awaited or (record, *found)
        return record

    def expect(self, records: Iterable[Record]) -> None:
        """Tell the album the names in all of a load's rows, and in the stored rows that it leaves as they are."""
        assert self._album
        keys, names, earlier = set[str](), set[str](), set[str]()
        for record in records:
            keys.add(record.key)
            names.update(self._announce(record, withheld=False))
        for row in self._sources.latest():
            # Only the stored row shows that a record is held, whatever its new row says.
            if row.record.key not in keys or row.fate == "withheld":
                found = self._announce(row.record, withheld=row.fate == "withheld")
                earlier.update(found if row.record.key not in keys else ())

        for name in sorted(names | earlier):
            self._album.index.claim(name, earlier=name not in names)

    def _announce(self, record: Record, withheld: bool) -> list[str]:
        """Reserve the files that a row names in hiding, in any column. Return its media cells' names with folders."""
        assert self._album
        media_cells, cells = self._cells(record, {}), Cells(self._project, record)
        screening = privacy.screen(self._project, record, cells)
        if withheld or screening.withheld:
            hidden = set(range(len(cells.values)))
        else:
            hidden = set(privacy.hidden_positions(self._project, cells, screening))

        reserved = [name for cell in media_cells if cell.position in hidden for name in cell.names]
        for text in filter(looks_like_media, (cells.values[position] for position in hidden)):
            reserved += names_in(text, lambda _: False)
        for name in reserved:
            self._album.index.reserve(name, record.key)
        return [name for cell in media_cells for name in cell.names if "/" in name or "\\" in name]

    def _attach_to(self, batch: list[Record]) -> Iterator[Record]:
        stored = self._earlier_matches(batch)
        earlier = [self._of_rejected_self(record) | stored.get(record.key, {}) for record in batch]
        cells = list(map(self._cells, batch, earlier))
        names = {name for of_record in cells for cell in of_record for name in cell.names}
        found = self._album.match(sorted(names)) if self._album else {}

        for record, of_record, matches in zip(batch, cells, earlier, strict=True):
            yield self._noted(record, of_record, found, matches) if of_record else record

    @cached_property
    def _rejected(self) -> dict[str, list[Record]]:
        """The text of a media cell → the rejected rows that have it, with files."""
        rows = defaultdict(list)
        for row in media.rejected_with(self._db, self._project.name, NOTED):
            for cell in filter(matches_in, row.record.values):
                rows[clean(cell)].append(row.record)
        return rows

    def _of_rejected_self(self, record: Record) -> dict[str, Match]:
        """A row that was rejected for its key has another once it is fixed, so it is known by its other cells."""
        if not self._rejected:
            return {}
        texts = set(map(clean, record.values))
        selves = {row for text in texts for row in self._rejected.get(text, ()) if _is_mostly(row, texts)}
        matches = {match for row in selves for match in _matches_in(row.cells) if match.picture}
        by_name = {match.name: match for match in matches}
        return by_name if len(by_name) == len(matches) else {}

    def _earlier_matches(self, batch: list[Record]) -> dict[str, dict[str, Match]]:
        """Say for each key what the names in its stored rows were matched with. Its latest row counts first."""
        earlier: dict[str, dict[str, Match]] = {}
        for row in self._sources.of_keys(record.key for record in batch if record.key):
            for match in _matches_in(row.record.cells):
                earlier.setdefault(row.record.key, {}).setdefault(match.name, match)
        return earlier

    def _cells(self, record: Record, earlier: dict[str, Match]) -> list[_Cell]:
        def is_known(name: str) -> bool:
            return name in earlier or bool(self._album and self._album.index.best(name))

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
            matches = [self._unless_reserved(match, found.get(match.name), record.key) for match in matches]
            values[cell.position] = with_matches(values[cell.position], matches)
        return record._replace(cells=pack_cells(values))

    def _unless_reserved(self, match: Match, found: Match | None, key: str) -> Match:
        is_found = found and found.picture
        if is_found and self._album and self._album.index.is_reserved(match.name, key):
            return Match(match.name, problem="reserved")
        return match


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
        """Return where each batch starts in the file."""
        starts = []
        for batch in batched(records, _BATCH):
            starts.append(self._spool.seek(0, os.SEEK_END))
            pickle.dump(batch, self._spool)
        return starts

    def _take_up(self, starts: list[int]) -> Iterator[Record]:
        for start in starts:
            self._spool.seek(start)
            yield from pickle.load(self._spool)


def awaited(project: Project, record: Record, fields: list[Field] | None = None) -> tuple[str, str] | None:
    """Return the column and name of the first file that a record names and no load has looked for, if there is one."""
    values, binding = record.values, project.headers.bind(record.layout)
    for field in fields or _image_fields(project):
        for position in binding.positions.get(field, ()):
            cell = values[position]
            if cell and not is_address(cell) and note_of(cell, "media") is None:
                for name in filter(awaits_file, _parts(field, cell)):
                    return binding.columns[position].name, name
    return None


def _is_mostly(row: Record, texts: set[str]) -> bool:
    """Say whether more than half of a row's filled cells are among these texts."""
    own = set(map(clean, row.values)) - {""}
    return 2 * len(own & texts) > len(own)


def _choose(name: str, found: Match | None, earlier: Match | None, stored: Match | None) -> Match:
    """A file that was found wins. Otherwise no photo is lost: the record keeps the one that it had.

    `stored` is the cell's own note, which it has if the row comes from the ledger and not from a file.
    """
    if stored and (found is None or found.problem == "missing"):
        return stored
    if found and found.picture:
        return found
    if earlier and earlier.picture:
        return earlier._replace(problem=found.problem if found else "", files=found.files if found else ())
    return found or earlier or Match(name, problem="missing")


def _parts(field: Field, cell: str) -> list[str]:
    text = clean(cell)
    is_web_link = note_of(cell, "link") and not looks_like_media(text)
    if is_web_link or text in field.absent:
        return []
    return [part for tidied in field.texts(text) for part in field.parts(tidied)]


def _image_fields(project: Project) -> list[Field]:
    return [field for field in project.fields if field.link == "image" and not field.private]


def _matches_in(packed: bytes) -> list[Match]:
    """Return the matches that are noted anywhere in a row."""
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
    """Give the photos of one load, from these folders and zips if there are any.

    Recordings are copied into `site`. A dry run gives none, and they are only tried.
    """
    if not folders:
        yield Photos(db, project)
        return
    from duizhao.media.album import Album  # only now, as it imports Pillow

    if not _image_fields(project):
        raise DuizhaoError(Message("media.no-field", project=project.name))
    with ExitStack() as stack:
        found = originals.find(folders, stack, others=True)
        if not any(original.kind for original in found):
            progress.note(Message("media.no-photos", paths=list(folders)))
        album = Album(db, project.name, found, threads, progress, site / recordings.FOLDER if site else None)
        yield _NewPhotos(db, project, album, stack.enter_context(tempfile.TemporaryFile()))

    if unnamed := album.unnamed():
        code = "media.unused" if all(map(looks_like_photo, unnamed)) else "media.unused-files"
        progress.note(Message(code, count=len(unnamed), files=unnamed[:5]))


def preview(
    db: sqlite3.Connection | None, project: Project, dropped: Sequence[Path], records: Iterable[Record], record: Record
) -> tuple[Record, dict[str, bytes]]:
    """Note on one record the files that a load of `records` would give it, and store nothing.

    `db` is the site's ledger, if it has one. The thumbnails come with the record, by id, those of private cells too.
    """
    from duizhao.media.album import Album

    with ExitStack() as stack:
        scratch = stack.enter_context(closing(sqlite3.connect(":memory:")))
        schema.create(scratch, *schema.MODULES)
        found = originals.find(dropped, stack, others=True)
        photos = Photos(db or scratch, project, Album(scratch, project.name, found, 1, Progress()) if found else None)
        if found:
            photos.expect(records)
        (record,) = photos.attach(iter([record]))

        thumbnails = {}
        for picture in (match.picture for match in _matches_in(record.cells)):
            if jpeg := media.private_thumbnail(scratch, picture) or media.private_thumbnail(db or scratch, picture):
                thumbnails[picture] = jpeg
        return record, thumbnails


def settle(db: sqlite3.Connection, commit: int) -> None:
    """Just before a commit, serve the pictures that its records link to, and forget those that nothing names."""
    if not media.has_any(db):
        return
    base = state.value(db, "base")
    own = f"<{base}media/".encode()
    for item in items.changed(db, commit):
        media.set_uses(db, item.id, own_files(base, item.document) if own in item.rdf else [])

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
        if path.name.startswith(originals.UNFINISHED):
            shutil.rmtree(path, ignore_errors=True)
        elif _KEPT.fullmatch(path.name) and path.name not in needed:
            with suppress(OSError):
                path.unlink()
