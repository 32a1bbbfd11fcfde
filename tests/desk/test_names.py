"""The desk's pages for similar spellings and for reconciliation."""

import json

import pytest
from support.desk import DEFAULTS, csv
from support.threaded import hosting
from werkzeug import Request, Response

from duizhao.names import decide
from duizhao.rdf.names import Name

MANIFEST = {"name": "Mock", "identifierSpace": "http://people.example/", "schemaSpace": "http://people.example/ns"}
ROWS = [
    ["1", "龍燈", "燈籠", "臺南工坊", "是"],
    ["2", "花燈", "燈籠", "臺南工坊", "是"],
    ["3", "宮燈", "燈籠", "台南工坊", "是"],
    ["4", "私藏", "燈籠", "不具名者", "否"],
]


@pytest.fixture
def tidying(curator):
    curator.begin({"a.csv": csv(ROWS, ["編號", "題名", "主題", "作者", "是否公開"])}).edit(DEFAULTS)
    return curator.publish().follow("整理名稱")


def test_with_no_site_there_is_nothing_to_tidy(curator):
    assert [curator.open(f"/names/{path}").status for path in ("", "links/", "decided")] == [200] * 3


def test_spellings_are_merged_and_the_decision_taken_back(tidying, site):
    assert "宮燈" in tidying.text
    assert "至少要勾選兩個" in tidying.press("是同一個，合併", {"spelling": "台南工坊"}).text

    assert "沒有需要判斷" in tidying.follow("整理名稱").press("是同一個，合併").text
    assert decide.decided(site)[Name("name", "臺南工坊")].also == ("台南工坊",)

    tidying.follow("已做的決定").press("取消這個決定")
    assert "是同一個" in tidying.follow("相似的寫法").text


def test_spellings_are_kept_apart(tidying):
    assert "沒有需要判斷" in tidying.press("不同，維持分開").text
    assert "不同於：" in tidying.follow("已做的決定").text


def test_a_spelling_is_no_name(tidying, site):
    tidying.press("這不是名稱", {"spelling": "台南工坊"})
    assert [name.label for name, decision in decide.decided(site).items() if decision.no_name] == ["台南工坊"]


def test_candidates_are_asked_for_and_judged_one_by_one(tidying, browse):
    asked = []

    @Request.application
    def service(request):
        if request.method == "GET":
            return Response(json.dumps(MANIFEST))
        queries = json.loads(request.form["queries"])
        asked.extend(query["query"] for query in queries.values())
        return Response(json.dumps({key: {"result": [{"id": "P1", "name": "<b>候選", "score": 9}]} for key in queries}))

    with hosting(service) as url:
        tidying.follow("連結權威檔").press("查詢接下來的 50 個名稱", {"url": url})
    assert ("臺南工坊" in asked, "不具名者" in asked, "<b>候選" in tidying.text) == (True, False, True)

    tidying.press("就是這個")
    assert "<http://people.example/P1>" in browse().get("/about/name/臺南工坊.nt").text
    waiting = len(tidying.page.xpath("//form[@class='group']"))
    assert len(tidying.press("都不是").page.xpath("//form[@class='group']")) == waiting - 1
