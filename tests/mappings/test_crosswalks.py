"""The rules and rulings, on records that the reports do not show."""

import pytest
from support.samples import SHARE, converted, grid, row, write

KIND, SIZE, FILE = "藏品類型", "資料格式-原件尺寸大小", "資料格式-檔案名稱"
FORM, DATE, DATE_TYPE = "型式 Form", "日期 Date", "日期類型 Date Type"

RULES = [
    ("litienlu", {KIND: "歷史錄音資料", SIZE: "無"}, "format", "一卷"),
    ("litienlu", {KIND: "工藝技法", SIZE: ""}, "format", "數位影片"),
    ("litienlu", {KIND: "戲台", SIZE: ""}, "format", "一個"),
    ("litienlu", {KIND: "戲臺", SIZE: "3公尺"}, "format", "3公尺"),
    ("litienlu", {KIND: "", FILE: "A-tm_rm-1.flv", SIZE: ""}, "format", "一卷"),
    ("litienlu", {KIND: "無", FILE: "A-tm_om-1.jpg"}, "type", "型式：實體物件\n影片"),
    ("litienlu", {KIND: "布景", FILE: "A-tm_au-1.jpg"}, "type", "型式：靜態圖像\n影片"),
    ("litienlu", {FILE: "A.b-tm_vd-1.2.MP4"}, "identifier", "A.b-tm_vd-1.2"),
    ("litienlu", {"作品名稱-主要題名": "無"}, "title", "無"),
    ("litienlu", {"主題與關鍵詞-內容主題": "無"}, "description", None),
    ("litienlu", {"主題與關鍵詞-內容主題": "無法辨識"}, "description", "無法辨識"),
    ("litienlu", {"創作者-演出者": "無", "創作者-製作人": "甲、乙"}, "creator", "創作者-製作人：甲、乙"),
    ("litienlu", {"主題與關鍵詞-關鍵詞": "李天祿布袋戲"}, "subject", "李天祿布袋戲"),
    ("litienlu", {"權限範圍-著作財產權人": "無", "權限範圍-使用限制": "", "權限範圍-著作權授權狀態": "無"}, "rights",
     "著作財產權人：無\n著作權授權狀態：無"),
    ("utheatre", {"出版者 Publisher": ""}, "publisher", "優表演藝術劇團"),
    ("utheatre", {DATE: "2005/8"}, "date", "演出日期：2005-08"),
    ("utheatre", {DATE: "民國94年8月5日", DATE_TYPE: ""}, "date", "2005-08-05"),
    ("utheatre", {DATE: "5/8/2005"}, "date", "演出日期：5/8/2005"),
    ("utheatre", {DATE: ""}, "date", None),
    ("utheatre", {FORM: "環場影像"}, "type", "環場影像\n藏品層次：單件\n型式：靜態圖像"),
    ("utheatre", {FORM: "節目單"}, "type", "節目單\n藏品層次：單件\n型式：文字、靜態圖像"),
    ("utheatre", {FORM: "海报"}, "type", "海报\n藏品層次：單件\n型式：文字、靜態圖像"),
    ("utheatre", {FORM: "傳單／海報"}, "type", "傳單／海報\n藏品層次：單件\n型式：文字、靜態圖像"),
    ("folklore", {"Title": "標題：獅陣"}, "title", "標題：獅陣"),
    ("folklore", {"Subject": "影音／乙／甲／影音資料"}, "subject", "主題：乙、甲、影音資料"),
    ("folklore", {"Format": "MP4 檔，放映時間 1 小時 2 分 3 秒。"}, "format", "檔案格式：video/mp4\n放映時間：62分3秒"),
    ("folklore", {"Contributor": "攝影：乙\n剪輯：甲\n攝影：丙"}, "contributor", "攝影：乙\n剪輯：甲\n攝影：丙"),
    ("folklore", {"Identifier": "實物典藏品代碼：X1"}, "identifier", "實物典藏品代碼：X1"),
    ("folklore", {"Date": "2009.3.7"}, "date", "錄影日期：2009-03-07"),
    ("lanyang", {"designer": "", "spatial": ""}, "description", "典藏品描述：「鷸蚌相爭」道具蚌殼。"),
    ("lanyang", {"數位化日期": "2011/1/2"}, "date", "拍攝日期：2011/1/2"),
    ("shanhai", {"類型": "錄影類"}, "type", "型式：動態影像\n錄影類"),
    ("shanhai", {"系列": ""}, "relation", None),
]  # fmt: skip

