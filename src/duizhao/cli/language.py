"""The language that the command line speaks."""

import locale
import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from duizhao.messages import ENGLISH, language_of

#: Set for as long as a command runs. A module's variable, so that the command's threads see it too.
_chosen: str | None = None


def language() -> str:
    """--language, then DUIZHAO_LANGUAGE, then the system's language on a terminal. Scripts get English."""
    return named_language() or (sys.stderr.isatty() and _system_language()) or ENGLISH


def named_language() -> str | None:
    """The language that the user asked for, if any."""
    return _chosen or language_of(os.environ.get("DUIZHAO_LANGUAGE", ""))


@contextmanager
def speaking(arguments: Sequence[str]) -> Iterator[None]:
    """Obey --language from the start, so that it holds for help and for mistakes in the other arguments."""
    global _chosen
    before = _chosen
    for word, following in zip(arguments, [*arguments[1:], ""], strict=False):
        if word == "--":
            break
        flag, equals, value = word.partition("=")
        if flag == "--language":
            _chosen = language_of(value if equals else following)
    try:
        yield
    finally:
        _chosen = before


def _system_language() -> str | None:
    for variable in ("LC_ALL", "LC_MESSAGES", "LANG"):
        if name := os.environ.get(variable):
            return language_of(name)
    try:
        return language_of(locale.getlocale()[0] or "")  # Windows sets no variable
    except ValueError:
        return None
