"""What a curator decides on the desk: answers, holds, removals, labels, and what the first page tells her."""

import io
import re
import zipfile

import pytest
from support.desk import DEFAULTS, HEADER, MENDED, ROWS, Curator, csv, picture, term_of

from duizhao import Site

pytestmark = pytest.mark.slow

PLAIN = ["編號", "題名", "主題", "材質"]
PLAIN_ROWS = [["1", "龍燈", "燈籠", "竹"], ["2", "花燈", "燈籠", "紙"]]
LIMITED = [[*row, "需申請" if row[0] == "A1" else ""] for row in MENDED]


def status(browse, key):
    return browse().get(f"/doc/lanterns/{key}.xml").status_code


def ask(curator):
    """Publish a month's file with a new column that may restrict A1."""
    curator.drop("新的清冊", {"二月.csv": csv(LIMITED, [*HEADER, "使用限制"])})
    assert "需申請" in curator.page.get_element_by_id("questions").text_content()
    return curator.press("發布")


@pytest.mark.parametrize(("button", "after"), [("可以公開", 200), ("不可公開", 410), ("這個欄位與公開與否無關", 200)])
def test_a_question_is_put_once_after_publishing_and_its_answer_takes_effect(returning, browse, button, after):
    ask(returning)
    assert returning.path == "/p/lanterns/questions"
    assert "等待確認 1 筆" in returning.text
    assert status(browse, "A1") == 410

    assert "目前沒有等待您回答的問題" in returning.press(button).text
    assert status(browse, "A1") == after
    returning.follow("總覽").drop("新的清冊", {"三月.csv": csv(LIMITED, [*HEADER, "使用限制"])})
    assert returning.page.xpath("//*[@id='questions']") == []


def test_an_answer_covers_only_the_records_that_were_shown(returning, site, browse, tmp_path):
    ask(returning)
    (tmp_path / "later.csv").write_bytes(csv([[*MENDED[1], "需申請"]], [*HEADER, "使用限制"]))
    Site(site).load("lanterns", tmp_path / "later.csv")
    assert "請重新確認" in returning.press("可以公開").text
    assert status(browse, "A2") == 410


def test_the_first_page_says_what_waits_is_withheld_and_rejected_and_why(returning):
    returning.drop("新的清冊", {"二月.csv": csv(LIMITED[:3], [*HEADER, "使用限制"])}).press("發布")
    returning.open("/p/lanterns/record?key=A2").press("撤下這筆紀錄", {"reason": "家屬要求"})
    shown = {part.get("class"): part.text_content() for part in returning.open().page.find_class("hindrances")[0]}
    assert re.search("1 筆等待您確認.*需申請", shown["waiting"], re.DOTALL)
    assert re.search("1 筆不公開.*是否公開", shown["withheld"], re.DOTALL)
    assert re.search("1 筆被退回.*題名", shown["rejected"], re.DOTALL)
    assert re.search("1 筆已撤下.*家屬要求", shown["held"], re.DOTALL)


def test_a_new_project_is_asked_outright_which_column_says_who_may_see(curator, site):
    curator.begin({"a.csv": csv(PLAIN_ROWS, PLAIN)}).edit(DEFAULTS)
    assert "請先回答" in curator.open("/p/lanterns/publish").press("發布").text
    assert not (site / "site.toml").exists()

    curator.press("發布", {"access": f"column:{term_of(Curator(site).open('/p/lanterns/map'), '材質')}"})
    assert curator.path == "/p/lanterns/map"
    curator.edit({"ticked.0": "竹"})
    assert curator.open("/p/lanterns/publish").press("發布").figures()["不公開"] == 1


def test_the_answer_that_no_column_does_is_kept(curator):
    curator.begin({"a.csv": csv(PLAIN_ROWS, PLAIN)}).edit(DEFAULTS | {"tested.0": ""})
    assert curator.open("/p/lanterns/publish").press("發布").figures()["公開"] == 2


def test_a_withdrawal_is_a_hold_that_outlasts_the_next_file_until_it_is_lifted(returning, browse):
    returning.open("/p/lanterns/record?key=A1").press("撤下這筆紀錄", {"reason": "家屬要求"})
    assert status(browse, "A1") == 410
    assert "民眾完全看不到" in returning.open("/p/lanterns/map?find=A1").text
    returning.open("/p/lanterns/").drop("新的清冊", {"二月.csv": csv(MENDED)}).press("發布")
    assert status(browse, "A1") == 410

    assert "家屬要求" in returning.open("/p/lanterns/holds").text
    assert returning.follow("A1").press("恢復這筆紀錄").status == 422
    assert "已恢復公開" in returning.open("/p/lanterns/record?key=A1").press("恢復這筆紀錄", {"sure": "on"}).text
    assert status(browse, "A1") == 200


