"""What may restrict access waits until a curator has approved it. Text that starts with ZQ must never be public."""

import json
import shutil
import tomllib

import openpyxl
import pytest
import tomlkit
from openpyxl.comments import Comment
from openpyxl.styles import Font
from support.drafts import CASES, DEFAULT_FLAGS, DEFAULTS, table
from support.gifts import Listener
from support.samples import ROOT, put
from support.views import public

from duizhao import Choices, DuizhaoError, ReadOptions, Site

PRIVACY = CASES / "privacy"
REAL = ROOT.parent / "shared" / "real"


def begin(site, file, options=None, **loading):
    """Draft p and load it. The draft must have foreseen what the load withholds and asks."""
    draft = Site(site).new("p", file, Choices(default=DEFAULTS), options)
    result = Site(site).load("p", file, **loading)
    assert draft.withheld == result.withheld
    assert [question.text for question in draft.questions] == [question.text for question in result.questions]
    return result


def keys(site):
    return sorted(item["key"] for item in shown(site))


def shown(site):
    from duizhao.site.catalogue import viewing

    with viewing(site) as catalogue:
        return [{"key": item.key, "rdf": item.document} for item in catalogue.published("p")]


def assert_no_marker(site):
    examples = "".join(path.read_text("utf-8") for path in site.glob("mappings/p/examples/*"))
    assert "ZQ" not in str(public(site)) + examples


def only_question(site):
    (question,) = Site(site).review("p")
    return question


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("tick.csv", ["A1", "A3"]),
        ("tick2.csv", ["A1", "A3"]),
        ("tick3.csv", []),
        ("twoflags.csv", ["A1", "A2", "A3"]),
        ("twoflags2.csv", ["A1", "A2", "A3"]),
        ("access-hyrax.csv", ["1", "2", "4", "5"]),
        ("access-japanese.csv", ["1", "3", "4"]),
        ("access-mixed.csv", ["A1", "A2"]),
        ("access-values.csv", ["1", "8"]),
        ("titlemark.csv", ["A1", "A3"]),
        ("looks.xlsx", ["A1"]),
        ("parent.csv", ["F1"]),
        ("../drafts/atom-status.csv", ["1", "3"]),
    ],
)
@pytest.mark.slow
def test_a_first_file(site, name, expected):
    begin(site, PRIVACY / name)
    assert keys(site) == expected
    assert_no_marker(site)


@pytest.mark.parametrize("header", ["是否公開", "公開", "Publish"])
@pytest.mark.parametrize("mark", ["●", "◎", "ˇ", "√", "■", "*", "OK", "x", "2020-01-05", "🟢"])
@pytest.mark.slow
def test_a_blank_beside_a_mark_is_never_consent(site, tmp_path, header, mark):
    result = begin(site, table(tmp_path, f"id¦title¦{header}\nA1¦Kite¦{mark}\nA2¦ZQ¦\nA3¦Drum¦{mark}"))
    assert keys(site) == ([] if result.waiting else ["A1", "A3"])


@pytest.mark.parametrize(
    ("header", "usual", "marked"),
    [
        ("DoNotDisplay", "", "x"),
        ("Hide from OPAC", "0", "1"),
        ("Consent", "Yes", "Withdrawn"),
        ("Release status", "Released", "On hold"),
        ("Deaccessioned", "No", "Yes"),
        ("顯示", "1", "0"),
        ("閱覽權限", "公開", "館員"),
        ("解密日期", "1999-01-01", "2099-01-01"),
        ("備註", "破損", "暫不對外"),
        ("文化敏感性", "無", "祭儀禁忌"),
        ("访问权限", "公开", "仅馆员"),
        ("Notes", "torn", "Family asks that we do not publish this"),
        ("說明", "紅紗", "紅紗（限館內）"),
        ("Road status", "Open", "Closed"),
        ("Publication status", "Published", "Unpublished"),
    ],
)
@pytest.mark.slow
def test_each_way_of_marking_a_record(site, tmp_path, header, usual, marked):
    begin(site, table(tmp_path, f"id¦title¦{header}\nA1¦Kite¦{usual}\nA2¦ZQ¦{marked}"))
    assert keys(site) == ["A1"]
    assert_no_marker(site)


