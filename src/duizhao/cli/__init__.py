"""The command line."""

from __future__ import annotations

import gc
import io
import pkgutil
import sys
import traceback
from importlib import import_module
from pathlib import Path

import click

import duizhao
from duizhao.cli import options as opt
from duizhao.cli.console import say
from duizhao.errors import DuizhaoError
from duizhao.messages import Message


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.option("--site", type=opt.PATH, metavar="DIR", help=opt.SITE_HELP)
@click.version_option(duizhao.__version__, prog_name="duizhao")
def cli(site: Path | None) -> None:
    """Publish archive catalogues as linked data and Dublin Core.

    Exit status: 0 done; 1 done, but records were rejected or a test failed; 2 nothing was done.
    """


# Every command that a module of this package defines is a command of duizhao.
for _module in pkgutil.iter_modules(__path__, f"{__name__}."):
    for _command in vars(import_module(_module.name)).values():
        if isinstance(_command, click.Command):
            cli.add_command(_command)


def run(arguments: list[str] | None = None) -> int:
    """Run one command and return its exit status."""
    try:
        return int(cli.main(arguments, "duizhao", standalone_mode=False) or 0)
    except DuizhaoError as error:
        say(Message("cli.error", problem=error.message), err=True)
    except click.ClickException as error:
        error.show()
    except click.Abort:
        say("Interrupted.", err=True)
    except OSError as error:
        say(f"error: {error}", err=True)
    except Exception:  # a bug; Python's own status for it, 1, would read as "done"
        traceback.print_exc()
    return 2


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a pipe on Windows would get a legacy code page
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="backslashreplace")
    gc.set_threshold(200_000)  # batches make many tuples and almost no cycles
    sys.exit(run())
