"""From a dropped file to a published collection."""

import io
import threading

import openpyxl
import pytest
from support import samples
from support.desk import DEFAULTS, HEADER, MENDED, ROWS, Curator, csv, term_of, workbook

from duizhao import Site
from duizhao.desk import jobs
from duizhao.messages import Message


def public_columns(curator):
    return curator.page.xpath("//tr[td[@class='public']/input/@checked]//*[@class='header']/text()")


def xml(curator):
    return curator.page.find_class("as-xml")[0].text


def test_with_no_site_it_asks_for_a_file_and_makes_nothing(curator, site):
    assert "把清冊拖到這裡" in curator.open().text
    assert not site.exists()


def test_big5_is_shown_as_it_was_read(curator):
    curator.open().drop("把清冊拖到這裡", {"清冊.csv": csv(ROWS, encoding="cp950")})
    assert curator.page.xpath("//thead//th/text()") == ["列", *HEADER]
    assert [cell.text or "" for cell in curator.page.xpath("//tbody/tr[1]/td")] == ROWS[0]
    assert "自動判斷為 Big5" in curator.text


def test_the_encoding_can_be_settled(curator):
    curator.open().drop("把清冊拖到這裡", {"a.csv": csv([["1", "灯笼"]], ["id", "title"], "gb18030")})
    assert "灯笼" in curator.press("重新讀取", {"encoding": "gb18030"}).text
    assert "灯笼" not in curator.press("重新讀取", {"encoding": "windows-1252"}).text


def test_sheet_and_header_are_settled_and_hold_for_the_load(curator):
    banner = ["甲", "乙", "丙", "丁", "戊", "己", "庚", "辛"]
    book = workbook(舊=[HEADER, ROWS[0]], 新=[banner, HEADER, *MENDED])
    curator.open().drop("把清冊拖到這裡", {"清冊.xlsx": book})
    assert curator.page.xpath("//input[@name='sheet']/@value") == ["舊", "新"]

    assert "共讀到 4 列" in curator.press("重新讀取", {"sheet": "新", "header": "2"}).text
    curator.press("下一步：對照欄位", {"name": "lanterns"}).edit(DEFAULTS)
    assert curator.publish().figures()["公開"] == 3

    assert curator.drop("新的清冊", {"下個月.xlsx": book}).figures()["不變"] == 3


def test_an_unreadable_file_is_explained_by_its_own_name(curator, site):
    curator.open().drop("把清冊拖到這裡", {"報告.pdf": b"%PDF-1.4"})
    (alert,) = curator.page.xpath("//*[@role='alert']/text()")
    assert alert.startswith("報告.pdf")
    assert "下一步" not in curator.text
    assert "從您的清冊開始" in curator.press("捨棄尚未發布的檔案與修改").text
    assert list((site / "desk").iterdir()) == []


def test_a_column_that_feeds_nothing_starts_private(curator):
    header = ["編號", "題名", "甲乙丙"]
    assert public_columns(curator.begin({"a.csv": csv([["1", "燈", "x"]], header)})) == ["編號", "題名"]


def test_each_column_shows_its_fill_and_commonest_values(curator):
    curator.begin()
    card = curator.page.xpath("//tr[th/span[@class='header'] = '備考']")[0]
    assert "4 列中 3 列有值" in card.text_content()
    assert "照片 ×2" in curator.text
    assert "有 1 列沒有值" in curator.page.get_element_by_id("sources-title").text_content()


def test_a_warning_of_personal_data_is_answered_on_the_desk(curator):
    rows = [[f"A{number}", f"燈{number}", "燈籠", "手繪"] for number in range(30)]
    rows[0][3] = "請洽 0912-345-678"
    curator.begin({"a.csv": csv(rows, ["編號", "題名", "主題", "描述"])}).edit(DEFAULTS)
    curator.open("/p/lanterns/publish").follow("不必修改規則檔").edit({f"vouched.{term_of(curator, '描述')}": "on"})
    assert "沒有需要修正的地方" in curator.open("/p/lanterns/mend").text


def test_the_preview_follows_each_change(curator, site):
    curator.begin()
    assert "都會被退回： 出版者、格式、管理權" in curator.text
    date, kind, subject = (term_of(curator, column) for column in ("拍攝日期", "類型", "主題"))

    answer = curator.edit(
        DEFAULTS
        | {f"element.{date}": ["date", "description"], f"label.{date}": "拍攝日期："}
        | {f"element.{kind}": "type", f"public.{kind}": "on", f"from.{kind}": "相片", f"to.{kind}": "照片"}
        | {f"separators.{subject}": '["、"]', f"ditto.{kind}": "on"}
    )
    assert "<dc:description>拍攝日期：1985" in answer
    assert "<dc:type>照片</dc:type>" in answer
    assert "<dc:subject>燈籠\n元宵</dc:subject>" in xml(curator)
    assert "<dc:type>照片</dc:type>" in xml(curator.press("下一筆"))
    assert [path.name for path in site.iterdir()] == ["desk"]