@pytest.mark.parametrize(("header", "value"), [("Road status", "Closed"), ("Publication status", "Unpublished")])
def test_what_may_describe_the_thing_itself_is_asked_and_not_settled(site, tmp_path, header, value):
    begin(site, table(tmp_path, f"id¦title¦{header}\nA1¦Kite¦{value}"))
    Site(site).answer("p", {only_question(site).id: True})
    assert keys(site) == ["A1"]


@pytest.mark.parametrize(
    ("header", "first", "second"),
    [
        ("Published", "1950", "London, 1951"),
        ("Place published", "Taipei", "Paris"),
        ("On display", "Yes", "No"),
        ("Date display", "1950s", "ca. 1900"),
        ("說明", "法庭不公開審理此案", "鼓"),
        ("Description", "A confidential letter to the governor", "Private house"),
        ("權利", "未經授權不得公開播送", "CC BY 4.0"),
        ("使用限制", "", "CC BY-NC 4.0"),
        ("保存狀態", "良好", "破損"),
        ("Access", "", ""),
    ],
)
def test_what_only_resembles_a_mark_asks_nothing(site, tmp_path, header, first, second):
    result = begin(site, table(tmp_path, f"id¦title¦{header}\nA1¦Kite¦{first}\nA2¦Drum¦{second}"))
    assert result.questions == []
    assert keys(site) == ["A1", "A2"]


@pytest.mark.parametrize(
    ("name", "expected", "named"),
    [
        ("newflag", ["A1"], ["A2", "A3"]),
        ("emptystatus", ["A1", "A2"], []),
        ("newvalue", ["A1", "A4"], ["A3", "A5"]),
        ("remark", ["A1", "A2"], ["A3"]),
        ("rename2", ["A1", "A2"], ["A1"]),
    ],
)
def test_the_next_months_file(cli, site, name, expected, named):
    assert begin(site, PRIVACY / f"{name}-1.csv").questions == []
    loaded = cli("load", "p", PRIVACY / f"{name}-2.csv")
    assert keys(site) == expected
    assert_no_marker(site)
    assert sorted(key for question in Site(site).review("p") for key in question.keys) == named
    assert loaded.status == bool(named)
    assert "A3" in loaded.err or name == "rename2"


def test_a_question_is_put_once_and_its_answer_is_kept(cli, site, tmp_path):
    begin(site, PRIVACY / "emptystatus-1.csv")
    month = table(tmp_path, "編號¦題名¦使用限制\nB1¦甲¦需申請\nB2¦乙¦需申請\nB3¦丙¦需申請\nB4¦ZQ¦族內\nB5¦戊¦無")
    loaded = cli("load", "p", month)
    assert (loaded.status, loaded.out) == (1, "p: 1 added, 0 changed, 0 unchanged, 0 deleted, 4 withheld, 0 rejected\n")

    first, second = json.loads(cli("review", "p", "--json").out)["questions"]
    assert first["question"] == '使用限制 now says "需申請" in 3 records. May they be public?'
    assert [example["key"] for example in first["examples"]] == ["B1", "B2", "B3"]
    assert first["id"] in cli("review", "p").out

    answered = cli("review", "p", "--approve", first["id"], "--refuse", second["id"])
    assert "p has no open questions." in answered.out
    assert keys(site) == ["A1", "A2", "B1", "B2", "B3", "B5"]
    kept = tomllib.loads((site / "mappings/p/approved.toml").read_text("utf-8"))["answer"]
    assert [(answer["value"], answer["public"]) for answer in kept] == [("需申請", True), ("族內", False)]

    again = cli("load", "p", table(tmp_path, "編號¦題名¦使用限制\nC1¦己¦需申請\nC2¦ZQ¦族內"))
    assert (again.status, again.out) == (0, "p: 1 added, 0 changed, 0 unchanged, 0 deleted, 1 withheld, 0 rejected\n")
    assert cli("review", "p", "--approve", first["id"]).status == 2
    assert_no_marker(site)


