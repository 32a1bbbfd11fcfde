"""How a second `duizhao desk` finds the one that is already running on the same site."""

from __future__ import annotations

import hashlib
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from http.client import HTTPConnection, HTTPException
from pathlib import Path
from urllib.parse import urljoin, urlsplit

from filelock import FileLock, Timeout
from platformdirs import user_state_path

from duizhao.desk.security import TICKET_PATH

#: How long a second click waits for a desk that is still starting, in seconds.
_PATIENCE = 30


class RunningDesk:
    """This is the note, in the user's own folder, that gives the secret address of her desk for one site.

    The note counts only while its lock is held. The system frees that when the desk ends, however it ends.
    """

    def __init__(self, site: Path) -> None:
        name = hashlib.sha256(bytes(site.resolve())).hexdigest()[:16]
        self._note = user_state_path("duizhao", appauthor=False) / "desks" / name
        self._lock = FileLock(self._note.with_suffix(".lock"), blocking=False)

    @contextmanager
    def claim(self) -> Iterator[str]:
        """Yield the address of the desk that is running, or else "", and then be that desk until the block ends."""
        try:
            yield self._find_or_lock()
        finally:
            if self._lock.is_locked:
                self._note.unlink(missing_ok=True)
                self._lock.release()

    def announce(self, address: str) -> None:
        """Tell later commands where this desk is, if it is the first."""
        if self._lock.is_locked:
            self._note.touch(mode=0o600)
            self._note.write_text(address, encoding="ascii")

    def _find_or_lock(self) -> str:
        deadline = time.monotonic() + _PATIENCE
        with suppress(OSError):  # a user with no folder of her own still gets a desk
            self._note.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            while time.monotonic() < deadline:
                with suppress(Timeout):
                    self._lock.acquire()
                    self._note.unlink(missing_ok=True)
                    break
                with suppress(FileNotFoundError):
                    if address := self._note.read_text(encoding="ascii"):
                        return address
                time.sleep(0.1)
        return ""


def entrance(address: str) -> str:
    """Return an address that leads once into the running desk at `address`, or "" if that desk does not answer."""
    parts = urlsplit(address)
    with suppress(OSError, HTTPException), closing(HTTPConnection(parts.netloc, timeout=_PATIENCE)) as connection:
        connection.request("GET", parts.path + TICKET_PATH)
        with connection.getresponse() as answer:
            if answer.status == 200:
                return urljoin(address, "/" + answer.read().decode("ascii"))
    return ""
