"""Searching the published records, with facets.

A row's id in the index is its item's id followed by the number of its combination of facet values.
So the index alone can count and filter by facet, with no look-up for each match.
"""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Mapping
from typing import TYPE_CHECKING, NamedTuple

from duizhao.values.folding import is_prefix, name_token, phrases

if TYPE_CHECKING:
    from duizhao.site.catalogue import Catalogue, Item

FACETS = ("project", "type", "decade", "language")
FACET_BITS = 24
_MASK = (1 << FACET_BITS) - 1
#: Scoring costs time for each match. Past this many, the field that matches decides the rank.
_SCORED = 3000


class Search(NamedTuple):
    text: str = ""
    #: Facet → the value that records must have.
    filters: Mapping[str, str] = {}
    #: Only records that link to a name with this label.
    label: str = ""


class Hits(NamedTuple):
    total: int
    items: list[Item]
    #: Facet → value → how many records there would be with that value chosen.
    facets: dict[str, Counter[str]]


def search(catalogue: Catalogue, wanted: Search, offset: int, limit: int) -> Hits:
    db, state = catalogue.db, catalogue.state
    words = " AND ".join(f'"{" ".join(p)}"{"*" * is_prefix(p[-1])}' for p in phrases(wanted.text))
    named = wanted.label and f'links: "{name_token(wanted.label)}"'

    def match(columns: str) -> str:
        return " AND ".join(filter(None, [words and f"{{{columns}}}: ({words})", named]))

    everywhere = match("title names text")
    counts: dict[int, int] = {}
    if everywhere:
        counts = dict(db.execute(f"SELECT rowid & {_MASK}, count(*) FROM search(?) GROUP BY 1", [everywhere]))
    elif not wanted.text.strip():
        counts = {int(facet): n for stats in state.stats.values() for facet, n in stats["facets"].items()}

    facets: dict[str, Counter[str]] = {name: Counter() for name in FACETS}
    allowed = []
    for number, count in counts.items():
        values = state.facets[number]
        failed = [name for name, value in wanted.filters.items() if value not in values[name]]
        for name in FACETS:
            if failed in ([], [name]):
                facets[name].update(dict.fromkeys(values[name], count))
        allowed += [] if failed else [number]
    total = sum(counts[number] for number in allowed)
    if offset >= total:
        return Hits(total, [], facets)

    among, page = "IN (SELECT value FROM json_each(:allowed))", "LIMIT :limit OFFSET :offset"
    arguments = {"allowed": json.dumps(allowed), "limit": limit, "offset": offset, "match": everywhere}
    matching = f"SELECT rowid >> {FACET_BITS} FROM search(:match) WHERE rowid & {_MASK} {among}"
    if not everywhere:
        rows = db.execute(f"SELECT id FROM items WHERE live AND facet {among} ORDER BY id {page}", arguments).fetchall()
    elif not words:
        rows = db.execute(f"{matching} {page}", arguments).fetchall()
    elif sum(counts.values()) <= _SCORED:
        rows = db.execute(f"{matching} ORDER BY bm25(search, 12, 4, 1, 0), rowid {page}", arguments).fetchall()
    else:
        found: dict[tuple[int], None] = {}
        for columns in ("title", "title names", "title names text"):
            if len(found) < offset + limit:
                tier = arguments | {"match": match(columns), "limit": offset + limit, "offset": 0}
                found |= dict.fromkeys(db.execute(f"{matching} {page}", tier))
        rows = list(found)[offset : offset + limit]
    return Hits(total, catalogue.by_ids([number for (number,) in rows]), facets)
