"""Photos and posters, which are kept in the ledger and so change with their records' commit.

`picture_uses` and `photo_files` serve the recordings of recordings.py too, since all are known by their digests.
"""

from __future__ import annotations

import json
import sqlite3
import struct
from collections.abc import Iterable, Iterator
from typing import Literal, NamedTuple

from duizhao.ledger import sources
from duizhao.ledger.sources import StoredRow

SCHEMA = """
-- PRIVATE unless in picture_uses: the JPEGs made from a file. The id is a digest of that file.
CREATE TABLE pictures (id TEXT PRIMARY KEY, thumbnail BLOB NOT NULL, display BLOB NOT NULL);

-- The live items that link to a picture.
CREATE TABLE picture_uses (picture TEXT, item INTEGER, PRIMARY KEY (picture, item)) WITHOUT ROWID;
CREATE INDEX picture_uses_by_item ON picture_uses (item);

-- PRIVATE: the files that were read, so that an unchanged one is not read again.
CREATE TABLE photo_files (
    project TEXT, path TEXT, stamp TEXT, picture TEXT NOT NULL, PRIMARY KEY (project, path, stamp)
) WITHOUT ROWID;
"""
_FRAME_HEADERS = (0xC0, 0xC1, 0xC2)
_PUBLIC = "id = :id AND EXISTS (SELECT 1 FROM picture_uses WHERE picture = :id)"


class PhotoFile(NamedTuple):
    path: str
    stamp: str
    picture: str


def display(db: sqlite3.Connection, picture: str) -> bytes | None:
    """Return the larger JPEG, if a published record links to it."""
    return _public(db, "display", picture)


def thumbnail(db: sqlite3.Connection, picture: str) -> bytes | None:
    """Return the smaller JPEG, if a published record links to it."""
    return _public(db, "thumbnail", picture)


def _public(db: sqlite3.Connection, column: str, picture: str) -> bytes | None:
    for (jpeg,) in db.execute(f"SELECT {column} FROM pictures WHERE {_PUBLIC}", {"id": picture}):
        return bytes(jpeg)
    return None


def dimensions(db: sqlite3.Connection, picture: str, size: Literal["display", "thumbnail"]) -> tuple[int, int] | None:
    """Return the width and height of a stored JPEG. Ours have no metadata, so their frame header comes early."""
    for (head,) in db.execute(f"SELECT substr({size}, 1, 1024) FROM pictures WHERE id = ?", [picture]):
        start = 2
        while head[start + 1] not in _FRAME_HEADERS:
            start += 2 + int.from_bytes(head[start + 2 : start + 4])
        height, width = struct.unpack_from(">HH", head, start + 5)
        return width, height
    return None


def private_thumbnail(db: sqlite3.Connection, picture: str) -> bytes | None:
    """Return the smaller JPEG whether or not it is public. It is for the curator's eyes only."""
    row = db.execute("SELECT thumbnail FROM pictures WHERE id = ?", [picture]).fetchone()
    return bytes(row[0]) if row else None


def has_any(db: sqlite3.Connection) -> bool:
    return db.execute("SELECT 1 FROM pictures UNION ALL SELECT 1 FROM recordings").fetchone() is not None


def ids(db: sqlite3.Connection) -> set[str]:
    return {picture for (picture,) in db.execute("SELECT id FROM pictures")}


def add(db: sqlite3.Connection, picture: str, thumbnail: bytes, display: bytes) -> None:
    statement = "INSERT OR IGNORE INTO pictures (id, thumbnail, display) VALUES (?, ?, ?)"
    db.execute(statement, (picture, thumbnail, display))


def set_uses(db: sqlite3.Connection, item: int, pictures: Iterable[str]) -> None:
    db.execute("DELETE FROM picture_uses WHERE item = ?", [item])
    db.executemany("INSERT INTO picture_uses (picture, item) VALUES (?, ?)", [(picture, item) for picture in pictures])


def files(db: sqlite3.Connection, project: str) -> list[PhotoFile]:
    found = db.execute("SELECT path, stamp, picture FROM photo_files WHERE project = ?", [project])
    return list(map(PhotoFile._make, found))


def remember(db: sqlite3.Connection, project: str, file: PhotoFile) -> None:
    """An earlier stamp of the same content is of no more use."""
    row = file._asdict() | {"project": project}
    db.execute("DELETE FROM photo_files WHERE project = :project AND path = :path AND picture = :picture", row)
    db.execute(
        "INSERT OR REPLACE INTO photo_files (project, path, stamp, picture) VALUES (:project, :path, :stamp, :picture)",
        row,
    )


def unpublished(db: sqlite3.Connection) -> set[str]:
    query = "SELECT id FROM pictures UNION SELECT id FROM recordings EXCEPT SELECT picture FROM picture_uses"
    return {picture for (picture,) in db.execute(query)}


def cells_with(db: sqlite3.Connection, text: bytes) -> Iterator[bytes]:
    """Yield the packed cells of each row that holds this text: stored rows, and those that an undo could bring back."""
    for table in ("sources", "undo_rows"):
        yield from (cells for (cells,) in db.execute(f"SELECT cells FROM {table} WHERE instr(cells, ?)", [text]))


def rejected_with(db: sqlite3.Connection, project: str, text: bytes) -> list[StoredRow]:
    """Return the rejected rows that hold this text: stored ones, and those that the latest event has taken out."""
    where = "WHERE project = :project AND fate = 'rejected' AND instr(cells, :text)"
    arguments = {"project": project, "text": text}
    taken_out = sources.select(db, f"{where} AND event = (SELECT max(id) FROM events)", arguments, "undo_rows")
    return [*sources.select(db, where, arguments), *taken_out]


def drop(db: sqlite3.Connection, pictures: set[str]) -> None:
    listed = [json.dumps(list(pictures))]
    db.execute("DELETE FROM photo_files WHERE picture IN (SELECT value FROM json_each(?))", listed)
    for table in ("pictures", "recordings"):
        db.execute(f"DELETE FROM {table} WHERE id IN (SELECT value FROM json_each(?))", listed)
