"""DACatalog XML, the one-record files that the TELDAP union catalog imports."""

from __future__ import annotations

import hashlib
import re
from collections.abc import Iterable, Iterator
from datetime import datetime
from functools import cache
from itertools import count, takewhile
from pathlib import Path

from duizhao.errors import DuizhaoError
from duizhao.formats.dc_xml import attribute, escape
from duizhao.formats.record import PublicRecord
from duizhao.messages import Message
from duizhao.project import Project
from duizhao.rdf.pictures import MediaFile
from duizhao.values.text import clean

ENCODINGS = {"big5": "Big5", "utf-8": "UTF-8"}
_ROOTS = {"subject_path": "內容主題", "institution_path": "典藏機構與計畫"}
_REQUIRED = ("identifier", "title", "subject", "publisher", "format", "rights")


class Catalog:
    """A project's part of each file, checked against the format's rules."""

    def __init__(self, project: Project, generated: str, encoding: str) -> None:
        table, title = project.definition.catalog, project.definition.credit or project.definition.title
        self.project, self.encoding = project.name, encoding
        paths = []
        for key, root in _ROOTS.items():
            for path in table.texts(key) or [""]:
                levels = [clean(level) for level in path.split(":")]
                if levels[0] != root or len(levels) < 3 or not all(levels):
                    table.fail(key, Message("reports.catalog-path", name=key, root=root))
                paths.append(f"      <Record>{escape(':'.join(levels))}</Record>\n")

        creator = attribute(clean(table.get("creator", "")) or clean(title))
        self._head = (
            f'<?xml version="1.0" encoding="{ENCODINGS[encoding]}"?>\n<DACatalog>\n  <AdminDesc>\n'
            f'    <Project Creator={creator} GenDate="{generated}">{escape(clean(title))}</Project>\n'
            f"    <Catalog>\n{''.join(paths)}    </Catalog>\n"
        )

    def file(self, record: PublicRecord, icon: str, recordings: list[MediaFile]) -> bytes:
        """Write one record. `icon` and each recording's `url` are addresses, or the names of files beside it."""
        dc, key = record.dc, record.key
        if missing := [element for element in _REQUIRED if element not in dc]:
            raise DuizhaoError(Message("reports.catalog-lacks", project=self.project, key=key, element=missing[0]))

        page = record.archive_page or record.url()
        admin = _lines({"DigiArchiveID": f"{self.project}:{key}", "Hyperlink": page, "ICON": icon})
        admin += "".join(map(_multimedia, recordings))
        meta = _lines({element.capitalize(): "\n".join(values) for element, values in dc.items()})
        text = f"{self._head}{admin}  </AdminDesc>\n  <MetaDesc>\n{meta}  </MetaDesc>\n</DACatalog>\n"
        return b"".join(map(_big5, text)) if self.encoding == "big5" else text.encode()

    def wrote(self, data: bytes) -> bool:
        """Return whether a file is one of this project's, from any export."""
        return b"<DACatalog>" in data and f"<DigiArchiveID>{self.project}:".encode() in data


class Delivery:
    """The files of some projects' records. Making it checks each project's settings, before anything is written."""

    def __init__(self, projects: Iterable[Project], now: datetime, encoding: str, with_media: bool = True) -> None:
        """Without `with_media`, the XML gives the site's addresses for its pictures and recordings."""
        if encoding not in ENCODINGS:
            raise DuizhaoError(Message("reports.catalog-encoding", encoding=encoding))
        generated = now.strftime("%Y-%m-%d %H:%M:%S")
        self._catalogs = {project.name: Catalog(project, generated, encoding) for project in projects}
        self._with_media = with_media
        self._taken: set[str] = set()

    def files(self, record: PublicRecord) -> dict[str, bytes | str]:
        """Return a record's files by name: each one's content, or the name that it has under the site's `media/`."""
        name = _file_name(record.project.name, record.key, self._taken)
        stem, pictures, recordings = name.removesuffix(".xml"), record.pictures, record.recordings
        beside: dict[str, bytes | str] = {}
        if self._with_media:
            for number, picture in enumerate((picture for picture in pictures if picture.id), 1):
                beside[_photo_name(stem, number)] = f"{picture.id}.jpg"
        icon = next(iter(beside), pictures[0].url if pictures else "")

        for index, file in enumerate(recordings):
            if self._with_media and file.file:
                delivered = f"{stem}.m{index + 1}.{file.file.partition('.')[2]}"
                beside[delivered], recordings[index] = file.file, file._replace(url=delivered)
        return {name: self._catalogs[record.project.name].file(record, icon, recordings)} | beside

    def earlier_files(self, folder: Path) -> Iterator[Path]:
        """Yield what earlier deliveries of these projects left in a folder, and none of the curator's own files."""
        for file in list(folder.glob("*.xml")):
            data = file.read_bytes()
            if not any(catalog.wrote(data) for catalog in self._catalogs.values()):
                continue
            if f"<ICON>{_photo_name(file.stem, 1)}</ICON>".encode() in data:
                yield from takewhile(Path.exists, (folder / _photo_name(file.stem, number) for number in count(1)))
            recording = re.compile(rf">({re.escape(file.stem)}\.m\d+\.\w+)</Multimedia>")
            yield from (folder / name for name in recording.findall(data.decode("latin-1")))
            yield file


def _multimedia(file: MediaFile) -> str:
    facts = {"type": file.media_type, "duration": file.duration}
    attributes = "".join(f" {name}={attribute(fact)}" for name, fact in facts.items() if fact)
    return f"    <Multimedia{attributes}>{escape(file.url)}</Multimedia>\n"


def _lines(values: dict[str, str]) -> str:
    return "".join(f"    <{tag}>{escape(text)}</{tag}>\n" for tag, text in values.items() if text)


@cache
def _big5(character: str) -> bytes:
    """Return the character in Big5 if every variant of Big5 reads it back alike, else a numeric reference."""
    data = character.encode("big5", "ignore")
    agreed = all(data.decode(codec, "replace") == character for codec in ("big5", "cp950", "big5hkscs"))
    return data if agreed and not b"\xc6\xa1" <= data <= b"\xc8\xfe" else f"&#{ord(character)};".encode()


def _photo_name(stem: str, number: int) -> str:
    return f"{stem}.jpg" if number == 1 else f"{stem}.p{number}.jpg"


def _file_name(project: str, key: str, taken: set[str]) -> str:
    """Return a name that is safe on any system and, whatever its case, not yet `taken`."""
    safe = re.sub(r"[^A-Za-z0-9_-]+", "_", key)[:80]
    name = f"{project}_{safe}"
    if safe != key or name.lower() in taken:
        name += "." + hashlib.sha256(f"{project}:{key}".encode()).hexdigest()[:12]
    taken.add(name.lower())
    return f"{name}.xml"
