"""Changes to a project's own files that follow from a takedown: no copy of a record may stay among its examples."""

from __future__ import annotations

import json
import re
import shutil
from collections.abc import Collection
from datetime import datetime
from itertools import count
from pathlib import Path
from typing import Any

from duizhao.model import Column, pack_layout
from duizhao.pipeline.cells import key_of
from duizhao.project import Project

BACKUPS = "backups"


def new_backup_folder(site: Path, name: str) -> Path:
    """Return a folder, not made yet, for a copy of a project's files as they are now."""
    stem = f"{name}-{datetime.now():%Y%m%d-%H%M%S}"
    candidates = (site / BACKUPS / (stem if number == 1 else f"{stem}-{number}") for number in count(1))
    return next(path for path in candidates if not path.exists())


def _example_folders(site: Path, name: str) -> list[Path]:
    """Return the project's folder of examples, and those of its backups."""
    return [*site.glob(f"mappings/{name}/examples"), *site.glob(f"{BACKUPS}/*/mappings/{name}/examples")]


def example_row(example: dict[str, Any]) -> tuple[str, list[str]]:
    """Return the layout and the cells of a record as a draft writes it among the examples."""
    texts = {name: value if isinstance(value, list) else [value] for name, value in example.items()}
    cells = [(Column((name,), (1,)), str(text)) for name, values in texts.items() for text in values]
    return pack_layout(column for column, _ in cells), [text for _, text in cells]


def forget_examples(site: Path, project: Project, keys: Collection[str]) -> None:
    """Take these records out of the examples that a draft wrote. Files that a person wrote stay as they are."""
    for folder in _example_folders(site, project.name):
        records = read_examples(folder / "records.json")
        kept = [record for record in records if key_of(project, *example_row(record))[0] not in keys]
        if len(kept) == len(records):
            continue

        for record in kept[:1]:  # the first example names every column
            record |= {name: "" for name in records[0] if name not in record}
        _write(folder / "records.json", kept)
        expected = _read(folder / "expected.json")
        if isinstance(expected, dict):
            _write(folder / "expected.json", {key: dc for key, dc in expected.items() if key not in keys})
        _forget_joined_rows(folder, project, kept)


def _forget_joined_rows(folder: Path, project: Project, records: list[dict[str, Any]]) -> None:
    for table in project.definition.tables.values():
        path, column = folder / f"table-{table.name}.json", project.definition.fields[table.on].column
        referred = " ".join(str(record.get(column, "")) for record in records)

        def is_referred_to(row: dict[str, Any], id_column: str = table.id, referred: str = referred) -> bool:
            ids = row.get(id_column, "")
            return any(re.search(rf"(?<!\w){re.escape(str(one))}(?!\w)", referred) for one in _listed(ids))

        if rows := list(filter(is_referred_to, read_examples(path))):
            _write(path, rows)
        else:
            path.unlink(missing_ok=True)


def _listed(value: object) -> list[object]:
    return value if isinstance(value, list) else [value]


def read_examples(path: Path) -> list[dict[str, Any]]:
    """Return nothing, unless the file is a list of records as a draft writes them."""
    records = _read(path)
    return records if isinstance(records, list) and all(isinstance(record, dict) for record in records) else []


def _read(path: Path) -> Any:
    try:
        return json.loads(path.read_bytes())
    except (OSError, ValueError):
        return None


def _write(path: Path, content: object) -> None:
    path.write_text(json.dumps(content, ensure_ascii=False, indent=2) + "\n", encoding="utf-8")


def put_away(site: Path, name: str) -> Path | None:
    """Move a project's rules to the backups, and erase its examples. Returns the folder, if it had any files."""
    for folder in _example_folders(site, name):
        shutil.rmtree(folder)
    for unfinished in (site / "desk" / name, site / "harvests" / name):
        shutil.rmtree(unfinished, ignore_errors=True)

    backup = new_backup_folder(site, name)
    own = [f"mappings/{name}", f"ontology/{name}.ttl", f"shapes/{name}", f"shapes/{name}.ttl"]
    for relative in own:
        if (site / relative).exists():
            (backup / relative).parent.mkdir(parents=True, exist_ok=True)
            (site / relative).rename(backup / relative)
    return backup if backup.exists() else None
