"""Every word list and table of facts that duizhao reads values by, and the one way to load them.

Each file explains its own lists. A project's rules are never among them: those live in its own files.
"""

import tomllib
from functools import cache
from importlib.resources import files
from typing import Any


@cache
def word_lists(name: str) -> dict[str, Any]:
    """Return the lists of `NAME.toml`. Every caller gets the same dictionary, so none may change it."""
    return tomllib.loads(_text(f"{name}.toml"))


def table_rows(name: str) -> list[list[str]]:
    """Return the cells of each row of `NAME.tsv`, without its comments."""
    return [line.split("\t") for line in _text(f"{name}.tsv").splitlines() if not line.startswith("#")]


def _text(file: str) -> str:
    return files(__name__).joinpath(file).read_text(encoding="utf-8")
