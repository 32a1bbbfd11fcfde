"""What a curator does after the first publishing."""

import base64
import io
import zipfile

import openpyxl
import pytest
from PIL import Image
from support.desk import DEFAULTS, HEADER, MENDED, ROWS, Curator, csv, picture, term_of, workbook
from support.gifts import Gifts, gift

from duizhao import Site

pytestmark = pytest.mark.slow

RULE = """# Written by hand.
PREFIX dc: <http://purl.org/dc/elements/1.1/>
PREFIX core: <ns/core#>
CONSTRUCT { ?record dc:source "手寫" . } WHERE { ?record a core:Record . }
"""


def files_of(site):
    return {path: path.read_bytes() for folder in ("mappings", "ontology") for path in (site / folder).rglob("*.*")}


def test_next_months_file_needs_a_drop_and_a_click(returning, site):
    before = files_of(site)
    returning.open().drop("新的清冊", {"二月.csv": csv([["A1", "大龍燈", *ROWS[0][2:]], *MENDED[1:]])})
    assert "− 龍燈" in returning.text
    assert "新增 1 筆、修改 1 筆、撤下 0 筆" in returning.press("發布").text
    assert files_of(site) == before


def test_a_file_dropped_as_new_is_offered_to_its_project(returning):
    returning.open().drop("把清冊拖到這裡", {"二月.csv": csv(MENDED)})
    assert returning.press("用這個檔案更新「燈籠」").figures()["新增"] == 1
    assert len(returning.open().page.xpath("//ul[@class='collections']/li")) == 1


def test_a_file_dropped_on_the_wrong_project_can_start_its_own(returning):
    returning.drop("把新的清冊拖到這裡", {"kites.csv": csv([["K1", "風箏"]], ["登錄號", "品名"])})
    returning.press("用這個檔案建立新的典藏")
    assert (returning.path, "風箏" in returning.text) == ("/p/kites/file", True)
    assert not returning.open("/p/lanterns/").page.xpath("//a[contains(@href, '/publish')]")


def test_a_new_column_stays_private(returning, browse):
    rows = [[*row, "祕密"] for row in MENDED]
    assert "新欄位" in returning.drop("新的清冊", {"二月.csv": csv(rows, [*HEADER, "新欄位"])}).text
    returning.open("/p/lanterns/map").edit({"default.source": "清冊"})
    returning.publish()
    document = browse().get("/doc/lanterns/A1.nt").text
    assert ("清冊" in document, "祕密" in document) == (True, False)


def test_a_file_without_the_withholding_column_is_refused(returning):
    returning.drop("新的清冊", {"二月.csv": csv([row[:-1] for row in ROWS], HEADER[:-1])})
    assert "是否公開" in returning.page.xpath("//*[@role='alert']")[0].text
    assert returning.page.xpath("//button[@id='publish']") == []


def test_a_file_that_cannot_be_read_leads_to_where_that_is_settled(returning):
    returning.drop("新的清冊", {"二月.xlsx": workbook(甲=[HEADER, MENDED[3]], 乙=[HEADER, ROWS[0]])})
    assert returning.path == "/p/lanterns/file"
    assert "請在步驟 1 勾選要讀取的工作表" in returning.text
    assert returning.press("重新讀取", {"sheet": ["甲", "乙"]}).publish().figures()["公開"] == 3


def test_withdrawing_most_records_needs_a_tick(returning):
    assert returning.drop("新的清冊", {"二月.csv": csv(MENDED[3:])}).figures()["撤下"] == 0
    assert returning.press("改為撤下它們").figures()["撤下"] == 2
    assert "超過一半" in returning.text
    assert "請先勾選確認" in returning.press("發布").text
    assert returning.press("發布", {"sure": "on"}).figures()["公開"] == 1


def test_a_row_that_now_says_public_is_named_first(returning):
    returning.drop("新的清冊", {"二月.csv": csv([[*ROWS[2][:-1], "是"]])})
    assert "1 筆紀錄：A3" in returning.page.get_element_by_id("disclosure").text_content()


