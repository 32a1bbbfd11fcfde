"""The language that the command line speaks, in its messages, its help and its usage errors."""

from __future__ import annotations

import inspect
import locale
import os
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from itertools import chain

import click

from duizhao.messages import ENGLISH, language_of, phrase

HELP_FLAGS = ["-h", "--help"]
#: Set for as long as a command runs. A module's variable, so that the command's threads see it too.
_chosen: str | None = None


def language() -> str:
    """--language, then DUIZHAO_LANGUAGE, then the system's language on a terminal. Scripts get English."""
    return named_language() or (sys.stderr.isatty() and _system_language()) or ENGLISH


def named_language() -> str | None:
    """Return the language that the user asked for, if any."""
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


def paragraphs(text: str) -> list[str]:
    """Return a help text as phrases/ has it: a paragraph at a time, each on one line."""
    return [" ".join(paragraph.split()) for paragraph in inspect.cleandoc(text).split("\n\n")]


def described(command: click.Command, deep: bool = True) -> Iterator[click.Command | click.Option]:
    """Yield all that has a help text: a command, its options, and if `deep` is set, the same of its subcommands."""
    yield command
    parameters = command.get_params(click.Context(command, help_option_names=HELP_FLAGS))  # --help among them
    yield from (parameter for parameter in parameters if isinstance(parameter, click.Option))
    if deep and isinstance(command, click.Group):
        for subcommand in command.commands.values():
            yield from described(subcommand)


@contextmanager
def translated(group: click.Group, commands: Iterable[click.Command]) -> Iterator[None]:
    """The help of the group and of these commands, and Click's own wording, are in the user's language meanwhile."""
    with ExitStack() as restore:

        def replace(owner: object, name: str, value: object) -> None:
            restore.callback(setattr, owner, name, getattr(owner, name))
            setattr(owner, name, value)

        if language() != ENGLISH:
            for owner in dict.fromkeys(chain(described(group, deep=False), *map(described, commands))):
                if owner.help:
                    replace(owner, "help", "\n\n".join(map(_say, paragraphs(owner.help))))
            _translate_click(replace)
        yield


def _translate_click(replace: Callable[[object, str, object], None]) -> None:
    """Click marks its wording for gettext, whose catalogues follow the system's locale and not our --language."""
    for name, module in list(sys.modules.items()):
        if name.startswith("click."):
            if hasattr(module, "_"):
                replace(module, "_", _say)
            if hasattr(module, "ngettext"):
                replace(module, "ngettext", _say_counted)


def _say(english: str) -> str:
    return phrase(english, language())


def _say_counted(one: str, several: str, count: int) -> str:
    return _say(one if count == 1 else several)
