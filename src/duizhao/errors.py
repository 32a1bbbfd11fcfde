"""The one exception that duizhao raises for anything its user can fix."""

import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from typing import TYPE_CHECKING

from duizhao.messages import Message, verbatim


class DuizhaoError(Exception):
    """Nothing was done. The message names the place and the cure."""

    if TYPE_CHECKING:  # so that mypy refuses wording which is in no catalogue

        def __init__(self, message: Message) -> None: ...

    @property
    def message(self) -> Message:
        """What `str(error)` says in English, as a message that can be worded in any language."""
        said = self.args[0] if self.args else ""
        return verbatim(said if isinstance(said, str) else str(self))


def at(place: object, problem: Message) -> Message:
    """Return a problem after the place where it is: a file, a `Location` or an option."""
    return Message("core.at", place=place, problem=problem)


def nearest(name: str, known: Iterable[str]) -> str:
    """Return a "did you mean" sentence to end a message with, or nothing."""
    close = get_close_matches(name, list(known), n=1, cutoff=0.5)
    return Message("core.nearest", name=close[0]) if close else ""


@contextmanager
def storage_errors(place: object) -> Iterator[None]:
    """Report a full disk, a refused write or a damaged file as a DuizhaoError."""
    try:
        yield
    except BrokenPipeError:
        raise
    except (OSError, sqlite3.DatabaseError) as error:
        reason = getattr(error, "strerror", None) or error
        place = getattr(error, "filename", None) or place
        raise DuizhaoError(Message("core.storage", place=place, reason=reason)) from error
