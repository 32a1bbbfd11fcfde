"""Choosing a format from an Accept header (RFC 9110, section 12.5.1)."""

from collections.abc import Mapping
from typing import NamedTuple

from werkzeug.http import parse_accept_header


class _Merit(NamedTuple):
    quality: float
    exactness: int


_UNACCEPTABLE = _Merit(0, 0)


def negotiate(accept: str | None, offers: Mapping[str, str]) -> str | None:
    """The value of the most acceptable media type among `offers`, or None. Ties go to the earlier offer.

    Werkzeug's own matching would refuse `application/ld+json; profile=…`, so parameters are dropped here.
    Several types may share a value. Only the first stands for it under a wildcard, so that
    `text/html;q=0, */*` cannot reach HTML through an alias.
    """
    ranges = _ranges(accept or "*/*")
    best, best_merit = None, _UNACCEPTABLE
    seen: set[str] = set()

    for media, name in offers.items():
        wildcards = [] if name in seen else [f"{media.partition('/')[0]}/*", "*/*", "*"]
        seen.add(name)

        merit = _merit(ranges, [media, *wildcards])
        if merit.quality > 0 and merit > best_merit:
            best, best_merit = name, merit
    return best


def _ranges(accept: str) -> dict[str, float]:
    """Each media range's quality."""
    ranges: dict[str, float] = {}
    for value, quality in parse_accept_header(accept.replace("q=.", "q=0.")):  # Java writes q=.2
        media = value.partition(";")[0].strip().lower()
        ranges[media] = max(quality, ranges.get(media, 0))
    return ranges


def _merit(ranges: Mapping[str, float], patterns: list[str]) -> _Merit:
    """By the first of the patterns that the client names. They go from exact to vague."""
    for vagueness, pattern in enumerate(patterns):
        if pattern in ranges:
            return _Merit(ranges[pattern], -vagueness)
    return _UNACCEPTABLE
