"""The word lists of drafts.toml."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cache

from duizhao.values.lexicon import word_lists


@dataclass(frozen=True)
class Words:
    """The headers that suggest one thing. drafts.toml explains each list."""

    names: list[str] = field(default_factory=list)
    fallback: list[str] = field(default_factory=list)
    words: list[str] = field(default_factory=list)
    never: list[str] = field(default_factory=list)
    terms: list[str] = field(default_factory=list)


@cache
def words(entry: str) -> Words:
    return Words(**word_lists("drafts")[entry])
