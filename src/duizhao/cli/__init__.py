"""The command line."""

from __future__ import annotations

import gc
import io
import os
import sys
import traceback
from itertools import chain
from pathlib import Path

import click

import duizhao
from duizhao.cli import global_options as opt
from duizhao.cli.commands import Commands
from duizhao.cli.language import HELP_FLAGS, speaking, translated
from duizhao.errors import DuizhaoError
from duizhao.messages import Message

_COMMANDS = Commands()


class _Group(click.Group):
    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        click.Group(commands=_COMMANDS.outlines()).format_commands(ctx, formatter)


@click.group(
    cls=_Group, commands=_COMMANDS, context_settings={"help_option_names": HELP_FLAGS, "max_content_width": 110}
)
@click.option("--site", type=opt.PATH, metavar="DIR", help=opt.SITE_HELP)
@opt.language
@click.version_option(duizhao.__version__, prog_name="duizhao")
def cli(site: Path | None) -> None:
    """Publish archive catalogues as linked data and Dublin Core.

    Exit status: 0 done; 1 done, but records were rejected or wait for an answer, or a test failed; 2 nothing was done.
    """


def run(arguments: list[str] | None = None) -> int:
    """Run one command and return its exit status."""
    arguments = sys.argv[1:] if arguments is None else arguments  # given to Click, which would expand * on Windows
    named = (_COMMANDS[word] for word in arguments if word in _COMMANDS)
    with speaking(arguments), translated(cli, chain(_COMMANDS.outlines(), named)):
        try:
            return int(cli.main(arguments, "duizhao", standalone_mode=False) or 0)
        except DuizhaoError as error:
            _complain(Message("cli.error", problem=error.message))
        except click.ClickException as error:
            error.show()
        except click.Abort:
            _complain(Message("cli.interrupted"))
        except OSError as error:
            _complain(Message("cli.error", problem=error))
        except Exception:  # a bug; Python's own status for it, 1, would read as "done"
            traceback.print_exc()
    return 2


def _complain(message: Message) -> None:
    from duizhao.cli.console import say  # only now, so that --help need not wait for it

    say(message, err=True)


def main() -> None:
    if sys.getfilesystemencoding() == "ascii":  # Chinese arguments and file names would be lost
        os.execve(sys.executable, [sys.executable, "-X", "utf8", *sys.orig_argv[1:]], os.environ | {"PYTHONUTF8": "1"})

    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a pipe on Windows would get a legacy code page
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="backslashreplace")
    gc.set_threshold(200_000)  # batches make many tuples and almost no cycles
    sys.exit(run())