def test_approving_one_refusal_does_not_approve_the_next(site, tmp_path):
    begin(site, table(tmp_path, "id¦title\nA1¦會議紀錄（不公開）"))
    Site(site).answer("p", {only_question(site).id: True})
    Site(site).load("p", table(tmp_path, "id¦title\nA1¦會議紀錄（不公開）\nA2¦ZQ（不公開）"))
    assert (keys(site), only_question(site).keys) == (["A1"], ["A2"])
    assert "會議" not in (site / "mappings/p/approved.toml").read_text("utf-8")


def test_a_status_is_compared_with_earlier_loads(site, tmp_path):
    begin(site, table(tmp_path, "id¦title¦Status\nA1¦Kite¦Catalogued"))
    assert Site(site).load("p", table(tmp_path, "id¦title¦Status\nA2¦Fan¦catalogued")).questions == []
    month = table(tmp_path, "id¦title¦Status\nA3¦Top¦Quarantined")
    assert Site(site).load("p", month).waiting == Site(site).load("p", month).waiting == 1
    assert Site(site).rebuild()["p"].waiting == 1
    Site(site).answer("p", governs={"Status": False})
    assert keys(site) == ["A1", "A2", "A3"]


def test_a_new_column_of_marks_waits_and_one_of_words_does_not(site, tmp_path):
    begin(site, table(tmp_path, "id¦title\nA1¦Kite"))
    assert Site(site).load("p", table(tmp_path, "id¦title¦colour\nA1¦Kite¦red")).questions == []
    Site(site).load("p", table(tmp_path, "id¦title¦長老\nA1¦Kite¦是"))
    Site(site).answer("p", {only_question(site).id: True})
    for _ in range(2):
        Site(site).load("p", table(tmp_path, "id¦title¦長老\nA1¦Kite¦是\nA2¦ZQ¦否"))
        assert (keys(site), only_question(site).value) == (["A1"], "否")


def test_a_column_that_is_said_to_govern_passes_only_what_is_approved(site, tmp_path):
    begin(site, table(tmp_path, "id¦title¦級\nA1¦Kite¦甲\nA2¦ZQ¦乙\nA3¦ZQ¦"))
    asked = Site(site).answer("p", governs={"級": True}).questions
    assert ([question.value for question in asked], keys(site)) == (["甲", "乙", ""], [])
    Site(site).answer("p", {asked[0].id: True})
    assert keys(site) == ["A1"]


def test_a_governing_column_asks_about_the_blanks_that_its_test_lets_through(site, tmp_path):
    begin(site, table(tmp_path, "id¦title¦使用限制\nA1¦Kite¦無"))
    Site(site).answer("p", governs={"使用限制": True})
    Site(site).load("p", table(tmp_path, "id¦title¦使用限制\nA2¦ZQ¦\nA3¦Fan¦無"))
    assert (keys(site), only_question(site).keys) == (["A1", "A3"], ["A2"])


def test_a_renamed_column_governs_under_its_new_header(site, tmp_path):
    begin(site, table(tmp_path, "id¦title¦級\nA1¦ZQ¦甲"))
    Site(site).answer("p", renamed={"級": "類"})
    Site(site).load("p", table(tmp_path, "id¦title¦類\nA1¦ZQ¦甲"))
    Site(site).answer("p", governs={"類": True})
    assert keys(site) == []


@pytest.mark.parametrize(
    ("governs", "problem"), [({"使用限製": True}, 'no column "使用限製"'), ({"使用限制": False}, "cannot be ignored")]
)
def test_a_word_on_a_column_that_would_change_nothing_is_refused(site, tmp_path, governs, problem):
    begin(site, table(tmp_path, "id¦title¦使用限制\nA1¦Kite¦無"))
    with pytest.raises(DuizhaoError, match=problem):
        Site(site).answer("p", governs=governs)
    assert not (site / "mappings/p/approved.toml").exists()


