"""A record's documents, compressed.

One record is too short to compress well alone, so each project has a Zstandard dictionary. It is made from the
project's files and never from records, so that it remembers nothing of a record that was deleted.
"""

import hashlib
import re
import sqlite3
import threading
from functools import lru_cache
from typing import NamedTuple

import zstandard

from duizhao.model import ELEMENTS, to_json
from duizhao.project import Project
from duizhao.rdf.iris import DC, RDF, XSD, project_iri, record_iri
from duizhao.rdf.names import KINDS

SCHEMA = """
CREATE TABLE dictionaries (id INTEGER PRIMARY KEY, content BLOB NOT NULL);
"""
_STRING = re.compile(r'"([^"\n]+)"')


class Documents(NamedTuple):
    """All that is kept of a published record."""

    #: Its Dublin Core, and the rule behind each value, as JSON.
    dc: bytes
    rules: bytes
    #: Its graph, as N-Triples.
    rdf: bytes


class Dictionary(NamedTuple):
    #: A digest of the content, so one id means the same in every site.
    id: int
    content: bytes


class _Codecs(threading.local):
    """Zstandard's objects must stay in one thread."""

    def __init__(self) -> None:
        self.compressors: dict[int, zstandard.ZstdCompressor] = {}
        self.decompressors: dict[int, zstandard.ZstdDecompressor] = {}


_codecs = _Codecs()
_known: dict[int, Dictionary] = {}


@lru_cache(maxsize=64)
def dictionary_of(project: Project) -> Dictionary:
    """Return what a project's records are likely to hold: the names and fixed texts of its
    rules, and its properties.
    """
    rules = project.rules + project.links
    names = {element: [rule.name for rule in project.rules_for(element)] for element in ELEMENTS}
    texts = dict.fromkeys(text for rule in rules for text in _STRING.findall(rule.text))

    terms = {f"{RDF}type", *(DC + element for element in ELEMENTS)}
    terms.update(term for field in project.fields for term in project.definition.terms_of(field))
    terms.update(iri for rule in rules for iri in (*rule.reads, *rule.writes))
    subject = record_iri(project.base, project.name, "x")
    lines = [f'<{subject}> <{term}> "" .\n' for term in sorted(terms)]

    objects = [project_iri(project.base, project.name), f"{XSD}integer", *(f"{project.base}{kind}/" for kind in KINDS)]
    pieces = [to_json({element: found for element, found in names.items() if found}), *texts, *objects, *lines]
    content = "".join(pieces).encode()
    return Dictionary(int.from_bytes(hashlib.sha256(content).digest()[:6]), content)


def pack(documents: Documents, dictionary: Dictionary) -> bytes:
    if dictionary.id not in _codecs.compressors:
        compressor = zstandard.ZstdCompressor(level=3, dict_data=_raw(dictionary), write_dict_id=False)
        _codecs.compressors[dictionary.id] = compressor
    return _codecs.compressors[dictionary.id].compress(b"\n".join(documents))


def unpack(packed: bytes, dictionary: Dictionary) -> Documents:
    if dictionary.id not in _codecs.decompressors:
        _codecs.decompressors[dictionary.id] = zstandard.ZstdDecompressor(dict_data=_raw(dictionary))
    return Documents(*_codecs.decompressors[dictionary.id].decompress(packed).split(b"\n", 2))


def _raw(dictionary: Dictionary) -> zstandard.ZstdCompressionDict:
    return zstandard.ZstdCompressionDict(dictionary.content, dict_type=zstandard.DICT_TYPE_RAWCONTENT)


def store(db: sqlite3.Connection, dictionary: Dictionary) -> None:
    db.execute("INSERT OR IGNORE INTO dictionaries (id, content) VALUES (:id, :content)", dictionary._asdict())


def fetch(db: sqlite3.Connection, number: int) -> Dictionary:
    if number not in _known:
        (content,) = db.execute("SELECT content FROM dictionaries WHERE id = ?", [number]).fetchone()
        _known[number] = Dictionary(number, content)
    return _known[number]
