"""What reading a container's structure finds out."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple


class Patch(NamedTuple):
    """A stretch of a file to overwrite, with `head` and then zeros. Nothing moves, so no offset needs fixing."""

    start: int
    end: int
    head: bytes = b""


@dataclass
class Layout:
    #: The type to serve the file as. It is empty if browsers do not play what is inside.
    media_type: str = ""
    seconds: float = 0
    width: int = 0
    height: int = 0
    #: What takes the tags out.
    patches: list[Patch] = field(default_factory=list)
    #: Where to cut the file short, if it ends with tags.
    end: int | None = None
    #: Whether it has a track that may hold a location, which no patch takes out.
    has_tags: bool = False
