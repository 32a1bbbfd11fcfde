"""Running batches here, in local processes or on a Dask cluster, with results always in order."""

from __future__ import annotations

import gc
import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import closing, suppress
from dataclasses import dataclass
from importlib import import_module
from itertools import chain, islice
from typing import Generic, TypeVar

from duizhao.errors import DuizhaoError
from duizhao.messages import Message
from duizhao.model import Record
from duizhao.pipeline.cluster import Cluster
from duizhao.pipeline.intake.records import batched

T = TypeVar("T")
#: Fewer batches than this do not repay starting processes.
_WORTHWHILE = 6
#: Batches that may be run, and their results held in memory, while the files are still being read.
_EARLY = 40


@dataclass(frozen=True)
class Workers:
    """How batches are run. It never changes the output.

    With `jobs` above 1, processes are spawned, so a script needs the usual `if __name__ == "__main__"`.
    """

    jobs: int = 1
    batch_size: int = 400
    #: The address of a Dask scheduler.
    scheduler: str = ""


class Runner(Generic[T]):
    """One task, for batch after batch. Close it when done."""

    def __init__(self, workers: Workers, task: Callable[[list[Record]], T]) -> None:
        self.workers, self.task = workers, task
        self._pool: ProcessPoolExecutor | None = None
        self._foreseen: list[Record] = []
        self._early: deque[tuple[list[Record], Future[T]]] = deque()

    def _processes(self, records: int) -> ProcessPoolExecutor | None:
        """Return the pool, if this many records are worth one."""
        workers = self.workers
        local = workers.jobs > 1 and not workers.scheduler
        if local and not self._pool and records > (_WORTHWHILE - 1) * workers.batch_size:
            self._pool = ProcessPoolExecutor(workers.jobs, multiprocessing.get_context("spawn"), _prepare_worker)
        return self._pool

    def foresee(self, records: Iterable[Record]) -> None:
        """Name the records that `run` will probably be given next, for idle workers to start on.

        A result is used only if the very same batch does come, so a wrong guess costs time and nothing else.
        """
        size, early = self.workers.batch_size, self._early
        self._foreseen += islice(records, _EARLY * size - len(self._foreseen))
        if not (pool := self._processes(len(self._foreseen))):
            return

        busy = sum(not future.done() for _, future in early)
        for _ in range(self.workers.jobs - busy):
            start = len(early) * size
            batch = self._foreseen[start : start + size]
            if len(batch) == size:
                with suppress(BrokenProcessPool):  # `run` reports it
                    early.append((batch, pool.submit(self.task, batch)))

    def _submit(self, batch: list[Record]) -> Callable[[], T]:
        assert self._pool
        if self._early:
            guess, future = self._early.popleft()
            if guess == batch:
                return future.result
        return self._pool.submit(self.task, batch).result

    def run(self, records: Iterable[Record]) -> Iterator[tuple[list[Record], T]]:
        """Yield each batch with the task's result. Few batches are under way at once, so memory stays flat."""
        self._foreseen.clear()
        batches = batched(records, self.workers.batch_size)
        head = list(islice(batches, _WORTHWHILE))
        batches = chain(head, batches)

        if self.workers.scheduler:
            with closing(Cluster(self.workers.scheduler, self.task)) as cluster:
                yield from _in_order(cluster.submit, batches, 2 * cluster.threads())
        elif self._processes(sum(map(len, head))):
            try:
                yield from _in_order(self._submit, batches, 2 * self.workers.jobs)
            except BrokenProcessPool:
                raise DuizhaoError(Message("workers.died")) from None
        else:
            yield from ((batch, self.task(batch)) for batch in batches)

    def close(self) -> None:
        if self._pool:
            self._pool.shutdown(cancel_futures=True)


def run(
    workers: Workers, task: Callable[[list[Record]], T], records: Iterable[Record]
) -> Iterator[tuple[list[Record], T]]:
    with closing(Runner(workers, task)) as runner:
        yield from runner.run(records)


def _in_order(
    submit: Callable[[list[Record]], Callable[[], T]], batches: Iterable[list[Record]], ahead: int
) -> Iterator[tuple[list[Record], T]]:
    """`submit` starts a batch, and returns what waits for its result."""
    pending: deque[tuple[list[Record], Callable[[], T]]] = deque()
    for batch in batches:
        pending.append((batch, submit(batch)))
        if len(pending) > ahead:
            oldest, result = pending.popleft()
            yield oldest, result()
    for batch, result in pending:
        yield batch, result()


def follow_parent() -> None:
    """In a worker process, leave Ctrl-C to the parent, and end when the parent does, even if it is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def wait() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=wait, daemon=True).start()


def _prepare_worker() -> None:
    follow_parent()
    gc.set_threshold(200_000)  # a batch makes many tuples and almost no cycles
    import_module("pyshacl")  # the first batch will need it
    gc.freeze()  # so that no collection walks through its modules