@pytest.mark.parametrize(("search", "shown"), [("A2", "鼓仔燈"), ("3", "鼓仔燈"), ("乙櫃", "鼓仔燈"), ("無", "龍燈")])
def test_any_record_can_be_chosen(curator, search, shown):
    assert f"<dc:title>{shown}<" in xml(curator.begin().press("尋找", {"find": search}))


def test_the_preview_shows_nothing_that_the_public_would_not(curator):
    curator.begin().edit(DEFAULTS)
    assert ROWS[0][5] not in curator.page.get_element_by_id("preview").text_content()

    shown = curator.press("尋找", {"find": "A3"}).page.get_element_by_id("preview").text_content()
    assert ("民眾完全看不到" in shown, "家族合照" in shown) == (True, False)


def test_who_is_withheld_is_chosen_by_ticking_values(curator):
    curator.begin()
    assert "4 筆之中，目前有 1 筆不公開" in curator.text

    assert "至少勾選一個" in curator.edit({"tested.1": term_of(curator, "備考"), "test.1": "is"})
    assert "至少勾選一個" in curator.open("/p/lanterns/publish").text
    assert "有 3 筆不公開" in curator.open("/p/lanterns/map").edit({"ticked.1": "甲櫃", "typed.1": "乙櫃"})
    curator.edit({"tested.0": "", "tested.1": ""})
    # With no test on it, the 否 of a column about access is still not taken for a yes.
    assert "有 1 筆不公開" in curator.text


@pytest.mark.parametrize(("empty", "withheld"), [("public", 1), ("withheld", 2)])
def test_what_becomes_of_an_empty_cell_outlasts_other_edits(curator, empty, withheld):
    curator.begin({"a.csv": csv([*ROWS[:3], [*MENDED[3][:-1], ""]])})
    said = f"有 {withheld} 筆不公開"
    assert said in curator.edit({"empty.0": empty})
    assert said in curator.edit(DEFAULTS)
    assert said in curator.edit({"test.0": "is", "ticked.0": "否", "typed.0": ""})
    assert curator.publish().figures()["不公開"] == withheld

    assert said in curator.open("/p/lanterns/map").edit({"test.0": "unless", "ticked.0": "是"})
    assert curator.publish().figures()["不公開"] == withheld


@pytest.mark.parametrize("column", ["年代", "其他"])
def test_the_calendar_of_short_years_is_chosen(curator, column):
    curator.begin({"a.csv": csv([["1", "龍燈", "燈籠", "12/3/5"]], ["編號", "題名", "主題", column])})
    term = term_of(curator, column)
    curator.edit({f"element.{term}": "date", f"public.{term}": "on", f"era.{term}": "昭和"})
    assert "1937-03-05" in xml(curator)
    curator.edit({f"era.{term}": "民國"})
    curator.edit(DEFAULTS)
    assert "1923-03-05" in xml(curator)
    curator.edit({f"era.{term}": ""})
    assert "12/3/5" in xml(curator)
    curator.edit({f"era.{term}": "民國", f"element.{term}": "description"})
    assert "<dc:description>12/3/5" in xml(curator)


def test_a_missing_or_private_key_is_explained(curator):
    curator.begin()
    assert "哪個欄位是紀錄的編號" in curator.edit({"key": ""})
    assert "「備考」必須公開" in curator.edit({"key": term_of(curator, "備考")})


def test_the_work_outlasts_the_desk(curator, site):
    curator.begin().edit(DEFAULTS)
    assert "<dc:publisher>燈籠館<" in xml(Curator(site).open().follow("繼續處理"))


def test_findings_are_grouped_and_their_cells_marked(curator):
    rows = [*ROWS, ["A5", "", *ROWS[0][2:]], ["A1", "同號", *ROWS[0][2:]]]
    curator.begin({"清冊.csv": csv(rows)}).edit(DEFAULTS)
    curator.press("下一步：檢查紀錄")
    assert "有 4 列被退回" in curator.text
    assert "清冊.csv，第 5 列" in curator.text
    assert len(curator.page.xpath("//details[summary/span[contains(@class, 'violation')]]")) == 2

    def marked():
        cells = curator.page.xpath("//td[@class='violation']")
        return [(cell.getparent()[0].text.strip(), HEADER[cell.getparent().index(cell) - 1]) for cell in cells]

    curator.follow("只看被退回的列")
    assert marked() == [("2", "編號"), ("5", "題名"), ("6", "題名"), ("7", "編號")]
    assert len(curator.follow("只看這些列").page.xpath("//div[@class='sheet']//tbody/tr")) == 2
    assert len(curator.follow("全部").page.xpath("//div[@class='sheet']//tbody/tr")) == 6


