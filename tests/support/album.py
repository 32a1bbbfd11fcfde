"""A small collection of photographs, `album`, with a column for all that its pages can show."""

from duizhao import Site
from support.samples import put, write

_SETTINGS = """
title = "老相簿"
title_en = "Old album"
prefix = "al"
language = "zh-Hant"
key = "id"
parent = "parent"

[fields]
id = { column = "id" }
title = { column = "title", each = "core:title" }
creator = { column = "creator", split = ";", credit = "creator" }
subject = { column = "subject", split = ";", each = "core:keyword" }
place = { column = "place", each = "core:place" }
date = { column = "date", date = true }
text = { column = "text" }
kind = { column = "kind", each = "core:kind" }
rights = { column = "rights" }
image = { column = "image", link = "image" }
page = { column = "page", link = "page" }
parent = { column = "parent" }
status = { column = "status", private = true }

[[withhold]]
field = "status"
is = ["secret"]
reason = "secret"
"""
_RULES = {
    "identifier": "?r al:id ?value",
    "title": "?r al:title ?value",
    "creator": "?r core:creatorCredit/core:agentName ?value",
    "subject": "?r al:id ?id OPTIONAL { ?r core:keyword ?word } BIND (COALESCE(?word, '照片') AS ?value)",
    "coverage": "?r al:place ?value",
    "date": "?r core:date ?value",
    "description": "?r al:text ?value",
    "type": "?r al:kind ?value",
    "rights": "?r al:rights ?value",
    "publisher": "?r al:id ?id BIND ('相簿工作室' AS ?value)",
    "format": "?r al:id ?id BIND ('image/jpeg' AS ?value)",
}
_PREFIXES = "PREFIX dc: <http://purl.org/dc/elements/1.1/> PREFIX core: <ns/core#> PREFIX al: <ns/album#>"
_LABELS = {
    "id": "編號", "title": "題名", "creator": "攝影者", "subject": "關鍵詞", "place": "地點", "date": "日期",
    "text": "說明", "kind": "類型", "rights": "授權", "image": "影像", "page": "網頁", "parent": "所屬",
    "status": "狀態",
}  # fmt: skip


def load(site, records, project="album", **options):
    """`records` gives each key its title, or a dictionary of cells."""
    folder = site / "mappings" / project
    put(folder / "project.toml", _SETTINGS)
    for element, pattern in _RULES.items():
        rule = f"{_PREFIXES}\nCONSTRUCT {{ ?r dc:{element} ?value }} WHERE {{ {pattern} }}"
        put(folder / f"{element}.rq", rule.replace("ns/album", f"ns/{project}"))
    label = "<http://www.w3.org/2000/01/rdf-schema#label>"
    terms = [f'<ns/{project}#{term}> {label} "{text}"@zh-Hant, "{term}"@en .\n' for term, text in _LABELS.items()]
    put(site / "ontology" / f"{project}.ttl", "".join(terms))

    rows = [list(_LABELS)]
    for key, given in records.items():
        cells = {"id": key, "title": key, "rights": "版權所有"}
        cells |= {"title": given} if isinstance(given, str) else given
        rows.append([cells.get(column, "") for column in _LABELS])
    result = Site(site).load(project, [write(site / f"{project}.csv", rows, None)], **options)
    assert not result.rejected, result.findings
    return result
