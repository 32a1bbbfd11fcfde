"""Whole sittings in Chromium and in Chinese, with no command but `duizhao desk`."""

import pytest
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.ui import Select
from support import register
from support.chromium import chromium
from support.desk import DEFAULTS, HEADER, MENDED, ROWS, csv, picture, workbook
from support.desk_browser import Sitting, desk_at
from support.outside import shared

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def opened(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sitting")
    with desk_at(folder / "site") as address, chromium(folder / "profile") as driver:
        driver.set_window_size(1360, 900)
        yield Sitting(driver), address


@pytest.fixture
def sitting(opened):
    sitting, address = opened
    sitting.driver.get(address)
    return sitting


def begin(sitting, name):
    sitting.find("[name=name]").clear()
    sitting.find("[name=name]").send_keys(name)
    sitting.click("下一步：對照欄位")
    sitting.unfold("預設值")
    for field, text in DEFAULTS.items():
        sitting.find(f"[name='{field}']").send_keys(text)
    sitting.until(lambda: "已自動保存" in sitting.find("#saved").text)


def test_a_workbook_is_published_mended_loaded_again_and_undone(sitting):
    title_row = ["燈籠館藏品清冊"]
    sitting.check()
    sitting.drop("清冊.xlsx", workbook(清冊=[title_row, [], HEADER, *ROWS]))
    assert "共讀到 4 列" in sitting.text
    sitting.check()

    begin(sitting, "lanterns")
    sitting.unfold("編號欄位")
    key = Select(sitting.find("[name=key]"))
    for column, is_public in [("備考", True), ("捐贈者電話", False), ("編號", True)]:
        key.select_by_visible_text(column)
        assert sitting.column(column, ".public input").is_selected() == is_public
    assert not sitting.column("備考", ".public input").is_selected()
    Select(sitting.column("備考", ".element")).select_by_value("description")
    sitting.sees("甲櫃")
    sitting.column("備考", "summary").click()
    sitting.column("備考", "[name^=label]").send_keys("位置：")
    sitting.sees("位置：甲櫃")
    sitting.column("備考", "[name^=from]").send_keys("甲櫃", Keys.TAB, "展示中")
    sitting.sees("位置：展示中")
    assert sitting.column("備考", ".repeat:nth-child(2) input").get_attribute("value") == ""
    sitting.control("下一筆").click()
    sitting.sees("鼓仔燈")
    sitting.check()

    sitting.click("下一步：檢查紀錄")
    assert "有 1 列被退回" in sitting.text
    sitting.check()
    sitting.click("下一步：確認要發布的內容")
    sitting.check()
    sitting.click("發布")
    assert "已發布：新增 2 筆" in sitting.text
    sitting.check()

    overview = sitting.driver.current_url
    sitting.driver.get(sitting.find("#visit").get_attribute("href"))
    assert "龍燈" in sitting.text
    assert "家族合照" not in sitting.text
    sitting.driver.get(overview)

    sitting.drop("清冊.xlsx", workbook(清冊=[title_row, [], HEADER, *MENDED]))
    sitting.click("發布")
    assert "已發布：新增 1 筆" in sitting.text
    sitting.click("歷程與復原")
    sitting.check()
    sitting.click("復原這次載入")
    sitting.check()
    sitting.click("復原")
    assert "撤下 1 筆" in sitting.text

    for label in ("查紀錄", "A1", "整理名稱", "連結權威檔", "網站設定"):
        sitting.click(label)
        sitting.check()


def test_big5_is_published_mended_and_undone_with_the_keyboard_alone(sitting, tmp_path):
    def choose(rows):
        (tmp_path / "paper.csv").write_bytes(csv(rows, ["登錄號", "名稱", "關鍵字"], "cp950"))
        chooser = sitting.tab_to(sitting.driver.find_elements("css selector", "[name=files]")[-1])
        sitting.leave_by(lambda: chooser.send_keys(str(tmp_path / "paper.csv")))

    choose([["P1", "碁盤", "遊戲"], ["P2", "剪紙", ""]])
    sitting.enter("下一步：對照欄位")
    sitting.tab_to(sitting.find("[name='tested.0']")).send_keys(Keys.DOWN)
    for field in ("default.publisher", "default.format", "default.rights"):
        sitting.tab_to(sitting.find(f"[name='{field}']")).send_keys(DEFAULTS[field])
    for label in ("檢查與修正", "下一步：確認要發布的內容", "發布"):
        sitting.enter(label)
    assert "新增 1 筆" in sitting.text

    choose([["P1", "碁盤", "遊戲"], ["P2", "剪紙", "工藝"]])
    for label in ("發布", "歷程與復原", "復原這次載入", "復原"):
        sitting.enter(label)
    assert "已復原：新增 0 筆、修改 0 筆、撤下 1 筆" in sitting.text


def test_thirty_columns_fit_in_two_screens_and_a_folder_of_photos_is_taken(sitting, tmp_path):
    rows = register.rows()
    (tmp_path / "wide.xlsx").write_bytes(workbook(清冊=[register.HEADER, *rows]))
    chooser = sitting.driver.find_elements("css selector", "[name=files]")[-1]
    sitting.leave_by(lambda: chooser.send_keys(str(tmp_path / "wide.xlsx")))
    sitting.click("下一步：對照欄位")
    assert len(sitting.driver.find_elements("css selector", ".lines tbody tr")) == 30
    assert sitting.find(".drawers").rect["y"] < 2 * 900
    sitting.check()

    sitting.click("下一步：檢查紀錄")
    (tmp_path / "掃描").mkdir()
    for row in rows[:130]:  # more than one request takes
        (tmp_path / "掃描" / f"{row[0]}.png").write_bytes(picture())
    sitting.leave_by(lambda: sitting.find("[webkitdirectory]").send_keys(str(tmp_path / "掃描")))
    assert "有 130 個影音檔案等待發布" in sitting.text
    sitting.check()


def test_a_form_that_is_sent_shows_that_it_is_working(sitting):
    sitting.driver.execute_script("""
        addEventListener("submit", (event) => event.preventDefault());  // so that the page stays to be looked at
        const form = document.querySelector("form.drop");
        form.noValidate = true;
        form.requestSubmit();
    """)
    assert sitting.find("form.drop progress").is_displayed()
    sitting.check()


def test_a_real_catalogue_is_published_though_the_page_is_left(sitting):
    home = sitting.driver.current_url
    chooser = sitting.driver.find_elements("css selector", "[name=files]")[-1]
    sitting.leave_by(lambda: chooser.send_keys(str(shared("real/tcmb/records.jsonl"))))
    begin(sitting, "tcmb")
    sitting.find("[name='default.subject']").send_keys("記憶")
    Select(sitting.find("[name='tested.0']")).select_by_value("")
    sitting.click("下一步：檢查紀錄")
    sitting.click("下一步：確認要發布的內容")

    sitting.find("#publish").click()
    sitting.until(lambda: not sitting.driver.current_url.endswith("/publish"))
    sitting.driver.get("about:blank")
    sitting.leave_by(lambda: sitting.driver.get(home))
    assert "已公開 995 筆紀錄" in sitting.text