def test_a_cautioned_header_can_be_approved(site):
    begin(site, PRIVACY / "rename2-1.csv")
    Site(site).load("p", PRIVACY / "rename2-2.csv")
    assert only_question(site).is_partial
    Site(site).answer("p", {only_question(site).id: True})
    assert "ZQfamily" in str(shown(site))


def test_a_renamed_column_stops_the_load_and_offers_the_name(cli, site):
    begin(site, PRIVACY / "renamed-1.csv")
    stopped = cli("load", "p", PRIVACY / "renamed-2.csv")
    assert stopped.status == 2
    assert "duizhao review p --rename '產地=製作地點'" in stopped.err
    assert cli("review", "p", "--rename", "產地=製作地點").status == 0
    assert cli("load", "p", PRIVACY / "renamed-2.csv").status == 0
    assert "鹿港" in str(shown(site))


def test_a_column_that_has_gone_is_counted(cli, site, tmp_path):
    begin(site, PRIVACY / "renamed-1.csv")
    loaded = cli("load", "p", table(tmp_path, "編號¦題名\nA1¦風箏"))
    assert 'no column "產地", so 1 record loses its value' in loaded.err


@pytest.mark.parametrize("replace", [False, True])
@pytest.mark.parametrize("same", [False, True])
def test_a_respelt_key(site, replace, same):
    begin(site, PRIVACY / "zeros-1.csv")
    Site(site).load("p", PRIVACY / "zeros-2.csv", replace=replace)
    assert keys(site) == ["001"]
    assert "2 ≈ 002" in only_question(site).covers.values()

    Site(site).answer("p", {only_question(site).id: same})
    assert keys(site) == (["001"] if same else ["001", "002", "1"])
    again = Site(site).load("p", PRIVACY / "zeros-2.csv")
    assert (again.unchanged, again.questions) == (1, [])


@pytest.mark.parametrize("retyped", ["a2", "Ａ２", "A02"])
def test_undoing_a_respelling_asks_before_the_earlier_record_returns(site, tmp_path, retyped):
    begin(site, table(tmp_path, "id¦title¦public\nA1¦Kite¦yes\nA2¦Fan¦yes"))
    Site(site).load("p", table(tmp_path, f"id¦title¦public\n{retyped}¦Fan¦no"))
    assert keys(site) == ["A1"]
    with pytest.raises(DuizhaoError, match="nothing was undone"):
        Site(site).undo("p")
    Site(site).undo("p", yes=True)
    assert (keys(site), Site(site).review("p")) == (["A1", "A2"], [])


def test_a_closed_sheet_waits(site):
    begin(site, PRIVACY / "sheets.xlsx", ReadOptions(sheet="*"))
    assert only_question(site).value == "不公開"
    assert keys(site)
    assert_no_marker(site)


@pytest.mark.parametrize("closed", ["不公開/b.csv", "Restricted/b.csv", "清冊_勿上網.csv"])
def test_a_closed_folder_or_file_waits(site, tmp_path, closed):
    put(tmp_path / "in" / "a.csv", "id,title\nA1,Kite\n")
    put(tmp_path / "in" / closed, "id,title\nA2,ZQ\n")
    begin(site, tmp_path / "in")
    assert (keys(site), only_question(site).keys) == (["A1"], ["A2"])
    assert_no_marker(site)


def test_a_photo_from_a_closed_folder_waits(site, tmp_path):
    (tmp_path / "scans" / "不公開").mkdir(parents=True)
    shutil.copy(PRIVACY / "scans/002.jpg", tmp_path / "scans" / "不公開")
    file = table(tmp_path, "id¦title¦image\nA1¦Kite¦002.jpg")
    begin(site, file)
    Site(site).load("p", file, media=tmp_path / "scans")
    assert "/media/" not in str(shown(site))
    Site(site).answer("p", {only_question(site).id: True})
    assert "/media/" in str(shown(site))


