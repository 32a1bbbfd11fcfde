"""How an operation was asked for."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path

from duizhao.model import Progress
from duizhao.pipeline.workers import Workers


@dataclass(frozen=True)
class Run:
    """The site that an operation changes, and the settings that all operations share."""

    site: Path
    workers: Workers = field(default_factory=Workers)
    progress: Progress = field(default_factory=Progress)
    dry_run: bool = False
    #: Go ahead without asking, even if more than half of a project would go or hidden data would become public.
    yes: bool = False
    #: The name that the history gives to whoever asked.
    user: str = ""
