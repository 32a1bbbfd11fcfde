"""The command line."""

from __future__ import annotations

import gc
import io
import os
import pkgutil
import sys
import traceback
from importlib import import_module
from pathlib import Path

import click

import duizhao
from duizhao.cli import options as opt
from duizhao.cli.console import say
from duizhao.cli.language import speaking, translated
from duizhao.errors import DuizhaoError
from duizhao.messages import Message


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.option("--site", type=opt.PATH, metavar="DIR", help=opt.SITE_HELP)
@opt.language
@click.version_option(duizhao.__version__, prog_name="duizhao")
def cli(site: Path | None) -> None:
    """Publish archive catalogues as linked data and Dublin Core.

    Exit status: 0 done; 1 done, but records were rejected or wait for an answer, or a test failed; 2 nothing was done.
    """


def _add_commands() -> None:
    """Every command that a module of this package defines is a command of duizhao, and takes --language."""
    for module in pkgutil.iter_modules(__path__, f"{__name__}."):
        for command in vars(import_module(module.name)).values():
            if isinstance(command, click.Command):
                if not any("--language" in parameter.opts for parameter in command.params):
                    opt.language(command)
                cli.add_command(command)


_add_commands()


def run(arguments: list[str] | None = None) -> int:
    """Run one command and return its exit status."""
    arguments = sys.argv[1:] if arguments is None else arguments  # given to Click, which would expand * on Windows
    with speaking(arguments), translated(cli):
        try:
            return int(cli.main(arguments, "duizhao", standalone_mode=False) or 0)
        except DuizhaoError as error:
            say(Message("cli.error", problem=error.message), err=True)
        except click.ClickException as error:
            error.show()
        except click.Abort:
            say(Message("cli.interrupted"), err=True)
        except OSError as error:
            say(Message("cli.error", problem=error), err=True)
        except Exception:  # a bug; Python's own status for it, 1, would read as "done"
            traceback.print_exc()
    return 2


def main() -> None:
    if sys.getfilesystemencoding() == "ascii":  # Chinese arguments and file names would be lost
        os.execve(sys.executable, [sys.executable, "-X", "utf8", *sys.orig_argv[1:]], os.environ | {"PYTHONUTF8": "1"})

    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a pipe on Windows would get a legacy code page
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="backslashreplace")
    gc.set_threshold(200_000)  # batches make many tuples and almost no cycles
    sys.exit(run())