@pytest.mark.parametrize(("filtered", "expected"), [(False, ["A1"]), (True, ["A1", "A2"])])
def test_a_hidden_row_waits_unless_a_filter_hides_it(site, tmp_path, filtered, expected):
    book = openpyxl.Workbook()
    for row in [("id", "title"), ("A1", "Kite"), ("A2", "Fan")]:
        book.active.append(row)
    book.active.row_dimensions[3].hidden = True
    if filtered:
        book.active.auto_filter.ref = "A1:B3"
        book.active.auto_filter.add_filter_column(1, ["Kite"])
    book.save(tmp_path / "in.xlsx")
    begin(site, tmp_path / "in.xlsx")
    assert keys(site) == expected


def test_a_suppressed_marc_record_waits(site, tmp_path):
    record = """<record><leader>00000nam a2200000 a 4500</leader><controlfield tag="001">{}</controlfield>
        <datafield tag="245" ind1="0" ind2="0"><subfield code="a">{}</subfield></datafield>
        <datafield tag="942" ind1=" " ind2=" "><subfield code="n">{}</subfield></datafield></record>"""
    records = record.format("m1", "Kites", 0) + record.format("m2", "ZQ", 1)
    begin(site, put(tmp_path / "in.xml", f'<collection xmlns="http://www.loc.gov/MARC21/slim">{records}</collection>'))
    assert (keys(site), only_question(site).keys) == (["m1"], ["m2"])


@pytest.mark.parametrize("ditto", ["同上", "同前", "同右"])
def test_the_draft_and_the_load_agree_on_dittos(cli, site, tmp_path, ditto):
    file = table(tmp_path, f"編號¦題名¦狀態\nA1¦甲¦公開\nA2¦ZQ¦限館內\nA3¦ZQ¦{ditto}\nA4¦ZQ¦{ditto}")
    assert "(3 in the sample)" in cli("new", "p", file, *DEFAULT_FLAGS).out
    assert Site(site).load("p", file).withheld == 3
    assert_no_marker(site)


def test_new_prints_every_value_of_a_column_that_has_few(cli, tmp_path):
    rows = "\n".join(f"A{n}¦Kite {n}¦{'甲乙丙'[n % 3]}" for n in range(30))
    assert "級      甲 ×10 | 乙 ×10 | 丙 ×10" in cli("new", "p", table(tmp_path, f"id¦title¦級\n{rows}")).out


def test_a_returning_record_is_named_and_asked_about(cli, site, tmp_path):
    file = table(tmp_path, "id¦title¦public\nA1¦Kite¦yes\nA2¦Fan¦yes", "old.csv")
    begin(site, file)
    Site(site).delete("p", "A1")
    Site(site).load("p", table(tmp_path, "id¦title¦public\nA2¦Fan¦no"))
    refusing = Listener(False)
    refusing.confirm_return = lambda question: False
    with pytest.raises(DuizhaoError, match="nothing was changed"):
        Site(site, progress=refusing).load("p", file)

    said = cli("load", "p", file).err
    assert "1 record of p that was taken down is returning to the public: A1." in said
    assert "1 record that was withheld: A2." in said


def test_convert_leaves_out_what_would_wait(cli):
    cli("new", "p", PRIVACY / "titlemark.csv", *DEFAULT_FLAGS)
    converted = cli("convert", "p", PRIVACY / "titlemark.csv")
    assert converted.status == 1
    assert "風箏" in converted.out
    assert "ZQ" not in converted.out


def workbook(path, text, change):
    book = openpyxl.Workbook()
    for line in text.splitlines():
        book.active.append(line.split("¦"))
    change(book.active)
    book.save(path)
    return path


def hide_column(sheet):
    sheet.column_dimensions["C"].hidden = True


def comment_on_header(sheet):
    sheet["C1"].comment = Comment("此欄不公開", "")


@pytest.mark.parametrize("change", [hide_column, comment_on_header])
def test_a_column_that_a_later_workbook_marks_waits(site, tmp_path, change):
    begin(site, table(tmp_path, "id¦title¦description\nA1¦Kite¦red"))
    Site(site).load("p", workbook(tmp_path / "b.xlsx", "id¦title¦description\nA1¦Kite¦ZQ\nA2¦Fan¦ZQ", change))
    assert keys(site) == ["A1", "A2"]
    assert_no_marker(site)
    Site(site).answer("p", {only_question(site).id: True})
    assert "ZQ" in str(shown(site))


