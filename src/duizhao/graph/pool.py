"""Worker processes for queries. Oxigraph has no timeout and can crash, so a query must be killable."""

from __future__ import annotations

import threading
import time
import weakref
from contextlib import suppress
from pathlib import Path

from duizhao.child_process import Child
from duizhao.graph.engine import Answer, Question, Rows
from duizhao.messages import Message
from duizhao.rdf.sparql import QueryError

_PATIENCE = 0.5  # seconds that a query waits for a free worker


class Pool:
    """Workers start when first needed, and end when the pool does."""

    def __init__(self, site: Path, size: int = 1, timeout: float | None = None, memory: int | None = None) -> None:
        self.site, self.timeout, self.memory = site.resolve(), timeout, memory
        self._running = threading.BoundedSemaphore(size)
        # A waiting query holds a server thread, so only a few may wait.
        self._admitted = threading.BoundedSemaphore(threads_for(size))
        self._idle: list[Child] = []
        self.close = weakref.finalize(self, _stop_all, self._idle)

    def ask(self, question: Question) -> Answer | Rows:
        """Raises QueryError; its status is 503 when every worker is busy."""
        if self._admitted.acquire(blocking=False):
            try:
                if self._running.acquire(timeout=_PATIENCE):
                    try:
                        return self._run(self._worker(), question)
                    finally:
                        self._running.release()
            finally:
                self._admitted.release()
        raise QueryError(Message("query.busy"), 503)

    def _worker(self) -> Child:
        with suppress(IndexError):
            while (worker := self._idle.pop()).process.poll() is not None:
                worker.stop()
            return worker
        return Child("duizhao.graph.worker", str(self.site), quiet=True)

    def _run(self, worker: Child, question: Question) -> Answer | Rows:
        done, stopped = threading.Event(), list[QueryError]()
        watcher = threading.Thread(target=self._watch, args=(worker, done, stopped), daemon=True)
        watcher.start()
        reply = None
        try:
            with suppress(ChildProcessError):
                reply = worker.ask(question, self.timeout)
        finally:
            done.set()
            watcher.join()
            # Memory that a large query took is not given back, and would count against the next.
            if reply is None or stopped or (self.memory and worker.memory() > self.memory / 2):
                worker.stop()
            else:
                self._idle.append(worker)

        if isinstance(reply, Answer | Rows):
            return reply
        if isinstance(reply, QueryError):
            raise reply
        raise stopped[0] if stopped else QueryError(Message("query.crashed"), 500)

    def _watch(self, worker: Child, done: threading.Event, stopped: list[QueryError]) -> None:
        started = time.monotonic()
        while not done.wait(0.05):
            if error := self._limit_passed(worker, time.monotonic() - started):
                stopped.append(error)
                worker.process.kill()
                return

    def _limit_passed(self, worker: Child, seconds: float) -> QueryError | None:
        if self.timeout and seconds > self.timeout:
            return QueryError(Message("query.timed-out", seconds=self.timeout), 504)
        if self.memory and worker.memory() > self.memory:
            return QueryError(Message("query.out-of-memory", megabytes=self.memory >> 20), 422)
        return None


def threads_for(workers: int) -> int:
    """Return the most server threads that a pool of this size can occupy."""
    return 4 * workers


def _stop_all(workers: list[Child]) -> None:
    while workers:
        workers.pop().stop()
