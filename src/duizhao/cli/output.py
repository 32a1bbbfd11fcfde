"""--out, for the commands whose results go to stdout. PowerShell would re-encode them on the way to a file."""

from __future__ import annotations

import functools
import io
import tempfile
from collections.abc import Callable
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any

import click

from duizhao.cli.options import PATH
from duizhao.errors import DuizhaoError
from duizhao.messages import Message
from duizhao.site.export import to_file


def redirected(command: Callable[..., Any]) -> Callable[..., Any]:
    """Give a command --out. The file is replaced only once the command has finished."""

    @functools.wraps(command)
    def with_out(out: Path | None, **values: Any) -> Any:
        if out is None or str(out) == "-":
            return command(**values)
        _check(out, values.get("files", ()))

        with io.TextIOWrapper(tempfile.TemporaryFile(), "utf-8", "backslashreplace", newline="") as held:
            with redirect_stdout(held):
                status = command(**values)
            held.seek(0)
            to_file(iter(functools.partial(held.buffer.read, 1 << 20), b""), out)
        return status

    option = click.option("--out", type=PATH, metavar="FILE", help="Write the results to this file, in UTF-8.")
    return option(with_out)


def _check(out: Path, sources: list[Path]) -> None:
    """Before the command runs, since it may change the site."""
    if out.is_dir():
        raise DuizhaoError(Message("cli.out-is-folder", out=out))
    if out.is_file() and any(source.exists() and out.samefile(source) for source in sources):
        raise DuizhaoError(Message("cli.out-is-source", out=out))
