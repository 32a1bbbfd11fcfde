"""Format 2: a row's columns are stored once, documents are packed with Zstandard, and there is a history."""

import sqlite3
import zlib

from duizhao.ledger import history, items, joins, media, outbox, packing, projects, schema, sources, spellings, state
from duizhao.ledger.packing import Documents

_REWRITTEN = ("sources", "items", "documents")


def migrate(db: sqlite3.Connection) -> None:
    for dropped in ("TABLE search", "TABLE facets", "INDEX sources_by_key", "INDEX items_by_project"):
        db.execute(f"DROP {dropped}")
    for table in _REWRITTEN:
        db.execute(f"ALTER TABLE {table} RENAME TO old_{table}")
    schema.create(db, sources, joins, history, items, packing, spellings, media, outbox)

    _copy_sources(db)
    _copy_items(db)
    for table in _REWRITTEN:
        db.execute(f"DROP TABLE old_{table}")


def _copy_sources(db: sqlite3.Connection) -> None:
    db.create_function("layout_id", 1, sources.layout_id, deterministic=True)
    db.execute("INSERT OR IGNORE INTO layouts (id, columns) SELECT layout_id(layout), layout FROM old_sources")
    same = "id, project, key, kept, fate, digest, file, row, unit, sheet, findings, fault, cells"
    db.execute(f"INSERT INTO sources ({same}, layout) SELECT {same}, layout_id(layout) FROM old_sources")


def _copy_items(db: sqlite3.Connection) -> None:
    same = "id, project, key, commit_id, live, digest, elements, triples"
    db.execute(f"INSERT INTO items ({same}) SELECT {same} FROM old_items")

    base = state.value(db, "base")
    dictionaries = {project.name: packing.dictionary_of(project.compile(base)) for project in projects.every(db)}
    for dictionary in dictionaries.values():
        packing.store(db, dictionary)

    old = db.execute("SELECT id, project, dc, rules, rdf FROM old_documents JOIN old_items USING (id) ORDER BY id")
    for number, project, dc, rules, rdf in old:
        dictionary = dictionaries[project]
        packed = packing.pack(Documents(dc.encode(), rules.encode(), zlib.decompress(rdf)), dictionary)
        db.execute(
            "INSERT INTO documents (id, dictionary, packed) VALUES (:id, :dictionary, :packed)",
            {"id": number, "dictionary": dictionary.id, "packed": packed},
        )
