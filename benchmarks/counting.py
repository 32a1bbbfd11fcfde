"""Pages of counts, each beside the page of search results for the same records."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from itertools import count
from urllib.parse import urlencode

from benchmarks import serving
from benchmarks.bench import OURS, Bench
from benchmarks.measure import Cost, in_turn
from benchmarks.results import Row, compared

_SEARCHES = {"every record": {"project": "lanyang"}, "a word's records": {"q": "道具"}}
_COUNTS = {
    "decade": {"by": "decade"},
    "creator and decade": {"by": "creator", "and": "decade"},
    "an archive's own field": {"by": "lanyang:spatial"},
    "subject, which has very many values": {"by": "subject"},
}
#: How many times a page is asked for in one round.
_TIMES = 5


def counts(bench: Bench) -> Iterator[Row]:
    serial = count()

    def page(client: serving.Client, path: str, arguments: dict[str, str], times: int = _TIMES) -> Cost:
        """No address is asked for twice, so that no page comes from the server's memory."""
        return client.each([f"{path}?{urlencode(arguments)}&n={next(serial)}" for _ in range(times)])

    with serving.served_by(OURS.command, bench.loaded(OURS)) as client:
        first = page(client, "/search", {}, 1)
        own = page(client, "/count", {"by": "lanyang:spatial"}, 1)
        yield compared("The first count by an archive's own field", own, "the first search", first)

        for records, search in _SEARCHES.items():
            for name, by in _COUNTS.items():
                pages = partial(page, client, "/count", search | by), partial(page, client, "/search", search)
                pages[0]()
                counted, searched = in_turn(bench.rounds, *pages)
                yield compared(f"A count of {records} by {name}", counted, "their search", searched)
