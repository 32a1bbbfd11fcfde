"""Long work, done in a thread of the user's desk, so that closing the tab does not stop it."""

from __future__ import annotations

import logging
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, Generic, Literal, NamedTuple, TypeVar

from duizhao.api import Site
from duizhao.errors import DuizhaoError
from duizhao.messages import Message
from duizhao.model import Progress

T = TypeVar("T")
#: How long a page waits for a job before it shows a progress bar instead, in seconds.
PATIENCE = 1.5


class Notice(NamedTuple):
    """Something to tell the user on her next page."""

    tone: Literal["good", "bad", "plain"]
    text: str


class Job(Progress, Generic[T]):
    """One piece of work and how far it has got. When it is `finished`, it has a `result` or a `problem`."""

    def __init__(self, title: str, work: Callable[[Job[T]], T], jobs: Jobs) -> None:
        self.title = title
        #: The site that the work is to use. It reports here, names the user, and waits its turn to write.
        self.site = Site(jobs.site, progress=self, user=jobs.user)
        self.stage: str = Message("desk.waiting")
        self.done = 0
        self.total: int | None = None
        self.notes: list[str] = []
        self.result: T | None = None
        self.problem = ""
        #: The Unix time from which the work counts against the user's limit. Waiting for another writer does not.
        self.began = time.time()
        self._stopping = self._has_waited = False
        self._still_holds: Callable[[], bool] = lambda: True
        self._ended = threading.Event()
        threading.Thread(target=self._run, args=[work, jobs.turn], daemon=True).start()

    def start(self, stage: str, total: int | None = None) -> None:
        if self._has_waited:  # the turn has come, and the other writer may have changed what the user was shown
            self._has_waited = False
            self.only_if(self._still_holds)
        self.stage, self.total, self.done = stage, total, 0
        self.advance(0)

    def advance(self, steps: int) -> None:
        if self._stopping:
            raise DuizhaoError(Message("desk.stopped"))
        self.done += steps

    def waiting(self) -> bool:
        """Wait for as long as someone else is writing to the site, and show that."""
        self.stage, self.total, self.done = Message("shell.waiting-turn"), None, 0
        self.began, self._has_waited = time.time(), True
        self.advance(0)
        return True

    def only_if(self, still_holds: Callable[[], bool]) -> None:
        """Refuse the work unless what the user was shown still holds, now and again after any wait for its turn."""
        self._still_holds = still_holds
        if not still_holds():
            raise DuizhaoError(Message("desk.look-again"))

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

    def outcome(self) -> list[Notice]:
        """Return what to tell the user about a change that has finished."""
        ending = [Notice("bad", self.problem)] if self.problem else []
        if isinstance(self.result, str) and self.result:
            ending.append(Notice("good", self.result))
        return ending + [Notice("plain", note) for note in self.notes]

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
    """One user's change that is being made, and her latest trial of one. They run one after the other."""

    def __init__(self, site: Path, user: str) -> None:
        self.site, self.user = site, user
        #: Its result is a sentence for the curator. It stays here until a page has shown that.
        self.change: Job[str] | None = None
        self.turn = threading.Lock()
        self._trial: Job[Any] | None = None
        self._tried = ""
        self._dropped: list[Job[Any]] = []
        self._starting = threading.Lock()

    def begin_change(self, title: str, work: Callable[[Job[str]], str]) -> None:
        """Begin a job that changes the site, unless the user's last one is still running."""
        with self._starting:
            if self.change and not self.change.finished:
                raise DuizhaoError(Message("desk.busy"))
            self.drop_trial()
            self.change = Job(title, work, self)

    def trial(self, stamp: str, title: str, work: Callable[[Job[T]], T]) -> Job[T]:
        """Return a job that changes nothing. It is run again only when `stamp`, which stands for its inputs, is new."""
        with self._starting:
            if self._trial is None or stamp != self._tried:
                self.drop_trial()
                self._trial, self._tried = Job(title, work, self), stamp
            return self._trial

    def drop_trial(self) -> None:
        """Stop the trial, and forget its result."""
        if trial := self._trial:
            trial.stop()
            self._dropped = [job for job in (*self._dropped, trial) if not job.finished]
        self._trial = None

    def running(self) -> Job[Any] | None:
        """Return the job whose progress the user should see, if there is one."""
        return next((job for job in (self.change, self._trial) if job and not job.finished), None)

    def busy_since(self) -> float | None:
        """Return the Unix time since which work has been going on, if any is. A dropped trial may be slow to stop."""
        unfinished = (job for job in (*self._dropped, self._trial, self.change) if job and not job.finished)
        return next((job.began for job in unfinished), None)
