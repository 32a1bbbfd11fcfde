"""Help and usage errors in the command line's language."""

from __future__ import annotations

import inspect
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

import click

from duizhao.cli.language import language
from duizhao.messages import ENGLISH, phrase


def paragraphs(text: str) -> list[str]:
    """A help text as phrases/ has it: a paragraph at a time, each on one line."""
    return [" ".join(paragraph.split()) for paragraph in inspect.cleandoc(text).split("\n\n")]


def described(group: click.Group) -> Iterator[click.Command | click.Option]:
    """All that has a help text."""
    for command in (group, *group.commands.values()):
        yield command
        parameters = command.get_params(click.Context(command, **group.context_settings))  # --help among them
        yield from (parameter for parameter in parameters if isinstance(parameter, click.Option))


@contextmanager
def translated(group: click.Group) -> Iterator[None]:
    """Our help texts and Click's own wording are in the user's language while the block lasts."""
    with ExitStack() as restore:

        def replace(owner: object, name: str, value: object) -> None:
            restore.callback(setattr, owner, name, getattr(owner, name))
            setattr(owner, name, value)

        if language() != ENGLISH:
            for owner in described(group):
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
