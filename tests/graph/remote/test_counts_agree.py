"""Every count equals its SPARQL's answer and its search's total, whichever store keeps the graph."""

import csv
import io
import random
import shutil
from urllib.parse import parse_qs, urlencode, urlsplit

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import album, museum, samples

from duizhao import Site, create_app
from duizhao.graph.engine import Question, answer
from duizhao.graph.remote.queries import OutsideGraph
from duizhao.graph.snapshots import Reader
from duizhao.ledger import outbox
from duizhao.ledger.search.entry import TERM_FACETS
from duizhao.ledger.search.query import listings_of
from duizhao.model import Progress
from duizhao.site.catalogue import viewing
from duizhao.site.store import move
from duizhao.web.rendering import HEADINGS

BASE = "https://counts.example.org/museum/"
JSON = {"Accept": "application/json"}
CELLS = {
    "品名": ["臺南的廟", "台南 廟口", "Ponds", "café pond", "T'ai-pei 52年", "木屐"],
    "材質": ["木", "竹、木", 'a "b" \\ }', "007", "𠀀", ""],
    "作者": ["陳阿土", "林甲、陳阿土", "亦宛然", "不詳", ""],
    "年代": ["民國52年", "1935-1952", "1949", "1950", "1895-", "before 1900", "15 B.C.", "不明", ""],
    "產地": ["宜蘭縣頭城鎮", "宜蘭", "臺南市安平區、花蓮縣", "京都", ""],
    "類別": ["器物", "照片", ""],
    "關鍵字": ["農具;民俗", "林甲", ""],
    "用途": ["防雨;民俗", ""],
    "語言": ["日文", "中文", ""],
    "修復者": ["修復師", ""],
    "緯度": ["24.86", "23.5", "-33.25", ""],
    "經度": ["121.82", "120.4"],
    "影像": [museum.IMAGE, ""],
    "授權": ["CC BY 4.0", "版權所有"],
    "狀態": ["", "", "", "secret"],
}
FILTERS = [
    *(("q", text) for text in ("台南", "pond", "cafe", "taipei", "52", "修復師", "台南廟口 木", "蚌殼", "!")),
    ("project", "museum"), ("project", "shanhai"), ("project", "no such"), ("decade", "1940"), ("decade", "1950"),
    ("decade", "1945"), ("decade", "-20"), ("from", "1950"), ("to", "1949"), ("type", "StillImage"), ("type", "a b"),
    ("language", "jpn"), ("licence", "https://creativecommons.org/licenses/by/4.0/"), ("county", "宜蘭縣"),
    ("township", "宜蘭縣頭城鎮"), ("picture", "yes"), ("picture", "no"), ("has", "date"), ("lacks", "creator"),
    ("creator", "陳阿土"), ("subject", "民俗"), ("place", "京都"), ("name", "林甲"), ("name", "亦宛然"),
    ("part_of", f"{BASE}id/album/box"), ("within", "23.5,120,24.86,121.82"), ("museum:材質", "木"),
    ("museum:材質", 'a "b" \\ }'), ("museum:用途", "民俗"), ("museum:作者", "林甲"), ("without", "museum:關鍵字"),
    ("without", "decade"), ("without", "place"),
]  # fmt: skip


@pytest.fixture(scope="module")
def embedded(tmp_path_factory):
    site, choose = tmp_path_factory.mktemp("counts") / "site", random.Random(1).choice
    Site(site).init(BASE)
    museum.load(site, {str(n): {column: choose(cells) for column, cells in CELLS.items()} for n in range(40)})
    album.load(site, {"box": "箱", "a": {"creator": "林甲", "date": "1965", "parent": "box", "subject": "民俗"}})
    for project in ("lanyang", "shanhai", "litienlu"):
        Site(site).load(project, samples.examples(project))
    return site


def check_agreement(site, graph, examples):
    with viewing(site) as view:
        fields = list(listings_of(view).fields)
    app = create_app(site)
    client = app.test_client()

    def ask(query):
        text = answer(graph, Question(query, BASE, {}, "csv", "")).body.decode()
        return list(csv.reader(io.StringIO(text, newline="")))[1:]

    def as_value(name, text):
        return text.removeprefix(f"{BASE}project/" if name == "project" else TERM_FACETS.get(name, ""))

    own = [name for name in fields if name.startswith("museum:")]
    dimensions = st.sampled_from(list(HEADINGS)) | st.sampled_from(own) | st.sampled_from(fields)

    @settings(max_examples=examples)
    @given(st.lists(dimensions, min_size=1, max_size=2), st.lists(st.sampled_from(FILTERS), max_size=2))
    def agree(names, filters):
        count = client.get(
            f"/count?{urlencode([*zip(('by', 'and'), names, strict=False), *filters])}", headers=JSON
        ).json
        figures = {tuple(filter(None, (row["value"], row.get("and_value")))): row for row in count["rows"]}
        answered = {tuple(map(as_value, names, values)): int(records) for *values, records in ask(count["sparql"])}
        assert answered == {values: row["count"] for values, row in figures.items()}, count["sparql"]
        for row in count["rows"][:: len(figures) // 3 + 1]:
            assert client.get(row["search"], headers=JSON).json["total"] == row["count"]

    try:
        for condition in FILTERS:
            editor = client.get(f"/search/sparql?{urlencode([condition])}").location
            (query,) = parse_qs(urlsplit(editor).query)["query"]
            assert len(ask(query)) == client.get(f"/search?{urlencode([condition])}", headers=JSON).json["total"], query
        agree()
    finally:
        app.extensions["duizhao"].close()


@pytest.mark.parametrize("examples", [25, pytest.param(600, marks=pytest.mark.slow)])
def test_in_the_embedded_graph(embedded, examples):
    check_agreement(embedded, Reader(embedded), examples)


@pytest.mark.slow
def test_in_an_outside_store(embedded, store, tmp_path, monkeypatch):
    """A small graph's statements are fetched and counted here. Those of a large one are counted by the store."""
    site = shutil.copytree(embedded, tmp_path / "moved")
    move(site, store.addresses, Progress())
    with viewing(site) as view:
        graph = OutsideGraph(outbox.standing(view.db))
    check_agreement(site, graph, 20)
    monkeypatch.setattr("duizhao.graph.remote.queries.FETCHED", 0)
    check_agreement(site, graph, 200)