def test_an_erased_record_that_returns_is_named_and_needs_a_tick(returning, browse):
    returning.open("/p/lanterns/record?key=A1").press("永久清除", {"sure": "on"})
    assert "A1 已撤下" in returning.open("/p/lanterns/records?q=A1").text
    returning.open("/p/lanterns/").drop("新的清冊", {"二月.csv": csv(ROWS)})
    assert "A1" in returning.page.get_element_by_id("disclosure").text_content()
    assert "請先勾選確認" in returning.press("發布").text
    assert status(browse, "A1") == 410


def test_a_collection_is_removed_once_its_title_is_typed(returning, browse):
    assert returning.press("移除這個典藏", {"title": "燈"}).status == 422
    assert "已移除「燈籠」" in returning.open("/p/lanterns/").press("移除這個典藏", {"title": "燈籠"}).text
    assert status(browse, "A1") == 410
    assert returning.open("/p/lanterns/").status == 404


@pytest.mark.parametrize(
    ("old", "new", "button", "value"),
    [("拍攝日期", "攝影時間", "改名為「攝影時間」", "1985"), ("主題", "分類主題", "記下新名稱", "元宵")],
    ids=["optional", "required"],
)
def test_a_column_that_has_gone_is_offered_its_new_name(returning, browse, old, new, button, value):
    returning.drop("新的清冊", {"二月.csv": csv(MENDED, [new if name == old else name for name in HEADER])})
    assert "超過一半" not in returning.text
    assert returning.press(button).page.xpath("//*[@id='new-columns']") == []
    assert returning.press("發布").figures()["公開"] == 3
    assert value in browse().get("/doc/lanterns/A1.xml").text


def test_a_form_from_another_tab_cannot_make_a_column_public_again(returning, site):
    one, other = returning.open("/p/lanterns/map"), Curator(site).open("/p/lanterns/map")
    date = term_of(one, "拍攝日期")
    one.edit({f"public.{date}": None})
    assert "另一個分頁" in other.edit({"description": "說明"})
    assert other.page.xpath(f"//input[@name='public.{date}']/@checked") == []


def test_a_new_column_is_announced_with_a_way_to_map_it_even_after_publishing(returning, browse):
    returning.drop("新的清冊", {"二月.csv": csv([[*row, "竹篾"] for row in MENDED], [*HEADER, "材質"])}).press("發布")
    returning.open("/p/lanterns/mend").follow("對照「材質」")
    (first, *_) = returning.page.find_class("column")
    assert first.get("data-term") == "材質"
    assert "可能是：格式" in first.text_content()

    returning.edit({"element.材質": "format", "public.材質": "on"})
    returning.publish(sure="on")
    assert "竹篾" in browse().get("/doc/lanterns/A1.xml").text


def test_an_edit_of_something_else_does_not_approve_a_new_column(returning, browse):
    rows = [[*row, "否" if row[0] == "A1" else "是"] for row in MENDED]
    returning.drop("新的清冊", {"二月.csv": csv(rows, [*HEADER, "家屬"])})
    returning.open("/p/lanterns/map").edit({"description": "說明"})
    returning.publish()
    assert status(browse, "A1") == 410


def test_a_label_a_facet_and_an_about_page_are_chosen_on_the_desk(returning, browse):
    kind = term_of(returning.open("/p/lanterns/map"), "類型")
    returning.edit({f"caption.{kind}": "藏品類別", f"facet.{kind}": "on"})
    returning.publish()
    returning.open("/settings").press("儲存設定", {"about": "本館成立於頭城。"})

    public = browse()
    assert "<dt>藏品類別</dt>" in public.get("/doc/lanterns/A1.html").text
    assert f"lanterns:{kind}" in public.get("/search", headers={"Accept": "application/json"}).json["facets"]
    assert "本館成立於頭城。" in public.get("/about").text


def test_what_was_drafted_for_an_element_on_the_way_through_the_menu_does_not_stay(curator):
    rows = [[str(n), "龍燈", "燈籠", f"紅{n % 3};綠{n % 2}"] for n in range(12)]
    term = term_of(curator.begin({"a.csv": csv(rows, [*PLAIN[:3], "甲乙丙"])}), "甲乙丙")
    curator.edit({f"element.{term}": "subject", f"public.{term}": "on"})
    assert "紅0\n綠0" in curator.page.find_class("as-xml")[0].text
    curator.edit({f"element.{term}": "description"})
    assert "<dc:description>紅0;綠0" in curator.page.find_class("as-xml")[0].text


