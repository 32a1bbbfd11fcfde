"""export and report."""

import csv
import io
import json
import re

import pytest
from lxml import etree, html
from PIL import Image
from rdflib import DC, SH, Graph, Literal
from support.samples import BASE, PORK, PROJECTS, SHARE, adopt, costume, edit, expected, flattened, joined
from support.views import stored_quads

from duizhao import Site


def test_every_format_holds_the_same_records(cli, demo_site, tmp_path):
    for to in ("dc-xml", "turtle", "jsonld", "ntriples", "nquads"):
        assert cli("export", "--to", to, "--out", tmp_path / to, "--site", demo_site).status == 0
    records = [flattened(record) for record in etree.parse(tmp_path / "dc-xml").getroot()]
    assert records == [joined(dc) for project in PROJECTS for dc in expected(project).values()]
    syntaxes = {"turtle": "ttl", "jsonld": "json-ld", "ntriples": "nt"}
    turtle, *others = (set(Graph().parse(data=(tmp_path / to).read_bytes(), format=f)) for to, f in syntaxes.items())
    assert others == [turtle, turtle]
    assert {line[:-2] for line in (tmp_path / "nquads").read_text("utf-8").splitlines()} == stored_quads(demo_site)


@pytest.mark.parametrize(("options", "encoding"), [([], "Big5"), (["--encoding", "utf-8"], "UTF-8")])
def test_dacatalog(cli, demo_site, tmp_path, options, encoding):
    assert cli("export", "--to", "dacatalog", "--out", tmp_path / "out", "--site", demo_site, *options).status == 0
    assert len(list((tmp_path / "out").iterdir())) == 18
    data = (tmp_path / "out" / f"lanyang_{PORK}.xml").read_bytes()
    assert f'encoding="{encoding}"' in data.decode(encoding)
    assert (b"&#29482;" in data) == (encoding == "Big5")  # 猪
    admin, meta = root = etree.fromstring(data)
    assert (root.tag, admin.tag, meta.tag) == ("DACatalog", "AdminDesc", "MetaDesc")
    assert [e.tag for e in admin] == ["Project", "Catalog", "DigiArchiveID", "Hyperlink", "ICON"]
    assert re.fullmatch(r"\d{4}-\d\d-\d\d \d\d:\d\d:\d\d", admin[0].get("GenDate"))
    assert [record.text.split(":")[0] for record in admin[1]] == ["內容主題", "典藏機構與計畫"]
    assert [(e.tag, e.text) for e in meta] == [
        (e.capitalize(), v) for e, v in joined(expected("lanyang")[PORK]).items()
    ]


def test_dacatalog_names_are_safe_and_distinct_and_withdrawn_files_go(site, load, tmp_path):
    keys = ["a", "A", "../a", "戲", "偶", "a/b", "a_b", "x" * 400]
    load(*(costume(key, {"後設資料網址": ""}) for key in keys))
    Site(site).export("dacatalog", tmp_path / "out")
    names = {path.name.lower() for path in (tmp_path / "out").iterdir()}
    assert len(names) == len(keys)
    assert all(re.fullmatch(r"[\w.-]{1,120}", name, re.ASCII) for name in names)
    assert etree.parse(tmp_path / "out" / "lanyang_a.xml").findtext(".//Hyperlink") == f"{BASE}doc/lanyang/a.html"
    (tmp_path / "out" / "mine.xml").write_text("<notes/>")
    Site(site).delete("lanyang", ["戲"])
    Site(site).export("dacatalog", tmp_path / "out")
    assert len(list((tmp_path / "out").glob("lanyang*"))) == len(keys) - 1
    assert (tmp_path / "out" / "mine.xml").exists()


def test_dacatalog_rules_are_checked_before_writing(cli, site, load, tmp_path):
    edit(adopt(site, "lanyang") / "project.toml", "內容主題:藝術與圖像:表演藝術:舞蹈", "內容主題:舞蹈")
    load(costume("A"))
    result = cli("export", "--to", "dacatalog", "--out", tmp_path / "out")
    assert result.status == 2
    assert "three or more levels" in result.err
    assert not (tmp_path / "out").exists()


