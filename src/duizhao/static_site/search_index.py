"""The index that static/search.js reads. It is the server's own index, cut into files by its tokens' first letters.

    search/index.json      how many shards there are, how text is folded, and the page's wording
    search/tokens/N.json   token → "item,place,item,place…", where a place is 4 × its offset + its column
    search/cards/N.json    item → what a list shows of it

A filter, such as `=type=Sound`, stands among the tokens with just its items.
"""

from __future__ import annotations

import math
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, closing
from pathlib import Path

from duizhao.ledger import connection
from duizhao.ledger.search import indexing
from duizhao.ledger.search.entry import NAME_FACETS, part_tag, tag
from duizhao.ledger.search.query import FACETS, Matches, Search, listings_of
from duizhao.ledger.search.sets import members
from duizhao.model import to_json
from duizhao.rdf.iris import record_iri
from duizhao.rdf.names import KINDS
from duizhao.site.catalogue import Catalogue, Item, State
from duizhao.site.settings import Settings
from duizhao.static_site.addresses import Addresses
from duizhao.values import folding
from duizhao.values.lexicon import word_lists
from duizhao.values.text import shorten
from duizhao.web.pages.results import PAGE, Card
from duizhao.web.rendering import Words

#: How many items share a file of cards.
CARDS = 50
_RECORDS_FOR_A_SHARD = 25
_MOST_SHARDS = 512


def shards_for(records: int) -> int:
    """Return a power of two, so that the number seldom changes from one export to the next."""
    return min(_MOST_SHARDS, 1 << math.ceil(math.log2(max(4, records / _RECORDS_FOR_A_SHARD))))


def files(shards: int) -> list[str]:
    return ["search/index.json", *(f"search/tokens/{number}.json" for number in range(shards))]


def shard_of(token: str, shards: int) -> int:
    """Words that start alike share a shard, since a word also finds longer ones. search.js does the same sum."""
    number = 0
    for character in token if token.startswith("=") else token[:3]:
        number = (number * 31 + ord(character)) % 1_000_003
    return number % shards


def contents(site: Path, language: str, count: int) -> Iterator[bytes]:
    """Yield the content of each of `files`, of which there are `count`."""
    shards = count - 1
    with ExitStack() as stack:
        db = stack.enter_context(closing(connection.connect(site)))
        indexing.open_vocabulary(db)
        db.begin_reading()
        view = Catalogue(db, State(db, Settings.read(site)))
        yield _settings(view, language, shards)

        # Entries wait in one file, so that memory stays flat.
        spool, places = stack.enter_context(tempfile.TemporaryFile()), [list[tuple[int, int]]() for _ in range(shards)]
        for token, postings in _entries(view):
            entry = f'{to_json(token)}:"{postings}"'.encode()
            places[shard_of(token, shards)].append((spool.tell(), spool.write(entry)))
        for of_shard in places:
            entries = []
            for start, length in of_shard:
                spool.seek(start)
                entries.append(spool.read(length))
            yield b"{" + b",\n".join(entries) + b"}"


def _entries(view: Catalogue) -> Iterator[tuple[str, str]]:
    yield from indexing.postings(view.db)
    listings, everything = listings_of(view), Matches(view, Search())
    yield "=", ",".join(map(str, members(everything.records)))
    for facet in (*FACETS, *(name for name, field in listings.fields.items() if field.field.facet)):
        for value in sorted(everything.counts(facet)):
            yield f"={facet}={value}", ",".join(map(str, members(listings.holders(view.db, facet, value))))

    filters: dict[str, str] = {}
    for label in {label for kind in KINDS for label, _ in view.names(kind, "", view.state.names.get(kind, 0))}:
        filters |= {tag(label): f"=name={label}"} | {tag(label, facet): f"={facet}={label}" for facet in NAME_FACETS}
    for item in view.harvest("", (0, math.inf), 0, view.last_id(), headers=True):
        if item.live:
            iri = record_iri(view.state.base, item.project, item.key)
            filters[part_tag(iri)] = f"=part_of={iri}"

    named: dict[str, list[str]] = {}
    for token, items in indexing.tagged(view.db):
        name = filters.get(token[: len(tag(""))], "")
        if name:
            named.setdefault(name, []).append(items)
        if filters.get(token, name) != name:
            yield filters[token], items
    yield from ((name, ",".join(items)) for name, items in named.items())


def _settings(view: Catalogue, language: str, shards: int) -> bytes:
    t, everything = Words(language, view.state), Matches(view, Search())
    labels = {
        f"{facet}={value}": t.facet(facet, value) for facet in FACETS for value in sorted(everything.counts(facet))
    }
    wording = {
        "one": t("1 record"),
        "many": t("{n} records"),
        "nothing": t("Nothing matches. Try fewer or shorter words."),
        "read": t("Read as:"),
        "remove": t("Remove this filter"),
        "parts": t("Parts of this record"),
        "pages": t("Pages"),
        "page": t("Page {n} of {total}"),
        "previous": t("Previous"),
        "next": t("Next"),
    }
    sizes = {"shards": shards, "cards": CARDS, "page": PAGE}
    text = {"unspaced": folding.UNSPACED, "folds": folding.beyond_unicode(), "words": word_lists("search")}
    return to_json(sizes | text | {"labels": labels, "wording": wording}).encode()


def cards(items: list[Item], addresses: Addresses) -> bytes:
    """Return a file of cards: each item's page, title, thumbnail, the start of its description, and some facts."""
    found = {}
    for item in items:
        card = Card(item)
        page = addresses.url(addresses.record(item.project, item.key) or "").removeprefix(addresses.base)
        facts = [shorten(fact, 36) for fact in (*card.record.creators[:1], card.date) if fact]
        thumbnail = card.thumbnail.removeprefix(addresses.base)
        found[item.id] = [page, card.record.title, thumbnail, shorten(card.record.description, 110), facts]
    return to_json(found).encode()