def test_the_marked_workbook_is_mended_and_dropped_again(curator):
    curator.begin().edit(DEFAULTS)
    book = openpyxl.load_workbook(io.BytesIO(curator.press("下一步：檢查紀錄").download("標出問題的 Excel")))
    (row,) = [row for row in book.worksheets[0].iter_rows() if "A4" in [cell.value for cell in row]]
    title = row[[cell.value for cell in book.worksheets[0][1]].index("題名")]
    title.value = "走馬燈"
    mended = io.BytesIO()
    book.save(mended)

    assert "沒有需要修正的地方" in curator.drop("修正好的檔案", {"修正.xlsx": mended.getvalue()}).text
    assert curator.publish().figures()["公開"] == 3


def test_nothing_is_public_until_the_button_and_then_just_what_was_shown(curator, site, browse, cli):
    curator.begin().edit(DEFAULTS)
    figures = curator.open("/p/lanterns/publish").figures()
    assert figures == {"新增": 2, "修改": 0, "撤下": 0, "不變": 0, "不公開": 1, "退回": 1}
    assert not (site / "site.toml").exists()

    curator.press("發布")
    assert "「燈籠」已發布：新增 2 筆" in curator.text
    assert "http://127.0.0.1:8000/oai?verb=ListRecords&metadataPrefix=oai_dc&set=lanterns" in curator.text
    feed = browse().get("/oai?verb=ListRecords&metadataPrefix=oai_rdf&set=lanterns").text
    assert [word for word in ("龍燈", "鼓仔燈", "家族合照", "0912", "甲櫃") if word in feed] == ["龍燈", "鼓仔燈"]

    assert list((site / "desk").iterdir()) == []
    assert {path.suffix for path in (site / "mappings" / "lanterns").glob("*.*")} == {".toml", ".rq"}
    assert "0 changed, 2 unchanged" in cli("rebuild", "--dry-run").out


def test_a_change_after_the_review_is_not_published_unseen(curator, site):
    curator.begin().edit(DEFAULTS)
    curator.open("/p/lanterns/publish")
    other_tab = Curator(site).open("/p/lanterns/map")
    other_tab.edit({f"public.{term_of(other_tab, '捐贈者電話')}": "on"})

    assert "請重新確認" in curator.press("發布").text
    assert not (site / "site.toml").exists()


def test_a_bundled_projects_file_is_recognised_and_its_rules_are_only_shown(curator, site):
    curator.open().drop("把清冊拖到這裡", {"records.csv": samples.examples("lanyang").read_bytes()})
    (offer,) = curator.page.xpath("//button[contains(., '用這個檔案更新')]/text()")
    assert curator.press(offer).figures()["新增"] == 2

    curator.open("/p/lanyang/map")
    assert ("CONSTRUCT" in curator.text, curator.page.xpath("//select")) == (True, [])
    assert "第 2 筆" in curator.press("下一筆").text
    assert curator.publish("lanyang").figures()["公開"] == 2
    assert not (site / "mappings").exists()


def test_a_taken_name_is_refused(curator):
    assert "請換一個" in curator.begin(name="Lanyang").text


def test_a_long_change_shows_progress_goes_on_unwatched_and_bars_others(returning, site, monkeypatch):
    monkeypatch.setattr(jobs, "PATIENCE", 0.01)
    begun, may_end = threading.Event(), threading.Event()

    def work(progress):
        progress.start(Message("desk.publishing"), 10)
        progress.advance(4)
        begun.set()
        may_end.wait(60)
        return Message("desk.withdrawn", key="X")

    returning.open("/p/lanterns/record?key=A1")
    returning.app.extensions["desk"].jobs.begin_change("title", work)
    begun.wait(60)
    assert 'max="10" value="4"' in returning.client.get(f"{returning.root}/").text
    assert returning.client.get(f"{returning.root}/job").json["stage"] == "正在發布"
    assert "還在進行" in returning.press("撤下這筆紀錄", {"sure": "on"}).text

    may_end.set()
    assert "已撤下 X" in returning.open().text
    assert Site(site).report("lanterns")[0].fates["published"] == 2


def test_a_stopped_job_ends_at_its_next_step(site):
    def endless(progress):
        while True:
            progress.advance(1)

    job = jobs.Jobs(site, "").trial("stamp", "title", endless)
    job.stop()
    while not job.wait():
        pass
    assert job.problem.code == "desk.stopped"
