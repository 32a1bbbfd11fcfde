"""Long work, done in a thread of the desk's own, so that closing the tab does not stop it."""

from __future__ import annotations

import logging
import threading
from collections.abc import Callable
from typing import Any, Generic, TypeVar

from duizhao.errors import DuizhaoError
from duizhao.messages import Message
from duizhao.model import Progress

T = TypeVar("T")
#: How long a page waits for a job before it shows a progress bar instead, in seconds.
PATIENCE = 1.5


class Job(Progress, Generic[T]):
    """One piece of work and how far it has got. When it is `finished`, it has a `result` or a `problem`."""

    def __init__(self, title: str, work: Callable[[Job[T]], T], turn: threading.Lock) -> None:
        self.title = title
        self.stage: str = Message("desk.waiting")
        self.done = 0
        self.total: int | None = None
        self.notes: list[str] = []
        self.result: T | None = None
        self.problem = ""
        self._stopping = False
        self._ended = threading.Event()
        threading.Thread(target=self._run, args=[work, turn], daemon=True).start()

    def start(self, stage: str, total: int | None = None) -> None:
        self.stage, self.total, self.done = stage, total, 0
        self.advance(0)

    def advance(self, steps: int) -> None:
        if self._stopping:
            raise DuizhaoError(Message("desk.stopped"))
        self.done += steps

    def note(self, message: str) -> None:
        self.notes.append(message)

    def confirm(self, question: str, unattended: bool) -> bool:
        """The desk asks before a job begins. What the curator was not asked is not done."""
        return False

    def stop(self) -> None:
        """End at the next step. The site's operations are atomic, so none is left half done."""
        self._stopping = True

    @property
    def finished(self) -> bool:
        return self._ended.is_set()

    def wait(self) -> bool:
        """Give it a moment, and say whether it has finished."""
        return self._ended.wait(PATIENCE)

    def _run(self, work: Callable[[Job[T]], T], turn: threading.Lock) -> None:
        try:
            with turn:
                self.result = work(self)
        except DuizhaoError as error:
            self.problem = error.message
        except Exception as error:  # a bug, which must not leave the page waiting for ever
            logging.getLogger(__name__).exception(self.title)
            self.problem = Message("desk.bug", error=repr(error))
        finally:
            self._ended.set()


class Jobs:
    """The change that is being made, and the latest trial of one. They take turns, because a site has one writer."""

    def __init__(self) -> None:
        #: Its result is a sentence for the curator. It stays here until a page has shown that.
        self.change: Job[str] | None = None
        self._trial: Job[Any] | None = None
        self._tried = ""
        self._turn = threading.Lock()
        self._starting = threading.Lock()

    def begin_change(self, title: str, work: Callable[[Job[str]], str]) -> None:
        with self._starting:
            if self.change and not self.change.finished:
                raise DuizhaoError(Message("desk.busy"))
            self.drop_trial()
            self.change = Job(title, work, self._turn)

    def trial(self, stamp: str, title: str, work: Callable[[Progress], T]) -> Job[T]:
        """A job that changes nothing. It is run again only when `stamp`, which stands for its inputs, is another."""
        with self._starting:
            if self._trial is None or stamp != self._tried:
                self.drop_trial()
                self._trial, self._tried = Job(title, work, self._turn), stamp
            return self._trial

    def drop_trial(self) -> None:
        if self._trial:
            self._trial.stop()
        self._trial = None

    def running(self) -> Job[Any] | None:
        return next((job for job in (self.change, self._trial) if job and not job.finished), None)
