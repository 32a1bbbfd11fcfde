"""The folder of an export, and the journal by which a later export knows which of its files are its own.

A file is entered in the journal before it is written, so even an export that is killed leaves nothing that the next
one would not remove. No file that the journal lacks is ever replaced or removed.
"""

from __future__ import annotations

import gzip
import json
import os
from contextlib import suppress
from pathlib import Path

from duizhao.errors import DuizhaoError
from duizhao.messages import Message
from duizhao.static_site.making import UNFINISHED, Job

JOURNAL = ".duizhao-export"
#: A person who has made one of these herself keeps it.
_THEIRS_IF_THERE = ("Caddyfile", ".htaccess", "_headers", "_redirects", ".nojekyll", "404.html", "robots.txt")


class Folder:
    def __init__(self, out: Path) -> None:
        if out.exists() and not out.is_dir():
            raise DuizhaoError(Message("website.not-a-folder", out=out))
        self._out = out
        #: Each file of ours → the version of its job, or None if it is not known to be whole.
        self._versions = self._read()
        self._is_saved = True
        #: How many files have been made or changed, and how many removed.
        self.written = self.removed = 0

    def _read(self) -> dict[str, str | None]:
        try:
            versions = dict(json.loads(gzip.decompress((self._out / JOURNAL).read_bytes())))
        except FileNotFoundError:
            return {}
        except (OSError, ValueError, TypeError, EOFError):
            raise DuizhaoError(Message("website.damaged-journal", out=self._out)) from None
        return {file: version for file, version in versions.items() if _is_within(file)}

    def prepare(self, jobs: list[Job]) -> list[Job]:
        """Remove the files that no job makes any more, and return the jobs that must be done."""
        there, versions = self._listing(), self._versions
        foreign = {file for job in jobs for file in job.files if file in there and file not in versions}
        if clashing := sorted(foreign.difference(_THEIRS_IF_THERE)):
            raise DuizhaoError(Message("website.foreign-file", out=self._out, name=clashing[0]))
        jobs = [job._replace(files=tuple(file for file in job.files if file not in foreign)) for job in jobs]

        needed = {file for job in jobs for file in job.files}
        for file in [file for file in versions if file not in needed]:
            self.removed += file in there
            self._remove(file)
        for file in there:
            if file.endswith(UNFINISHED) and file.removesuffix(UNFINISHED) in needed:
                (self._out / file).unlink()

        wanted = [job for job in jobs if any(versions.get(f) != job.version or f not in there for f in job.files)]
        versions |= dict.fromkeys(file for job in wanted for file in job.files)
        self._save()
        return wanted

    def done(self, job: Job, written: int | None) -> None:
        if written is not None:
            self._versions |= dict.fromkeys(job.files, job.version)
            self.written += written
            self._is_saved = False

    def sizes(self) -> dict[str, int]:
        return {file: os.stat(f"{self._out}/{file}").st_size for file in self._versions}  # noqa: PTH116 (it is quicker)

    def close(self) -> None:
        if not self._is_saved:
            self._save()

    def _listing(self) -> set[str]:
        """Return every file in the folder. A link to elsewhere counts as a file, and is not followed."""
        found: set[str] = set()
        for parent, folders, files in os.walk(self._out):
            folders[:] = [name for name in folders if name != ".git"]
            within = parent[len(str(self._out)) + 1 :].replace(os.sep, "/")
            found.update(f"{within}/{name}" if within else name for name in files)
        return found

    def _remove(self, file: str) -> None:
        path = self._out / file
        del self._versions[file]
        if not path.parent.resolve().is_relative_to(self._out.resolve()):
            return
        for stale in (path, path.with_name(path.name + UNFINISHED)):
            stale.unlink(missing_ok=True)
        with suppress(OSError):  # a folder that holds anything else stays
            for parent in path.parents[: file.count("/")]:
                parent.rmdir()

    def _save(self) -> None:
        self._out.mkdir(parents=True, exist_ok=True)
        data = gzip.compress(json.dumps(sorted(self._versions.items())).encode(), 1, mtime=0)
        path = self._out / JOURNAL
        if not path.exists() or path.read_bytes() != data:
            unfinished = path.with_name(JOURNAL + UNFINISHED)
            unfinished.write_bytes(data)
            unfinished.replace(path)
        self._is_saved = True


def _is_within(file: object) -> bool:
    """Say whether an entry of the journal, which anyone may have edited, names a file inside its folder."""
    return (
        isinstance(file, str)
        and not {"", ".", "..", ".git"}.intersection(file.split("/"))
        and not {"\\", ":"} & set(file)
    )