def test_the_mapping_is_edited_with_no_file_and_says_what_becomes_public(returning, site, browse):
    before = files_of(site)
    returning.open("/p/lanterns/map").edit({f"public.{term_of(returning, '備考')}": "on", "tested.0": ""})
    assert files_of(site) == before

    shown = returning.open("/p/lanterns/publish").page.get_element_by_id("disclosure").text_content()
    assert ("A3" in shown, "「備考」" in shown) == (True, True)
    assert "請先勾選確認" in returning.press("發布").text
    returning.press("發布", {"sure": "on"})
    assert "丙櫃" in browse().get("/doc/lanterns/A3.nt").text

    returning.follow("歷程與復原").follow("復原這次載入").press("復原")
    assert browse().get("/doc/lanterns/A3.nt").status_code == 410
    assert "和網站上使用的不同" in returning.follow("總覽").text


def test_only_looking_leaves_no_work(returning):
    returning.open("/p/lanterns/map").edit()
    assert "尚未發布" not in returning.press("下一筆").open().text


def test_replacements_are_kept_for_the_next_file(returning, site, browse):
    subject = term_of(returning.open("/p/lanterns/map"), "主題")
    returning.edit({f"from.{subject}": "花燈", f"to.{subject}": "燈籠"})
    returning.publish()

    Curator(site).open().drop("新的清冊", {"二月.csv": csv([["A9", "新燈", "花燈", *ROWS[0][3:]]])}).press("發布")
    assert "<dc:subject>燈籠<" in browse().get("/doc/lanterns/A9.xml").text


def test_a_hand_written_rule_is_shown_and_never_overwritten(returning, site, browse):
    rule = site / "mappings" / "lanterns" / "source-mine.rq"
    rule.write_text(RULE, encoding="utf-8")
    assert "Written by hand." in returning.open("/p/lanterns/map").text

    returning.edit({"default.publisher": "新館"})
    returning.publish()
    assert rule.read_text(encoding="utf-8") == RULE
    record = browse().get("/doc/lanterns/A1.xml").text
    assert ("手寫" in record, "新館" in record) == (True, True)


def test_an_edit_is_not_published_over_someone_elses(returning, site):
    returning.open("/p/lanterns/map").edit({"default.publisher": "新館"})
    (site / "mappings" / "lanterns" / "source-mine.rq").write_text(RULE, encoding="utf-8")
    assert returning.open("/p/lanterns/publish").page.xpath("//button[@id='publish']") == []

    returning.press("放棄我的修改，改用新的規則")
    assert ("<dc:source>手寫" in returning.text, "新館" in returning.text) == (True, False)


@pytest.mark.parametrize(("key", "said"), [("A1", "龍燈"), ("A3", "是否公開"), ("A4", "題名")])
def test_any_records_fate_is_explained(returning, key, said):
    returning.open(f"/p/lanterns/records?q={key}").follow(key)
    assert said in returning.page.xpath("//section")[0].text_content()


def test_rows_are_found_by_fate_and_by_any_cell(returning):
    def keys(query):
        return returning.open(f"/p/lanterns/records?{query}").page.xpath("//tbody//th/a/text()")

    assert (keys("fate=withheld"), keys("q=乙櫃"), keys("q=無"), keys("page=9")) == (["A3"], ["A2"], [], [])


def test_an_undo_says_first_what_it_makes_public_again(returning, browse):
    returning.drop("新的清冊", {"二月.csv": csv([[*ROWS[0][:-1], "否"]])}).press("發布")
    returning.follow("歷程與復原")
    assert returning.page.xpath("//tbody/tr/td[2]/text()") == ["二月.csv", "清冊.csv"]

    returning.follow("復原這次載入")
    assert "A1" in returning.page.get_element_by_id("disclosure").text_content()
    assert "請先勾選確認" in returning.press("復原").text
    assert browse().get("/doc/lanterns/A1.xml").status_code == 410
    assert "已復原" in returning.press("復原", {"sure": "on"}).text
    assert browse().get("/doc/lanterns/A1.xml").status_code == 200


def test_an_undo_that_is_done_is_not_announced_again(returning):
    returning.drop("把新的清冊拖到這裡", {"清冊.csv": csv([["A1", "大龍燈", *ROWS[0][2:]]])}).press("發布")
    returning.open("/p/lanterns/undo").press("復原")
    assert [notice.text for notice in returning.page.find_class("notice")] == [
        "已復原：新增 0 筆、修改 1 筆、撤下 0 筆。"
    ]


