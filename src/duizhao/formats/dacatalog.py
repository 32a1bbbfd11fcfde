"""DACatalog XML, the one-record files that the TELDAP union catalog imports."""

from __future__ import annotations

import hashlib
import re
from functools import cache

from duizhao.errors import DuizhaoError
from duizhao.formats.dc_xml import attribute, escape
from duizhao.messages import Message
from duizhao.model import DublinCore
from duizhao.project import Project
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

    def file(self, key: str, dc: DublinCore, page: str, image: str) -> bytes:
        if missing := [element for element in _REQUIRED if element not in dc]:
            raise DuizhaoError(Message("reports.catalog-lacks", project=self.project, key=key, element=missing[0]))

        admin = {"DigiArchiveID": f"{self.project}:{key}", "Hyperlink": page, "ICON": image}
        meta = {element.capitalize(): "\n".join(values) for element, values in dc.items()}
        text = f"{self._head}{_lines(admin)}  </AdminDesc>\n  <MetaDesc>\n{_lines(meta)}  </MetaDesc>\n</DACatalog>\n"
        return b"".join(map(_big5, text)) if self.encoding == "big5" else text.encode()

    def wrote(self, data: bytes) -> bool:
        """Whether a file is one of this project's, from any export."""
        return b"<DACatalog>" in data and f"<DigiArchiveID>{self.project}:".encode() in data


def _lines(values: dict[str, str]) -> str:
    return "".join(f"    <{tag}>{escape(text)}</{tag}>\n" for tag, text in values.items() if text)


@cache
def _big5(character: str) -> bytes:
    """The character in Big5 if every variant of Big5 reads it back alike, else a numeric reference."""
    data = character.encode("big5", "ignore")
    agreed = all(data.decode(codec, "replace") == character for codec in ("big5", "cp950", "big5hkscs"))
    return data if agreed and not b"\xc6\xa1" <= data <= b"\xc8\xfe" else f"&#{ord(character)};".encode()


def photo_name(file: str, number: int) -> str:
    """The name of a record's photo, from 1, beside its file."""
    return file.removesuffix(".xml") + (".jpg" if number == 1 else f".p{number}.jpg")


def has_photos(file: str, data: bytes) -> bool:
    """Whether a record's file was delivered with photos."""
    return f"<ICON>{photo_name(file, 1)}</ICON>".encode() in data


def file_name(project: str, key: str, taken: set[str]) -> str:
    """A name that is safe on any system and, whatever its case, not yet `taken`."""
    safe = re.sub(r"[^A-Za-z0-9_-]+", "_", key)[:80]
    name = f"{project}_{safe}"
    if safe != key or name.lower() in taken:
        name += "." + hashlib.sha256(f"{project}:{key}".encode()).hexdigest()[:12]
    taken.add(name.lower())
    return f"{name}.xml"
