"""Withheld records, rejected versions and private fields reach no output, page or query."""

import gzip

import pytest
from support.samples import SHARE, adopt, costume, edit, row, write

from duizhao import Site

SECRET = "hushhush"


def everything(cli, client, tmp_path):
    paths = ["/", "/search", "/names", "/names?kind=subject", "/quality", "/sitemap.xml", "/.well-known/void"]
    paths += [f"/{part}/{project}" for part in ("project", "ns") for project in ("lanyang", "shanhai")]
    paths += [f"/oai?verb=ListRecords&metadataPrefix={prefix}" for prefix in ("oai_dc", "oai_rdf")]
    for hit in client.get("/search", headers={"Accept": "application/json"}).json["results"]:
        paths += [f"/doc/{hit['project']}/{hit['key']}.{e}" for e in ("html", "ttl", "jsonld", "nt", "xml")]
    seen = [client.get(path, headers={"Accept": "text/html, */*;q=0.1"}).text for path in paths]
    with client.get("/dump/site.nq.gz") as dump:
        seen.append(gzip.decompress(dump.data).decode())
    seen.append(client.get("/sparql", query_string={"query": "SELECT * { GRAPH ?g { ?s ?p ?o } }"}).text)
    seen += [cli("export", "--to", to, "--out", "-").out for to in ("dc-xml", "turtle", "jsonld", "nquads")]
    cli("export", "--to", "dacatalog", "--out", tmp_path / "files")
    seen += [path.read_text(encoding="big5") for path in (tmp_path / "files").iterdir()]
    assert client.get(f"/search?q={SECRET}", headers={"Accept": "application/json"}).json["total"] == 0
    return "\n".join(seen)


def test_nothing_private_is_public(cli, load, browse, tmp_path):
    load(costume("later-withheld", role=SECRET), costume("later-rejected"))
    load(
        costume("open", {"序號": SECRET, "數位化檔案匯入規格": SECRET}),
        costume("no-image", {"影像網址": f"http://example.org/{SECRET}.jpg", "數位化檔案匯入聯合目錄(是/否)": "否"}),
        costume(f"key-{SECRET}", {SHARE: "否"}, role=SECRET),
        costume("later-withheld", {SHARE: "否"}, role=""),
        costume("later-rejected", role="", creator=SECRET),
    )
    load(row("shanhai", {"詮釋資料-著錄者": SECRET, "詮釋資料-說明": SECRET}), project="shanhai")
    client = browse()
    text = everything(cli, client, tmp_path)
    assert all(f"鷸蚌相爭({key})" in text for key in ("open", "no-image", "later-rejected"))
    assert SECRET not in text
    assert client.get(f"/id/lanyang/key-{SECRET}").status_code == 404
    assert client.get("/id/lanyang/later-withheld").status_code == 410
    assert client.get(f"/subject/{SECRET}").status_code == 404


@pytest.mark.parametrize("to", ["dc-xml", "turtle", "jsonld", "ntriples"])
def test_convert_leaves_them_out(cli, tmp_path, to):
    rows = [costume("open", {"序號": SECRET}), costume(SECRET, {SHARE: "否"})]
    result = cli("convert", "lanyang", write(tmp_path / "in.csv", rows), "--to", to)
    assert result.status == 0
    assert "open" in result.out
    assert SECRET not in result.out


def test_a_field_made_private_leaves_even_a_kept_version(cli, site, load, browse, tmp_path):
    load(costume("A", {"內容主題": SECRET}), costume("B", {"內容主題": SECRET}))
    load(costume("B", role=""))
    edit(adopt(site, "lanyang") / "project.toml", 'column = "內容主題"', 'column = "內容主題"\nprivate = true')
    Site(site).rebuild()
    text = everything(cli, browse(), tmp_path)
    assert "鷸蚌相爭(B)" in text
    assert SECRET not in text