@pytest.fixture
def troubled(load):
    load(costume("A"), costume("B", creator=""), costume("=1+<b>", role=""), costume("W", {SHARE: "否"}))


def test_report_as_a_table_and_json(cli, troubled):
    (report,) = json.loads(cli("report", "--format", "json").out)["projects"]
    assert report["fates"] == {"published": 2, "withheld": 1, "rejected": 1, "kept": 0, "withdrawn": 0}
    assert [report["elements"][element] for element in ("title", "creator", "source")] == [2, 1, 0]
    assert [(f["row"], f["column"]) for f in report["findings"]] == [(4, "role"), (5, SHARE)]
    assert re.search(r"creator +50%", cli("report", "lanyang").out)


def test_report_csv_is_safe_in_excel(cli, troubled):
    text = cli("report", "--format", "csv").out
    rows = list(csv.DictReader(io.StringIO(text[1:])))
    assert text[0] == "\ufeff"
    assert [row["key"] for row in rows if row["kind"] == "finding"] == ["'=1+<b>", "W"]


def test_report_as_shacl(cli, troubled):
    graph = Graph().parse(data=cli("report", "--format", "shacl").out)
    (result,) = graph.objects(None, SH.result)
    assert (None, SH.conforms, Literal(False)) in graph
    assert graph.value(result, SH.resultPath) == DC.subject
    assert graph.value(result, SH.sourceConstraintComponent) == SH.MinCountConstraintComponent


def test_the_curators_page_stands_alone(cli, troubled, tmp_path):
    cli("report", "--html", tmp_path / "report.html")
    page = html.fromstring((tmp_path / "report.html").read_text(encoding="utf-8"))
    assert [link for _, _, link, _ in page.iterlinks() if not link.startswith("data:")] == []
    rejected, withheld = ([c.text_content() for c in group.find(".//tbody/tr")] for group in page.iter("details"))
    assert (rejected[0], rejected[1][-5:], rejected[2], withheld[0]) == ("=1+<b>", "第 4 列", "role", "W")


def test_report_counts_missing_links_and_tells_defaults_from_cells(cli, load, demo_site):
    load(costume("A"), costume("B", {"影像網址": ""}), costume("C", {"影像網址": "", "後設資料網址": ""}))
    (report,) = json.loads(cli("report", "--format", "json").out)["projects"]
    assert report["without"] == {"page": 1, "image": 2}
    assert {element: count for element, count in report["defaults"].items() if count} == {"publisher": 3}
    assert re.search(r"publisher +100% \(default\)", cli("report").out)

    (puppets,) = Site(demo_site).report("litienlu")
    sizes = [record["format"] for record in expected("litienlu").values()]
    by_default = sum(size in (["一卷"], ["數位影片"], ["一個"]) for size in sizes)
    assert 0 < by_default < len(sizes)
    assert (puppets.defaults["format"], puppets.defaults["type"]) == (by_default, 0)


def test_dacatalog_delivers_photos_and_takes_them_back(site, load, tmp_path):
    (tmp_path / "photos").mkdir()
    for name, colour in (("a.png", "red"), ("b.png", "blue")):
        Image.new("RGB", (900, 600), colour).save(tmp_path / "photos" / name)
    load(costume("A", {"影像網址": "a.png; b.png"}), costume("B"), media=tmp_path / "photos")

    out = tmp_path / "out"
    Site(site).export("dacatalog", out)
    assert etree.parse(out / "lanyang_A.xml").findtext(".//ICON") == "lanyang_A.jpg"
    with Image.open(out / "lanyang_A.p2.jpg") as second:
        assert min(second.size) >= 500
        assert second.getpixel((0, 0))[2] > 200

    (out / "lanyang_B.jpg").write_bytes(b"the curator's own")
    load(costume("A", {"影像網址": "a.png; b.png", "數位化檔案匯入聯合目錄(是/否)": "否"}))
    Site(site).export("dacatalog", out)
    assert sorted(path.name for path in out.iterdir()) == ["lanyang_A.xml", "lanyang_B.jpg", "lanyang_B.xml"]
