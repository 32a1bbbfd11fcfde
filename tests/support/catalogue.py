"""A small project, `p`, whose records are a title, creators, a place and rights."""

from duizhao import Site
from support.samples import as_csv, put

_SETTINGS = """
title = "Kites"
prefix = "p"
language = "zh-Hant"
key = "id"

[fields]
id = { column = "id" }
title = { column = "title", each = "core:title" }
creator = { column = "creator", split = "、", credit = "creator" }
place = { column = "place", each = "core:place" }
rights = { column = "rights" }
status = { column = "status", private = true }

[[withhold]]
field = "status"
is = ["secret"]
reason = "secret"
"""
_RULE = """
PREFIX dc: <http://purl.org/dc/elements/1.1/>
PREFIX core: <ns/core#>
PREFIX p: <ns/p#>
CONSTRUCT {
  ?r dc:identifier ?id ; dc:title ?title ; dc:creator ?name ; dc:rights ?rights ;
     dc:subject "x" ; dc:publisher "x" ; dc:format "x" .
}
WHERE {
  ?r p:id ?id ; p:title ?title ; p:rights ?rights .
  OPTIONAL { ?r core:creatorCredit/core:agentName ?name }
}
"""
_TERMS = ("id", "title", "creator", "place", "rights", "status")


def load(site, records, **options):
    """`records` gives each key its creators, or a dictionary of cells."""
    put(site / "mappings" / "p" / "project.toml", _SETTINGS)
    put(site / "mappings" / "p" / "all.rq", _RULE)
    property_class = "<http://www.w3.org/1999/02/22-rdf-syntax-ns#Property>"
    put(site / "ontology" / "p.ttl", "".join(f"<ns/p#{term}> a {property_class} .\n" for term in _TERMS))

    rows = [_TERMS]
    for key, given in records.items():
        cells = {"id": key, "title": f"風箏{key}", "rights": "x"}
        cells |= {"creator": given} if isinstance(given, str) else given
        rows.append([cells.get(term, "") for term in _TERMS])
    return Site(site).load("p", put(site.parent / "p.csv", as_csv(rows, lineterminator="\n")), **options)