def test_a_folder_of_photos_is_counted_shown_and_kept_for_a_row_that_is_mended_later(curator, browse):
    header, rows = [*PLAIN[:3], "照片檔名"], [["1", "龍燈", "燈籠", "1.jpg"], ["2", "", "燈籠", "2.jpg"]]
    curator.begin({"a.csv": csv(rows, header)}).edit(DEFAULTS)
    folder = {"掃描/甲/1.png": picture(), "掃描/2.png": picture(), "掃描/.DS_Store": b"x", "掃描/說明.txt": b"x"}
    curator.open("/p/lanterns/publish").drop("把照片拖到這裡", folder)
    assert "有 2 個影音檔案等待發布" in curator.text
    assert len(curator.page.xpath("//*[@id='dropped-media']//img[starts-with(@src, 'data:image/jpeg')]")) == 2

    rows[1][1] = "花燈"
    curator.publish().drop("新的清冊", {"a.csv": csv(rows, header)}).press("發布")
    assert "/media/" in browse().get("/doc/lanterns/2.nt").text


def test_a_dropped_folder_keeps_a_name_that_says_it_is_private(curator, browse):
    curator.begin({"a.csv": csv([["1", "龍燈", "燈籠", "1.jpg"]], [*PLAIN[:3], "照片檔名"])}).edit(DEFAULTS)
    curator.open("/p/lanterns/publish").drop("把照片拖到這裡", {"照片/不公開/1.png": picture()}).publish()
    assert curator.path == "/p/lanterns/questions"
    assert "/media/" not in browse().get("/doc/lanterns/1.nt").text


def test_the_history_says_which_records_went_and_why(returning):
    returning.drop("新的清冊", {"二月.csv": csv([[*ROWS[0][:-1], "否"]])}).press("發布")
    (gone,) = returning.follow("歷程與復原").page.find_class("gone")
    assert "是否公開" in gone.findtext("summary")
    assert gone.xpath("a/text()") == ["A1"]


def test_any_two_names_can_be_merged(curator, browse):
    rows = [["1", "龍燈", "燈籠", "陳阿土"], ["2", "花燈", "燈籠", "土伯"]]
    curator.begin({"a.csv": csv(rows, [*PLAIN[:3], "作者"])}).edit(DEFAULTS)
    curator.publish().open("/names/")
    assert "都沒有「陳阿水」" in curator.press("合併這兩個名稱", {"other": "土伯", "preferred": "陳阿水"}).text
    curator.open("/names/").press("合併這兩個名稱", {"other": "土伯", "preferred": "陳阿土"})
    assert browse().get("/search?creator=陳阿土", headers={"Accept": "application/json"}).json["total"] == 2


def test_the_overview_leads_with_what_stands_in_the_way_and_so_does_the_dacatalog_download(returning):
    (first, *_) = returning.page.xpath("//main/div | //main/dl")
    assert first.findtext("h2") == "尚未上線"
    assert "分類" in returning.follow("DACatalog").page.find_class("obstacles")[0].text_content()


def test_the_website_is_downloaded_and_a_later_withdrawal_is_said_plainly(returning):
    with zipfile.ZipFile(io.BytesIO(returning.open("/website/").press("產生網站").download("website.zip"))) as made:
        assert "index.html" in made.namelist()
    returning.open("/p/lanterns/record?key=A1").press("撤下這筆紀錄")
    assert "仍然顯示已經不公開的內容" in returning.open().page.xpath("//*[@role='alert']")[0].text_content()
    assert returning.open("/website/download").status == 404


def test_no_page_shows_a_flag_a_settings_file_a_utc_time_or_another_word_for_a_collection(returning):
    rows = [[*row, "需申請", "1.jpg"] for row in ROWS]
    returning.open("/p/lanterns/record?key=A2").press("永久清除", {"sure": "on"})
    texts = [returning.open("/p/lanterns/record?key=A2").text]
    returning.open("/p/lanterns/").drop("新的清冊", {"二月.csv": csv(rows, [*HEADER, "使用限制", "照片"])})
    for path in ("", "file", "map", "mend", "publish", "questions", "records", "history", "undo", "check"):
        texts.append(returning.open(f"/p/lanterns/{path}").page.find(".//main").text_content())
    texts.append(returning.open("/settings").press("儲存設定", {"admin_email": "x"}).text)
    leaks = r"\.toml|`|--[a-z]|\d\dT\d\d:|專案|(?<!典藏機構與)計畫|(?<![/=:])lanterns"
    assert [found[0] for text in texts for found in re.finditer(f".{{0,20}}({leaks}).{{0,9}}", text)] == []