def test_a_hidden_column_that_the_curator_has_made_public_asks_nothing(site, tmp_path):
    file = workbook(tmp_path / "a.xlsx", "id¦title¦description\nA1¦Kite¦crimson", hide_column)
    Site(site).new("p", file, Choices(default=DEFAULTS, public=["description"]))
    assert Site(site).load("p", file).questions == []
    assert "crimson" in str(shown(site))


@pytest.mark.parametrize(
    "month",
    [
        "id¦title¦Web\nA2¦Fan¦✓\nA3¦ZQ¦",
        "id¦title¦Tier\nA2¦Fan¦public\nA3¦ZQ¦elders",
        "id¦title¦\nA2¦Fan¦\nA3¦ZQ¦不公開",
        "id¦title\nA2¦Fan\n以下不公開¦\nA3¦ZQ",
    ],
)
def test_a_later_file_marks_a_record_in_a_new_way(site, tmp_path, month):
    begin(site, table(tmp_path, "id¦title\nA1¦Kite"))
    assert Site(site).load("p", table(tmp_path, month)).waiting
    Site(site).rebuild()
    assert keys(site) == ["A1", "A2"]


@pytest.mark.parametrize(("caption", "waiting"), [("內部資料，請勿公開", 1), ("風箏清冊（未經同意不得公開）", 0)])
def test_a_line_above_the_header(site, tmp_path, caption, waiting):
    assert begin(site, table(tmp_path, f"{caption}¦¦\nid¦title¦date\nA1¦Kite¦1950")).waiting == waiting


def test_an_ordinary_month_asks_nothing(site, tmp_path):
    begin(site, table(tmp_path, "id¦title¦Status¦State\nA1¦Kite¦Catalogued¦CA"))
    month = """id¦title¦Status¦State¦Framed¦數量¦是否修復¦Grade
A2¦Fan¦On loan¦TX¦Yes¦1¦否¦1
A3¦Top¦In storage¦Ohio¦No¦1¦是¦2
A4¦Drum¦Catalogued¦NY¦No¦1¦是¦3"""
    assert Site(site).load("p", table(tmp_path, month)).questions == []


@pytest.mark.parametrize("is_answered", [False, True])
def test_a_file_without_the_column_that_hid_a_record_is_stopped(site, tmp_path, is_answered):
    begin(site, table(tmp_path, "id¦title¦備註\nA1¦Kite¦\nA2¦Fan¦家屬要求不公開"))
    if is_answered:
        Site(site).answer("p", {only_question(site).id: False})
    month = table(tmp_path, "id¦title\nA1¦Kite\nA2¦Fan")
    with pytest.raises(DuizhaoError, match='no column "備註", which has kept A2 hidden'):
        Site(site).load("p", month)
    assert keys(site) == ["A1"]
    assert Site(site).load("p", month, yes=True).returned == ["A2"]


@pytest.mark.parametrize(
    ("header", "usual", "marked", "expected"),
    [("是否公開", "是", "否", ["A1", "A2", "A3"]), ("備註", "", "本人要求不公開", ["A1", "A3"])],
)
def test_a_new_column_of_a_second_table(site, tmp_path, header, usual, marked, expected):
    objects = put(tmp_path / "objects.csv", "id,title,donor_id\nA1,Kite,D1\nA2,Fan,D2\nA3,Top,D1\n")
    begin(site, [objects, put(tmp_path / "donors.csv", "donor_id,name\nD1,Ann\nD2,Bea\n")])
    Site(site).load("p", put(tmp_path / "donors.csv", f"donor_id,name,{header}\nD1,Ann,{usual}\nD2,ZQ,{marked}\n"))
    assert keys(site) == expected
    assert "Ann" in str(shown(site))
    assert_no_marker(site)
    assert only_question(site).column == f"donors/{header}"


