import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.samples import costume, write

from duizhao import Site, create_app

TITLES = {"a": "布景", "b": "臺灣豬戲", "c": "Café ＶＨＳ錄影帶", "d": "花布、景色", "e": "头发", "f": "𠀀字"}


def search(client, q="", **more):
    response = client.get("/search", query_string={"q": q, **more}, headers={"Accept": "application/json"})
    assert response.status_code == 200
    return response.json


def keys(*arguments, **more):
    return "".join(hit["key"] for hit in search(*arguments, **more)["results"])


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    site = tmp_path_factory.mktemp("search")
    rows = [
        costume("g", {"典藏品描述": "舞台布景 <i>"}),
        *(costume(k, {"典藏品名稱(品名)": t}) for k, t in TITLES.items()),
    ]
    Site(site).load("lanyang", [write(site / "in.csv", rows)])
    return create_app(site).test_client()


@pytest.mark.parametrize(
    ("text", "found"),
    [
        ("戲", "b"), ("布景", "ag"), ("景布", ""), ("台灣", "b"), ("猪", "b"), ("台湾猪戏", "b"), ("頭髮", "e"),
        ("CAFE", "c"), ("ｃａｆ", "c"), ("vhs錄影", "c"), ("錄影 café", "c"), ("錄影 戲", ""), ("𠀀", "f"), ("!!!", ""),
    ],
)  # fmt: skip
def test_matching_and_rank(client, text, found):
    assert keys(client, text) == found


def test_a_large_result_still_puts_titles_first(client, monkeypatch):
    monkeypatch.setattr("duizhao.ledger.search.query._SCORED", 1)
    assert keys(client, "布景") == "ag"


def test_highlights_keep_the_records_own_text(client):
    assert search(client, "舞臺")["results"][0]["snippet_html"] == "典藏品描述：<mark>舞台</mark>布景 &lt;i&gt;"


@given(
    st.text()
    | st.lists(st.sampled_from([*"\"*^:(){}-+¦ 戲布景的s§½'\0", "NEAR", "AND", "title", "\u0301"])).map("".join)
)
def test_any_text_is_a_search(client, text):
    assert 0 <= search(client, text, page=text, decade=text)["total"] <= 7
    others = dict.fromkeys(["from", "sort", "view", "subject", "lacks", "licence", "part_of"], text)
    assert client.get("/search", query_string=others).status_code == 200
    assert client.get("/names", query_string={"q": text}).status_code == 200
    assert client.get("/search", query_string={"q": text, "type": text}).status_code == 200


def test_facets_count_and_filter(demo):
    everything = search(demo)
    assert everything["facets"]["project"] == {"litienlu": 8, "shanhai": 4, "utheatre": 3, "lanyang": 2, "folklore": 1}
    assert all(everything["facets"][facet] for facet in ("type", "decade", "language", "creator", "subject", "place"))
    for facet, counts in everything["facets"].items():
        assert {value: len(search(demo, **{facet: value})["results"]) for value in counts} == counts
    narrowed = search(demo, "戲", decade="1980", type="MovingImage")
    assert [hit["title"] for hit in narrowed["results"]] == ["武松殺嫂"]
    assert narrowed["facets"]["type"] == {"MovingImage": 1, "StillImage": 1}


def test_fields_that_never_reach_dublin_core_are_searched(demo):
    assert search(demo, "單皮鼓")["total"] == 3


def test_pages_hold_each_record_once(load, browse):
    load(*(costume(f"{n}.") for n in range(45)))
    client = browse()
    pages = [keys(client, "蚌", page=page).split(".")[:-1] for page in (1, 2, 3, 4)]
    assert [len(page) for page in pages] == [20, 20, 5, 0]
    assert {int(key) for page in pages for key in page} == set(range(45))
