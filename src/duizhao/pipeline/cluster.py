"""Running batches on a Dask cluster."""

from __future__ import annotations

import hashlib
import threading
import time
from collections.abc import Callable
from concurrent.futures import CancelledError, Future, wait
from functools import cache
from pathlib import Path
from typing import Any, Generic, TypeVar

import duizhao
from duizhao.errors import DuizhaoError
from duizhao.messages import Message
from duizhao.model import Record

T = TypeVar("T")
#: Seconds that a cluster may be without a worker: at the start, or while a lost one is restarted.
PATIENCE = 30.0


@cache
def release() -> str:
    """The version, and a digest of the code, since two checkouts of one version can differ too."""
    package, digest = Path(duizhao.__file__).parent, hashlib.sha256()
    for module in sorted(path.relative_to(package).as_posix() for path in package.rglob("*.py")):
        digest.update((package / module).read_bytes().replace(b"\r\n", b"\n"))
    return f"{duizhao.__version__} ({digest.hexdigest()[:8]})"


class Cluster(Generic[T]):
    """One task, for batch after batch. Close it when done."""

    def __init__(self, address: str, task: Callable[[list[Record]], T]) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise DuizhaoError(Message("workers.no-dask")) from None
        try:
            self._client = Client(address, timeout=10, set_as_default=False)
        except (OSError, ValueError) as error:
            raise DuizhaoError(Message("workers.no-scheduler", address=address, reason=error)) from None
        self._address, self._task = address, task
        self._ask_release = _asking_release()

    def close(self) -> None:
        self._client.close()

    def threads(self) -> int:
        """Wait for a worker, check every worker's release, and count their threads."""
        try:
            threads = self._await_workers()
            for worker, theirs in self._client.run(self._ask_release, on_error="ignore").items():
                self._check(worker, theirs)
        except OSError as error:
            raise self._failure(error) from None
        return threads

    def submit(self, batch: list[Record]) -> Callable[[], T]:
        """Start a batch, and return what waits for its result."""
        task, ask_release, ours = self._task, self._ask_release, release()

        # A closure, so that Dask does not search the batch for task keys. A worker may have joined since the check.
        def work() -> tuple[str, T | None]:
            theirs = ask_release()
            return theirs, task(batch) if theirs == ours else None

        try:
            future = self._client.submit(work, pure=False)
        except Exception as error:  # Dask raises a bare Exception once its scheduler is gone
            raise self._failure(error) from None
        return lambda: self._result(future)

    def _result(self, future: Any) -> T:
        from distributed import KilledWorker

        # Even a finished batch can be lost with its worker, and then fetching it waits for another.
        fetched: Future[tuple[str, T]] = _in_background(future.result)
        try:
            while not wait([fetched], timeout=1).done:
                self._await_workers()
            theirs, result = fetched.result()
        except (KilledWorker, CancelledError, OSError) as error:
            raise self._failure(error) from None
        self._check(Message("workers.newcomer"), theirs)
        return result

    def _await_workers(self) -> int:
        """Dask itself would wait for ever."""
        deadline = time.monotonic() + PATIENCE
        while not (threads := self._count_threads()):
            if time.monotonic() > deadline:
                raise DuizhaoError(Message("workers.none", address=self._address, seconds=PATIENCE))
            time.sleep(0.2)
        return threads

    def _count_threads(self) -> int:
        running = self._client.status == "running"
        return sum(self._client.nthreads().values()) if running else 0

    def _check(self, worker: str, theirs: str) -> None:
        if theirs != release():
            found = theirs or Message("workers.not-installed")
            raise DuizhaoError(Message("workers.other-release", worker=worker, theirs=found, ours=release()))

    def _failure(self, error: BaseException) -> DuizhaoError:
        return DuizhaoError(Message("workers.cluster-failed", address=self._address, reason=error))


def _in_background(call: Callable[[], T]) -> Future[T]:
    """Do the work in a thread that does not keep the program alive."""
    outcome: Future[T] = Future()

    def run() -> None:
        try:
            outcome.set_result(call())
        except BaseException as error:
            outcome.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return outcome


def _asking_release() -> Callable[[], str]:
    """A local function is sent whole, so it runs on a worker that has any duizhao or none."""

    def ask() -> str:
        try:
            import duizhao
        except ImportError:
            return ""
        try:
            from duizhao.pipeline.cluster import release
        except ImportError:
            return duizhao.__version__
        return release()

    return ask
