"""Worker processes for queries. Oxigraph has no timeout and can crash, so a query must be killable."""

from __future__ import annotations

import pickle
import subprocess
import sys
import threading
import time
import weakref
from contextlib import suppress
from pathlib import Path

import psutil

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
        self._idle: list[subprocess.Popen[bytes]] = []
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

    def _worker(self) -> subprocess.Popen[bytes]:
        with suppress(IndexError):
            while (worker := self._idle.pop()).poll() is not None:
                _stop(worker)
            return worker
        # Not multiprocessing, which would import the host program's main module again.
        command = [sys.executable, "-P", "-m", "duizhao.graph.worker", str(self.site)]
        return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)

    def _run(self, worker: subprocess.Popen[bytes], question: Question) -> Answer | Rows:
        assert worker.stdin and worker.stdout
        done, stopped = threading.Event(), list[QueryError]()
        watcher = threading.Thread(target=self._watch, args=(worker, done, stopped), daemon=True)
        watcher.start()
        reply = None
        try:
            with suppress(EOFError, OSError, pickle.UnpicklingError):
                pickle.dump((question, self.timeout), worker.stdin)
                worker.stdin.flush()
                reply = pickle.load(worker.stdout)
        finally:
            done.set()
            watcher.join()
            # Memory that a large query took is not given back, and would count against the next.
            if reply is None or stopped or (self.memory and _resident(worker) > self.memory / 2):
                _stop(worker)
            else:
                self._idle.append(worker)

        if isinstance(reply, Answer | Rows):
            return reply
        if isinstance(reply, QueryError):
            raise reply
        raise stopped[0] if stopped else QueryError(Message("query.crashed"), 500)

    def _watch(self, worker: subprocess.Popen[bytes], done: threading.Event, stopped: list[QueryError]) -> None:
        started = time.monotonic()
        while not done.wait(0.05):
            if error := self._limit_passed(worker, time.monotonic() - started):
                stopped.append(error)
                worker.kill()
                return

    def _limit_passed(self, worker: subprocess.Popen[bytes], seconds: float) -> QueryError | None:
        if self.timeout and seconds > self.timeout:
            return QueryError(Message("query.timed-out", seconds=self.timeout), 504)
        if self.memory and _resident(worker) > self.memory:
            return QueryError(Message("query.out-of-memory", megabytes=self.memory >> 20), 422)
        return None


def threads_for(workers: int) -> int:
    """Return the most server threads that a pool of this size can occupy."""
    return 4 * workers


def _resident(worker: subprocess.Popen[bytes]) -> int:
    try:
        process = psutil.Process(worker.pid)
        # On Windows a virtual environment's python.exe is a launcher with the real one as its child.
        return sum(p.memory_info().rss for p in [process, *(process.children() if psutil.WINDOWS else [])])
    except psutil.Error:
        return 0


def _stop(worker: subprocess.Popen[bytes]) -> None:
    worker.kill()
    with suppress(OSError), worker:  # closes the pipes and waits
        pass


def _stop_all(workers: list[subprocess.Popen[bytes]]) -> None:
    while workers:
        _stop(workers.pop())
