"""Everything that a site makes public, in a form that can be compared."""

from pyoxigraph import RdfFormat, Store

from duizhao.graph.snapshots import Reader
from duizhao.site.catalogue import viewing


def stored_quads(site):
    return set(map(str, Reader(site).current()))


def public(site):
    """The graph, the Dublin Core, the search index and the counts. The graph must agree with the ledger."""
    with viewing(site) as catalogue:
        db, state = catalogue.db, catalogue.state
        store = Store()
        for name in [*state.projects, None]:
            graph = f"{state.base}project/{name}" if name else f"{state.base}names"
            store.load("".join(catalogue.graph(name)).replace(" .\n", f" <{graph}> .\n"), RdfFormat.N_QUADS)
        index = db.execute(
            "SELECT project, key, title, names, text, links, facets.value FROM search "
            "LEFT JOIN items ON items.id = search.rowid >> 24 LEFT JOIN facets ON facets.id = search.rowid & 0xffffff"
        )
        view = {
            "graph": stored_quads(site),
            "dc": {(i.project, i.key): i.dc_json for name in state.projects for i in catalogue.published(name)},
            "index": sorted(index),
            "names": db.execute("SELECT label, kind, uses FROM names").fetchall(),
            "counts": {n: (s["records"], s["triples"], s["elements"]) for n, s in state.stats.items() if s["records"]},
        }
    assert view["graph"] == set(map(str, store))
    return view