def test_an_undo_takes_back_only_the_load_that_was_shown(returning, site, tmp_path):
    returning.follow("歷程與復原").follow("復原這次載入")
    (tmp_path / "later.csv").write_bytes(csv(MENDED))
    Site(site).load("lanterns", tmp_path / "later.csv")
    assert "請重新確認" in returning.press("復原").text
    assert returning.follow("總覽").figures()["公開"] == 3


def test_stored_findings_are_there_after_the_file_has_gone(returning):
    assert "清冊.csv，第 5 列" in returning.follow("查看原因").text


def test_the_downloads(returning):
    with zipfile.ZipFile(io.BytesIO(returning.follow("DACatalog").download("DACatalog"))) as archive:
        texts = [archive.read(name).decode("big5") for name in archive.namelist()]
    assert ["<Title>龍燈</Title>" in text for text in texts] == [True, False]

    returning.follow("總覽")

    def cells(label):
        return str(list(openpyxl.load_workbook(io.BytesIO(returning.download(label))).worksheets[0].values))

    assert ("龍燈" in cells("已公開的紀錄（Excel）"), "A3" in cells("已公開的紀錄（Excel）")) == (True, False)
    assert "A4" in cells("標出有問題")
    assert "龍燈" in returning.download("（CSV）").decode()
    assert "拍攝日期" in returning.download("對照報告").decode()


def test_photos_are_dropped_and_published(curator, browse):
    rows = [["1", "龍燈", "燈籠", "DSC_1.jpg"], ["2", "花燈", "燈籠", "DSC_2.jpg"]]
    curator.begin({"a.csv": csv(rows, ["編號", "題名", "主題", "照片檔名"])}).edit(DEFAULTS)
    curator.open("/p/lanterns/publish").drop("把照片拖到這裡", {"dsc_1.png": picture()}).publish()
    assert ["/media/" in browse().get(f"/doc/lanterns/{key}.nt").text for key in "12"] == [True, False]

    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as packed:
        packed.writestr("later/DSC_2.png", picture())
    assert curator.drop("把照片拖到這裡", {"照片.zip": archive.getvalue()}).figures()["修改"] == 1
    curator.press("發布")
    assert "/media/" in browse().get("/doc/lanterns/2.nt").text


def test_photos_are_asked_for_where_they_are_missed(curator):
    rows = [[key, "龍燈", "燈籠", f"{key}.jpg"] for key in "abc"]
    assert "還沒有收到照片「a.jpg」" in curator.begin({"a.csv": csv(rows, [*HEADER[:3], "照片檔名"])}).edit(DEFAULTS)
    assert "有 3 個還沒放入" in curator.open("/p/lanterns/publish").text

    assert "沒有照片" in curator.follow("查看原因").drop("把照片拖到這裡", {"notes.txt": b"text"}).text
    assert curator.open("/p/lanterns/mend").drop("把照片拖到這裡", {"cut.zip": b"PK"}).status == 422

    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as packed:
        packed.writestr("a.png", picture())
        packed.writestr("b.png", picture())
    assert (
        "已收到 2 個影音檔案"
        in curator.open("/p/lanterns/mend").drop("把照片拖到這裡", {"2.zip": archive.getvalue()}).text
    )
    assert curator.path == "/p/lanterns/mend"
    assert "有 1 個還沒放入" in curator.open("/p/lanterns/publish").text


def test_the_preview_shows_the_photos_that_the_public_would_see(curator):
    def shown(at=0):
        return curator.open(f"/p/lanterns/map?at={at}").page.xpath("//*[@id='preview']//img/@src")

    file = {"a.csv": csv([["1", "龍燈", "燈籠", "a.jpg"], ["2", "花燈", "燈籠", "b.jpg"]], [*HEADER[:3], "照片檔名"])}
    curator.begin(file).edit(DEFAULTS)
    assert shown() == []
    curator.open("/p/lanterns/publish").drop("把照片拖到這裡", {"A.png": picture()})
    assert shown(1) == []
    (dropped,) = shown()
    assert Image.open(io.BytesIO(base64.b64decode(dropped.partition(",")[2]))).size == (40, 30)

    curator.publish()
    assert shown() == [dropped]
    curator.open("/p/lanterns/").drop("把新的清冊拖到這裡", file)
    assert shown() == [dropped]
    curator.edit({f"public.{term_of(curator, '照片檔名')}": None})
    assert shown() == []


