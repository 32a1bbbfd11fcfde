"""The lock that keeps datestamps and a harvester's clock in order."""

import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from filelock import FileLock


@contextmanager
def commit_gate(site: Path) -> Iterator[None]:
    """Held by a writer from choosing its datestamp until it has committed, and by OAI-PMH while it
    reads the clock and opens its view.

    So a response that missed a change never bears a later responseDate than that change's datestamp,
    however long the commit takes.
    """
    path = site / "commit.lock"
    with ExitStack() as held:
        try:
            held.enter_context(FileLock(path).acquire(poll_interval=0.002))
        except OSError:
            _wait_as_reader(path, held)
        yield


def _wait_as_reader(path: Path, held: ExitStack) -> None:
    """A server that may not write the site can still share the lock. A replica may have no lock, and no writer."""
    if sys.platform != "win32":
        import fcntl

        with suppress(OSError):
            fcntl.flock(held.enter_context(path.open("rb")), fcntl.LOCK_SH)
