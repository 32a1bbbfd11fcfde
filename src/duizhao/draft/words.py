"""The word lists of words.toml."""

from __future__ import annotations

import tomllib
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any


@dataclass(frozen=True)
class Words:
    """The headers that suggest one thing. words.toml explains each list."""

    names: list[str] = field(default_factory=list)
    fallback: list[str] = field(default_factory=list)
    words: list[str] = field(default_factory=list)
    never: list[str] = field(default_factory=list)
    terms: list[str] = field(default_factory=list)


@cache
def data(name: str) -> dict[str, Any]:
    """One of the TOML files beside this module."""
    return tomllib.loads(Path(__file__).with_name(f"{name}.toml").read_text(encoding="utf-8"))


@cache
def words(entry: str) -> Words:
    return Words(**data("words")[entry])