def test_the_settings_reach_the_public_site(returning, browse):
    values = {
        "name": "燈籠館典藏",
        "base_url": "https://lanterns.example.org/data",
        "admin_email": "desk@example.org",
        "introduction": "歡迎參觀",
        "coloured": "on",
        "colour": "#1f6f5c",
        "logo": (io.BytesIO(picture()), "logo.png"),
    }
    assert "設定已儲存" in returning.follow("網站設定").press("儲存設定", values).text

    public = browse()
    assert "https://lanterns.example.org/data/id/lanterns/A1" in public.get("/doc/lanterns/A1.nt").text
    assert "desk@example.org" in public.get("/oai?verb=Identify").text
    assert ("歡迎參觀" in public.get("/").text, "#1f6f5c" in public.get("/theme.css").text) == (True, True)
    assert public.get("/logo").mimetype == "image/png"


def test_wrong_settings_change_nothing_and_keep_what_was_typed(returning, site):
    before = (site / "site.toml").read_bytes()
    returning.follow("網站設定").press("儲存設定", {"name": "新名稱", "admin_email": "nobody"})
    assert (returning.status, returning.page.xpath("//input[@name='name']/@value")) == (422, ["新名稱"])
    assert (site / "site.toml").read_bytes() == before


def test_a_wrong_logo_changes_no_other_setting(returning, site):
    before = (site / "site.toml").read_bytes()
    values = {"base_url": "https://lanterns.example.org/", "logo": (io.BytesIO(b"text"), "logo.png")}
    assert returning.follow("網站設定").press("儲存設定", values).status == 422
    assert (site / "site.toml").read_bytes() == before


def test_rows_from_two_files_of_one_name_are_all_kept(returning):
    returning.drop("新的清冊", {"清冊.csv": csv([[f"B{n}", *ROWS[0][1:]] for n in range(4)])}).press("發布")
    assert "A4" in returning.open("/p/lanterns/mend?rows=failing").page.find_class("sheet")[0].text_content()

    returning.open("/p/lanterns/map").edit({"default.publisher": "新館"})
    book = openpyxl.load_workbook(io.BytesIO(returning.open("/p/lanterns/mend").download("Excel")))
    assert [row[0] for row in book.active.values][1:] == ["A1", "A2", "A3", "A4", "B0", "B1", "B2", "B3"]


def test_a_change_to_hidden_rows_alone_is_noticed(returning, site, tmp_path):
    assert "家族合照" in returning.open("/p/lanterns/mend?rows=all").text
    returning.open("/p/lanterns/record?key=A3").press("永久清除", {"sure": "on"})
    assert "家族合照" not in returning.open("/p/lanterns/mend?rows=all").text

    returning.open("/p/lanterns/undo")
    (tmp_path / "later.csv").write_bytes(csv(ROWS[2:3]))
    Site(site).load("lanterns", tmp_path / "later.csv")
    assert "請重新確認" in returning.press("復原").text


def test_a_field_that_its_row_now_clears_is_named_first(curator, site):
    gifts = Gifts(site)
    gifts.load(gift("A", anon="yes"), gift("B"), gift("C", anon="yes"))
    rows = [gift("A"), gift("B", title="Kite"), gift("C", anon="yes", title="Kite")]
    curator.open("/p/gifts/").drop("新的清冊", {"gifts.csv": gifts.file(*rows).read_bytes()})
    (named,) = curator.page.xpath("//*[@id='disclosure']//li/text()")
    assert ("donor" in named, "1 筆" in named) == (True, True)
    assert "請先勾選確認" in curator.press("發布").text


def test_a_loose_photo_that_two_folders_could_hold_goes_to_neither(curator):
    rows = [["1", "龍燈", "燈籠", "甲/1.jpg"], ["2", "花燈", "燈籠", "photos/1.jpg"]]
    curator.begin({"a.csv": csv(rows, [*HEADER[:3], "照片檔名"])}).edit(DEFAULTS)
    assert "有 2 個" in curator.open("/p/lanterns/publish").drop("把照片拖到這裡", {"1.png": picture()}).text
    assert curator.open("/p/lanterns/map").page.xpath("//*[@id='preview']//img") == []
