"""The options that may stand before a command. They are apart from the others so that --help imports little."""

from __future__ import annotations

from pathlib import Path

import click

from duizhao.errors import DuizhaoError
from duizhao.messages import LANGUAGES, Message, language_of

PATH = click.Path(path_type=Path, readable=False)
SITE_HELP = "The site folder. [default: $DUIZHAO_SITE, then ./site]"

language = click.option(
    "--language",
    metavar="TAG",
    expose_value=False,  # language.speaking has read it already
    callback=lambda _, __, given: _check_language(given),
    help="The language of messages: zh-Hant or en. [default: $DUIZHAO_LANGUAGE, then the system's on a terminal]",
)


def _check_language(given: str | None) -> None:
    if given is not None and not language_of(given):
        raise DuizhaoError(Message("cli.unknown-language", given=given, known=LANGUAGES))