REQUIRED = [
    ("litienlu", "title", ["作品名稱-主要題名"]),
    ("litienlu", "format", [SIZE]),
    ("litienlu", "rights", ["權限範圍-著作財產權人", "權限範圍-使用限制", "權限範圍-著作權授權狀態"]),
    ("litienlu", "identifier", [FILE]),
    ("utheatre", "subject", ["關鍵字 Tags", "作品類型 Work Type"]),
    ("utheatre", "format", ["媒體類型 Medium"]),
    ("folklore", "publisher", ["Publisher"]),
    ("folklore", "subject", ["Subject"]),
    ("folklore", "format", ["Format"]),
    ("folklore", "rights", ["Rights"]),
    ("lanyang", "title", ["典藏品名稱(品名)"]),
    ("lanyang", "subject", ["role"]),
    ("lanyang", "rights", ["典藏機構", "著作財產權人"]),
    ("shanhai", "title", ["標題"]),
    ("shanhai", "format", ["格式-播放時間長度", "格式-聲音", "格式-檔案類型"]),
]


@pytest.fixture
def convert(tmp_path):
    return lambda project, *rows: converted(project, write(tmp_path / "in.csv", rows, project))


@pytest.mark.parametrize(("project", "changes", "element", "value"), RULES)
def test_rule(convert, project, changes, element, value):
    (record,), _ = convert(project, row(project, changes))
    assert record.get(element) == value


@pytest.mark.parametrize(("project", "element", "columns"), REQUIRED)
def test_blanking_the_sources_of_a_required_element_rejects(convert, project, element, columns):
    records, result = convert(project, row(project, dict.fromkeys(columns, " \u3000")))
    (finding,) = [finding for finding in result.findings if finding.severity == "violation"]
    assert (records, result.rejected, finding.element, finding.place.row) == ([], 1, element, 2)
    assert set(finding.columns) >= set(columns)


@pytest.mark.parametrize(
    ("project", "column", "value"),
    [
        *(("utheatre", FORM, form) for form in ("期刊/雜誌/週刊", "雜誌", "剪 報", "期刊／雜誌")),
        *(("lanyang", SHARE, answer) for answer in ("否", "", "不是", "no")),
    ],
)
def test_withholding(convert, project, column, value):
    records, result = convert(project, row(project, {column: value}))
    assert (records, result.withheld, result.rejected) == ([], 1, 0)


def test_a_yes_is_seen_through_width_and_case(convert):
    assert convert("lanyang", row("lanyang", {SHARE: " Ｙｅｓ "}))[1].published == 1


def test_an_unread_date_is_published_with_a_warning(convert):
    _, result = convert("utheatre", row("utheatre", {DATE: "春天"}))
    assert result.published == 1
    assert [(f.severity, f.columns) for f in result.findings] == [("warning", (DATE,))]


@pytest.mark.parametrize("form", ["同上", "〃", "", "、", "報紙", "面具", "照片、報紙", "照片(翻拍自報紙)"])
def test_a_form_that_is_not_cleared_is_withheld_with_a_warning(convert, form):
    records, result = convert("utheatre", row("utheatre", {FORM: form}))
    assert (records, result.withheld) == ([], 1)
    assert [(f.severity, f.columns) for f in result.findings] == [("warning", (FORM,))]


def test_any_number_of_role_groups_keep_their_order(tmp_path):
    roles = [(f"角色{12 - n}", f"乙{n}\n甲{n}") for n in range(12)]
    header, first = grid("shanhai")[:2]
    rows = [header[:2] + header[2:4] * 12 + header[6:], [*first[:2], *(c for pair in roles for c in pair), *first[6:]]]
    (record,), _ = converted("shanhai", write(tmp_path / "in.csv", rows, None))
    assert record["description"].split("\n")[-12:] == [f"角色{12 - n}：乙{n}、甲{n}" for n in range(12)]


def test_a_cell_that_is_just_none_gives_no_line(convert):
    cells = ["無"] * len(grid("litienlu")[0])
    cells[grid("litienlu")[0].index(FILE)] = "A-tm_st-1.mov"
    (record,), _ = convert("litienlu", cells)
    assert [element for element, text in record.items() if "無" in text] == ["title", "rights"]


@pytest.mark.parametrize(
    ("code", "kind"),
    {"vd": "動態影像", "au": "聲音", "ph": "靜態圖像", "om": "實體物件", "cr": "動態影像", "rm": "動態影像",
     "bd": "靜態圖像", "st": "實體物件"}.items(),
)  # fmt: skip
def test_the_file_name_gives_the_kind(convert, code, kind):
    (record,), _ = convert("litienlu", row("litienlu", {KIND: "", FILE: f"NTNU-LTLPT-tm_{code}-1-t.jpg"}))
    assert record["type"].startswith(f"型式：{kind}\n")
