"""Everything that a site makes public, in a form that can be compared."""

import sqlite3
from collections import Counter
from contextlib import closing

from pyoxigraph import RdfFormat, Store

from duizhao.graph.snapshots import Reader
from duizhao.site.catalogue import viewing


def stored_quads(site):
    return set(map(str, Reader(site).current()))


def indexed(site):
    """Every token and listing in the search index, with its record."""
    with closing(sqlite3.connect(site / "ledger.sqlite")) as db:
        db.execute("CREATE VIRTUAL TABLE temp.tokens USING fts5vocab(main, search, instance)")
        tokens = "SELECT project, key, col, offset, term FROM tokens LEFT JOIN items ON items.id = doc"
        listings = (
            "SELECT project, key, facets, earliest, latest, date_key, title_key, labels FROM listings "
            "LEFT JOIN items USING (id) LEFT JOIN facet_sets ON facet_sets.id = facet_set"
        )
        return Counter(db.execute(tokens)) + Counter(db.execute(listings))


def public(site):
    """The graph, the Dublin Core, the search index and the counts. The graph must agree with the ledger."""
    with viewing(site) as catalogue:
        db, state = catalogue.db, catalogue.state
        store = Store()
        for name in [*state.projects, None]:
            graph = f"{state.base}project/{name}" if name else f"{state.base}names"
            store.load("".join(catalogue.graph(name)).replace(" .\n", f" <{graph}> .\n"), RdfFormat.N_QUADS)
        view = {
            "graph": stored_quads(site),
            "dc": {(i.project, i.key): i.dc_json for name in state.projects for i in catalogue.published(name)},
            "index": indexed(site),
            "names": db.execute("SELECT label, kind, uses FROM names").fetchall(),
            "counts": {n: (s["records"], s["triples"], s["elements"]) for n, s in state.stats.items() if s["records"]},
        }
    assert view["graph"] == set(map(str, store))
    return view