def test_a_hold_follows_its_record_to_a_new_key(site, tmp_path):
    file = table(tmp_path, "id¦title¦number\nA1¦Kite¦n1\nA2¦ZQ¦n2")
    begin(site, file)
    Site(site).hold("p", "A2", "The family asked")
    Site(site).new("p", file, Choices(key=["number"], force=True))
    Site(site).load("p", file, yes=True)
    assert keys(site) == ["n1"]


def test_drafting_again_keeps_an_approved_new_name(site, tmp_path):
    begin(site, table(tmp_path, "id¦title¦產地\nA1¦Kite¦宜蘭"))
    Site(site).answer("p", renamed={"產地": "製作地點"})
    Site(site).new("p", table(tmp_path, "id¦title¦製作地點\nA1¦Kite¦宜蘭"), Choices(force=True))
    assert list(tomllib.loads((site / "mappings/p/project.toml").read_text("utf-8"))["fields"]) == [
        "id",
        "title",
        "產地",
    ]


def strike(sheet):
    sheet["A3"].font = Font(strike=True)


@pytest.mark.parametrize(("name", "change"), [("a.xlsx", strike), ("不公開.xlsx", lambda sheet: None)])
def test_a_mark_comes_back_with_a_marked_workbook(cli, site, tmp_path, name, change):
    begin(site, table(tmp_path, "id¦title\nA1¦Kite"))
    Site(site).load("p", workbook(tmp_path / name, "id¦title\n¦\nA2¦ZQ", change))
    assert cli("report", "p", "--format", "xlsx", "--out", tmp_path / "back.xlsx").status == 0
    assert Site(site).load("p", tmp_path / "back.xlsx").waiting == 1
    assert keys(site) == ["A1"]


@pytest.mark.parametrize("language", ["en", "zh-Hant"])
def test_a_marked_workbooks_own_comments_ask_nothing(cli, site, tmp_path, language):
    begin(site, table(tmp_path, "id¦title¦是否公開¦Notes\nA1¦Kite¦是¦\nA2¦Fan¦否¦\nA3¦Top¦是¦do not publish"))
    cli("report", "p", "--format", "xlsx", "--language", language, "--out", tmp_path / "back.xlsx")
    book = openpyxl.load_workbook(tmp_path / "back.xlsx")
    book.active["C3"], book.active["D4"] = "是", "torn"
    book.save(tmp_path / "back.xlsx")
    assert Site(site).load("p", tmp_path / "back.xlsx").questions == []
    assert keys(site) == ["A1", "A2", "A3"]


def test_an_earlier_copy_of_a_standard_crosswalk_is_warned_of_until_it_is_drafted_again(site):
    file = CASES / "standards" / "mods-edge.xml"
    Site(site).new("p", file, Choices(default=DEFAULTS))
    settings = site / "mappings/p/project.toml"
    earlier = tomlkit.parse(settings.read_text("utf-8"))
    del earlier["fields"]["donor"]
    settings.write_text(tomlkit.dumps(earlier), "utf-8")

    assert "donors may be public" in [finding.cause for finding in Site(site).load("p", file).findings]
    assert "Anna" in str(shown(site))
    Site(site).new("p", file, Choices(force=True))
    assert "donors may be public" not in [finding.cause for finding in Site(site).load("p", file).findings]
    assert "Anna" not in str(shown(site))


@pytest.mark.slow
@pytest.mark.skipif(not REAL.is_dir(), reason="the real catalogues are not beside this checkout")
@pytest.mark.parametrize(
    "path",
    [
        "colby/colby_data.csv", "amon-carter/acm-objects7.xml", "amon-carter/ACMAA_Media_data_final.xlsx",
        "tcmb/records.jsonl", "mplus", "tate/artworks.zip", "collectionbuilder", "ead", "marc/bu_bibs.mrc",
        "mods/example.xml",
    ],
)  # fmt: skip
def test_a_real_catalogue_raises_at_most_one_question(site, path):
    draft = Site(site).new("p", REAL / path, Choices(default=DEFAULTS))
    print([question.text for question in draft.questions], draft.withheld)
    assert len(draft.questions) <= 1
