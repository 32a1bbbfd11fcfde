"""Long lists, a page at a time."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

from flask import request

T = TypeVar("T")
_LAST_PAGE = 1_000_000


@dataclass
class Paged(Generic[T]):
    entries: Sequence[T]
    number: int
    #: Whether another page follows.
    more: bool


def page_number() -> int:
    return min(max(request.args.get("page", 1, type=int), 1), _LAST_PAGE)


def enough_for(size: int) -> int:
    """How many entries it takes to fill the page that is asked for, and to know whether another follows."""
    return page_number() * size + 1


def paged(entries: Sequence[T], size: int) -> Paged[T]:
    """The page that the request asks for, or the last if the list has since grown shorter."""
    last = max(len(entries) - 1, 0) // size + 1
    number = min(page_number(), last)
    return Paged(entries[(number - 1) * size : number * size], number, number < last)
