"""A small museum, `museum`, whose fields have captions, facets, lists, a group, a point and a private column."""

from duizhao import Site
from support.samples import put, write

SETTINGS = """
title = "頭城文物館"
title_en = "Toucheng Museum"
prefix = "mu"
language = "zh-Hant"
key = "編號"

[groups]
"修復" = {}

[fields]
"編號" = { caption = "登錄號" }
"品名" = { each = "core:title" }
"材質" = { split = "、", each = "材質Item", facet = true, caption_en = "Material" }
"作者" = { split = "、", credit = "creator" }
"年代" = { date = true }
"產地" = { each = "core:place" }
"類別" = { each = "core:kind", facet = true }
"關鍵字" = { split = ";", each = "core:keyword" }
"用途" = { split = ";", each = "core:keyword" }
"語言" = { each = "core:language" }
"修復者" = { group = "修復" }
"說明" = {}
"緯度" = { each = "core:latitude" }
"經度" = { each = "core:longitude" }
"影像" = { link = "image" }
"授權" = {}
"捐贈者" = { private = true }
"狀態" = { private = true }

[[withhold]]
field = "狀態"
is = ["secret"]
reason = "secret"
"""
COLUMNS = (
    "編號", "品名", "材質", "作者", "年代", "產地", "類別", "關鍵字", "用途", "語言", "修復者", "說明",
    "緯度", "經度", "影像", "授權", "捐贈者", "狀態",
)  # fmt: skip
_RULES = {
    "identifier": "?r mu:編號 ?value",
    "title": "?r mu:品名 ?value",
    "creator": "?r core:creatorCredit/core:agentName ?value",
    "subject": "?r mu:編號 ?id OPTIONAL { ?r core:keyword ?word } BIND (COALESCE(?word, '文物') AS ?value)",
    "format": "?r mu:編號 ?id OPTIONAL { ?r mu:材質 ?made } BIND (COALESCE(?made, '實物') AS ?value)",
    "coverage": "?r mu:產地 ?value",
    "date": "?r core:date ?value",
    "description": "?r mu:說明 ?value",
    "rights": "?r mu:授權 ?value",
    "publisher": "?r mu:編號 ?id BIND ('頭城文物館' AS ?value)",
}
IMAGE = "https://images.example.org/1.jpg"
RECORDS = {
    "1": {"品名": "蓑衣", "材質": "棕、竹", "作者": "陳阿土", "年代": "民國52年", "產地": "宜蘭縣頭城鎮",
          "類別": "器物", "關鍵字": "農具;民俗", "用途": "防雨",
          "緯度": "24.86", "經度": "121.82", "捐贈者": "SECRET", "修復者": "林甲"},
    "2": {"品名": "竹籃", "材質": "竹", "作者": "陳阿土、林甲", "年代": "1935-1952", "產地": "宜蘭縣羅東鎮",
          "類別": "器物", "關鍵字": "民俗", "緯度": "24.68", "經度": "121.77", "影像": IMAGE, "授權": "CC BY 4.0"},
    "3": {"品名": "=1+1", "材質": "木", "年代": "1948", "產地": "臺南市安平區", "類別": "照片", "語言": "日文",
          "說明": "台南的廟\n第二行 _x0041_ <b>"},
    "007": {"品名": "茶壺", "產地": "京都", "緯度": "35.01", "經度": "135.77"},
    "5": {"品名": "SECRET", "材質": "SECRET", "產地": "花蓮縣", "緯度": "23.9", "經度": "121.6", "狀態": "secret"},
}  # fmt: skip


def load(site, records=RECORDS, project="museum", settings=SETTINGS):
    """`records` gives each key a dictionary of cells."""
    folder = site / "mappings" / project
    put(folder / "project.toml", settings)
    prefixes = f"PREFIX dc: <http://purl.org/dc/elements/1.1/> PREFIX core: <ns/core#> PREFIX mu: <ns/{project}#>"
    for element, pattern in _RULES.items():
        put(folder / f"{element}.rq", f"{prefixes}\nCONSTRUCT {{ ?r dc:{element} ?value }} WHERE {{ {pattern} }}")
    label = "<http://www.w3.org/2000/01/rdf-schema#label>"
    terms = [f'<ns/{project}#{term}> {label} "{term}"@zh-Hant .\n' for term in (*COLUMNS, "材質Item", "修復")]
    put(site / "ontology" / f"{project}.ttl", "".join(terms))

    rows = [list(COLUMNS)]
    for key, given in records.items():
        cells = {"編號": key, "品名": key, "授權": "版權所有"} | given
        rows.append([cells.get(column, "") for column in COLUMNS])
    result = Site(site).load(project, [write(site / f"{project}.csv", rows, None)])
    assert not result.rejected, result.findings
    return result
