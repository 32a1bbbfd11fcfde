"""Work in progress on one project: dropped files and an edited plan that have not been published yet.

It lies in the site's `desk/` folder, so it outlasts the tab and the desk. Nothing else reads that folder.
"""

from __future__ import annotations

import json
import os
import shutil
import tempfile
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from werkzeug.datastructures import FileStorage

from duizhao.api import Site
from duizhao.api.drafting import Plan
from duizhao.errors import DuizhaoError, storage_errors
from duizhao.messages import Message
from duizhao.readers import ReadOptions

_FOLDER, _STATE = "desk", "work.json"


@dataclass
class Work:
    site: Path
    name: str
    #: How the curator has asked for the files to be read.
    options: ReadOptions = field(default_factory=ReadOptions)
    #: The plan as edited. None if the project's own files say it all.
    plan: Plan | None = None
    #: Stands for the project's files as they were when the editing began.
    basis: str = ""
    #: Whether records that the files lack are to be withdrawn.
    replace: bool = False
    #: Whether the curator has said of a new project that no column tells who may see a record.
    all_public: bool = False
    #: A column's term → the settings that were drafted when the curator last gave it an element.
    drafted: dict[str, dict[str, Any]] = field(default_factory=dict)

    @classmethod
    def of(cls, site: Path, name: str) -> Work:
        """Return the saved work, or a fresh one that is not saved yet."""
        path = site / _FOLDER / name / _STATE
        if not path.exists():
            return cls(site, name)

        try:
            state = json.loads(path.read_text(encoding="utf-8"))
            plan = Plan.from_dict(state["plan"]) if state["plan"] else None
            return cls(site, name, **state | {"options": read_options(state["options"]), "plan": plan})
        except (ValueError, KeyError, TypeError):
            raise DuizhaoError(Message("desk.damaged-work", folder=path.parent)) from None

    @staticmethod
    def names(site: Path) -> list[str]:
        return sorted(path.parent.name for path in site.glob(f"{_FOLDER}/*/{_STATE}"))

    @property
    def folder(self) -> Path:
        return self.site / _FOLDER / self.name

    @property
    def files_folder(self) -> Path:
        return self.folder / "files"

    @property
    def photos_folder(self) -> Path:
        return self.folder / "photos"

    @property
    def files(self) -> list[Path]:
        return sorted(self.files_folder.glob("*"))

    @property
    def photos(self) -> list[Path]:
        return sorted(self.photos_folder.glob("*"))

    @property
    def files_stamp(self) -> list[object]:
        """This changes whenever the dropped files do."""
        return _stamp(self.files_folder)

    @property
    def photos_stamp(self) -> list[object]:
        return _stamp(self.photos_folder)

    @property
    def pending(self) -> bool:
        """Whether there is anything to publish."""
        return bool(self.plan or self.files or self.photos)

    def state(self) -> dict[str, Any]:
        plan = self.plan.to_dict() if self.plan else None
        plain = {name: getattr(self, name) for name in ("basis", "replace", "all_public", "drafted")}
        return {"options": asdict(self.options), "plan": plan, **plain}

    def save(self) -> None:
        with storage_errors(self.folder):
            self.folder.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            self.folder.mkdir(exist_ok=True)
            descriptor, temporary = tempfile.mkstemp(dir=self.folder)
            with os.fdopen(descriptor, "w", encoding="utf-8") as file:
                json.dump(self.state(), file, ensure_ascii=False)
            Path(temporary).replace(self.folder / _STATE)

    def take(self, files: dict[str, FileStorage]) -> None:
        """Put these in place of any files dropped before, and forget what was settled for those."""
        self._clear_files()
        _store(files, self.files_folder)

    def take_over(self, other: Work) -> None:
        """Take another work's files, with their reading options, and end it."""
        self._clear_files(other.options)
        with storage_errors(self.folder):
            other.files_folder.rename(self.files_folder)
        other.discard()

    def take_photos(self, files: dict[str, FileStorage]) -> int:
        """Add these to the media dropped before, and count the media in them. A bad file spoils only this drop."""
        self.save()
        with storage_errors(self.folder), tempfile.TemporaryDirectory(dir=self.folder) as temporary:
            _store(files, Path(temporary))
            counts = {name: self._media_in(Path(temporary, name)) for name in files}
            for name in (name for name in files if counts[name]):
                (self.photos_folder / name).parent.mkdir(parents=True, exist_ok=True)
                Path(temporary, name).replace(self.photos_folder / name)
        return sum(counts.values())

    def _media_in(self, file: Path) -> int:
        try:
            return len(Site(self.site).media_files([file]))
        except DuizhaoError:
            raise DuizhaoError(Message("media.bad-zip", path=file.name)) from None

    def drop_photos(self) -> None:
        _remove(self.photos_folder)

    def _clear_files(self, options: ReadOptions | None = None) -> None:
        self.options, self.replace = options or ReadOptions(), False
        self.save()
        _remove(self.files_folder)

    def rename(self, name: str) -> None:
        with storage_errors(self.folder):
            self.folder.rename(self.folder.with_name(name))
        self.name = name

    def discard(self) -> None:
        """Remove it all, so that no copy of a record outlasts its deletion from the site."""
        _remove(self.folder)


def _store(files: dict[str, FileStorage], folder: Path) -> None:
    with storage_errors(folder):
        folder.mkdir(exist_ok=True)
        for name, upload in files.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            upload.save(folder / name)


def _stamp(folder: Path) -> list[object]:
    found = ((path.relative_to(folder).as_posix(), path.stat()) for path in sorted(folder.rglob("*")))
    return [(name, status.st_mtime_ns, status.st_size) for name, status in found]


def _remove(folder: Path) -> None:
    with storage_errors(folder):
        if folder.exists():
            shutil.rmtree(folder)


def read_options(values: dict[str, Any]) -> ReadOptions:
    """Options from JSON or TOML, which have lists where `ReadOptions` has tuples."""
    fixed: dict[str, Any] = {name: tuple(value) if isinstance(value, list) else value for name, value in values.items()}
    return ReadOptions(**fixed)
