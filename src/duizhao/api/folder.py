"""What every group of `Site` methods shares."""

from __future__ import annotations

from pathlib import Path

from duizhao.model import Progress
from duizhao.pipeline.workers import Workers
from duizhao.site.conversion import PathLike
from duizhao.site.write.run import Run


class SiteFolder:
    """A site's folder, with the workers and the progress that its operations use."""

    def __init__(
        self, path: PathLike, *, workers: Workers | None = None, progress: Progress | None = None, user: str = ""
    ) -> None:
        """Open the site in the folder `path`, which need not exist yet.

        `workers` says how many processes evaluate records. `progress` is told how long work is going, and is asked
        before anything doubtful is done. `user` is the name that the history gives to whoever makes the changes.
        """
        self.path, self.user = Path(path), user
        self._workers, self._progress = workers or Workers(), progress or Progress()

    def _run(self, dry_run: bool, yes: bool = False) -> Run:
        return Run(self.path, self._workers, self._progress, dry_run, yes, self.user)
