"""A draft publishes nothing that looks private, and drafting again loses nothing."""

import json
import tomllib
import zipfile

import pytest
from support.drafts import CASES, DEFAULT_FLAGS, drafted, judged, proposed, rdf, table
from support.samples import ROOT, edit, put

from duizhao import Choices, DuizhaoError, ReadOptions, Site
from duizhao.draft import Withholding, read_plan, save_plan

pytestmark = pytest.mark.slow

PRIVACY = CASES / "privacy"


def private(plan):
    return [column.name for column in plan.columns if not column.public]


def withheld(records):
    return [key for key, record in records.items() if record == "withheld"]


def test_a_flag_withholds_and_new_says_so(cli, site):
    said = cli("new", "p", PRIVACY / "flag-private.csv", *DEFAULT_FLAGS).out
    assert 'Withheld: records whose "是否公開" is anything but "是" (1 in the sample)' in said
    assert withheld(judged(site, PRIVACY / "flag-private.csv")) == ["A2"]
    assert "Closed kite" not in (site / "mappings/p/examples/records.json").read_text("utf-8")
    assert cli("test", "p").status == 0


@pytest.mark.parametrize(
    ("header", "shown", "hidden"),
    [
        ("是否公開", "是", "否"),
        ("publicationStatus", "Published", "Draft"),
        ("o:is_public", "1", "0"),
        ("是否公開", "是", ""),
        ("是否公開", "Y", "待確認"),
        ("是否公開", "", "否"),
        ("可否公開（Y/N）", "Y", "N"),
        ("資料是否公開", "公開", "不公開"),
        ("公開 Public", "V", "X"),
        ("後設資料匯入聯合目錄(是/否)", "是", "否"),
        ("是否同意於網路上公開瀏覽", "是", "否"),
        ("開放程度", "全部開放", "僅限館內閱覽"),
        ("是否公開（1：公開，0：不公開）", "1", "0"),
        ("公開/不公開", "是", "否"),
        ("是否不上網", "否", "是"),
        ("禁止公開", "", "V"),
        ("不可公開", "N", "Y"),
        ("Not published", "0", "1"),
        ("Not restricted", "yes", "no"),
        ("照片是否公開", "是", "否"),
        ("Public?", "TRUE", "FALSE"),
        ("不公開", "", "V"),
        ("Embargo until", "", "2030-01-01"),
        ("Suppress in OPAC", "0", "1"),
        ("是否上線", "是", "否"),
        ("是否含個資", "否", "是"),
        ("Restricted", "no", "yes"),
        ("Suppress", "", "x"),
        ("status", "Final", "Draft"),
        ("Access", "Open", "Staff only"),
        ("使用權限", "公開", "限館內"),
        ("備註", "完好", "家屬要求不公開"),
    ],
)
def test_each_kind_of_flag(site, tmp_path, header, shown, hidden):
    path = table(tmp_path, f"id¦title¦{header}\nA1¦Kite¦{shown}\nA2¦Drum¦{hidden}")
    assert withheld(drafted(site, path)) == ["A2"]


@pytest.mark.parametrize(
    ("header", "first", "second"),
    [
        ("Is Public Domain", "True", "False"),
        ("Published", "1950", "1951"),
        ("open", "0", "1"),
        ("是否開放參觀", "是", "否"),
        ("保存狀態", "良好", "破損"),
        ("說明", "法庭不公開審理", "鼓"),
    ],
)
def test_what_only_resembles_a_flag(tmp_path, header, first, second):
    assert proposed(table(tmp_path, f"id¦title¦{header}\nA1¦Kite¦{first}\nA2¦Drum¦{second}")).withhold == []


def test_a_flag_about_some_columns_guards_only_those(site, tmp_path):
    path = table(
        tmp_path,
        """id¦title¦圖片網址¦thumb¦影像是否公開¦捐贈者¦捐贈者是否公開
        A1¦Kite¦http://example.org/1.jpg¦t1.jpg¦是¦Ash¦否
        A2¦Drum¦http://example.org/2.jpg¦t2.jpg¦否¦Birch¦是""",
    )
    assert withheld(drafted(site, path)) == []
    public = rdf(site, path)
    assert "1.jpg" in public
    assert "2.jpg" not in public
    assert "Ash" not in public
    assert "Birch" in public


@pytest.mark.parametrize(
    ("name", "columns"),
    [
        ("private-heading.csv", ["內部資料（不公開）/捐贈者", "內部資料（不公開）/住址"]),
        ("private-heading.json", ["private/donor", "private/address"]),
        ("private-group.xml", ["confidential/note", "保險/金額"]),
        ("private-group.xlsx", ["內部資料(不公開)/說明", "內部資料(不公開)/來源"]),
        ("hidden.xlsx", ["remark"]),
    ],
)
def test_what_stands_under_an_internal_heading_or_is_hidden(name, columns):
    assert private(proposed(PRIVACY / name)) == columns


def test_private_words_and_values():
    plan = proposed(PRIVACY / "private-words.csv")
    assert [column.name for column in plan.columns if column.public] == ["id", "title"]


def test_mixed_text_leaves_its_private_child_out(cli, site):
    said = cli("new", "p", PRIVACY / "private-mixed.xml", *DEFAULT_FLAGS).out
    public = rdf(site, PRIVACY / "private-mixed.xml")
    assert '"Donor two"' in public
    assert "SECRET" not in public + said + (site / "mappings/p/examples/records.json").read_text("utf-8")


def test_an_element_is_judged_by_its_type(site, tmp_path):
    item = """<item><id>{}</id><title>Kite</title><note type="general">Red</note><note type="staff"><p>SECRET</p></note>
        <date type="acquired">2000</date><date type="made">1950</date></item>"""
    path = put(tmp_path / "in.xml", f"<list>{item.format(1)}{item.format(2)}</list>")
    assert drafted(site, path)["1"] == {"identifier": ["1"], "title": ["Kite"], "date": ["1950"]}
    assert "SECRET" not in rdf(site, path)
    assert '"Red"' in rdf(site, path)
    assert '"2000"' in rdf(site, path)
    assert Site(site).test("p")[0].failures == []


def test_a_sample_that_is_all_withheld_leaves_nothing_in_the_examples(site, tmp_path):
    drafted(site, table(tmp_path, "id¦title¦是否公開\nSECRET¦SECRET¦否"))
    assert "SECRET" not in (site / "mappings/p/examples/records.json").read_text("utf-8")
    assert Site(site).test("p")[0].failures == []


def test_values_alone_make_a_column_private(tmp_path):
    path = table(
        tmp_path,
        """id¦title¦a¦b¦c¦d¦e¦f¦位置¦description¦拍攝地點
        A1¦Kite¦0912-345-678¦x@b.test¦城隍街12號¦A123456789¦NT$3,000¦第3櫃¦A-3¦x@b.test¦城隍街12號""",
    )
    assert private(proposed(path)) == ["a", "b", "c", "d", "e", "f", "位置", "description"]


def test_new_lists_each_public_column_with_a_sample(cli):
    lines = [line.split() for line in cli("new", "p", ROOT / "docs/curators/lanterns.csv").out.splitlines()]
    assert ["名稱", "龍鳳紗燈"] in lines
    assert ["說明", "一對，紅紗描金。"] in lines
    assert ["庫房位置", "A-3"] not in lines


@pytest.fixture
def gifts(tmp_path):
    return table(
        tmp_path,
        """id¦title¦donor¦state¦shelf¦colour
        A1¦Kite¦SECRET-1¦ok¦s1¦red
        A2¦SECRET-2¦SECRET-3¦hold¦s2¦blue""",
    )


def test_the_privacy_options(cli, site, gifts):
    flags = ["--withhold", "state=hold", "--public", "shelf", "--only-mapped", "--title", "Gifts"]
    assert cli("new", "p", gifts, *DEFAULT_FLAGS, *flags).status == 0
    public = rdf(site, gifts)
    assert "Kite" in public
    assert '"s1"' in public
    assert "SECRET" not in public
    assert '"red"' not in public
    assert tomllib.loads((site / "mappings/p/project.toml").read_text("utf-8"))["title"] == "Gifts"


def test_private_takes_a_heading_and_a_column_outranks_it(tmp_path):
    path = put(tmp_path / "in.json", '[{"id": 1, "gift": {"from": {"name": "a"}, "year": 2}}, {"id": 2}]')
    assert private(proposed(path, private=["gift"])) == ["gift/from/name", "gift/year"]
    assert private(proposed(path, private=["gift"], public=["year"])) == ["gift/from/name"]


RULE = """# My own.
PREFIX dc: <http://purl.org/dc/elements/1.1/>
PREFIX p: <ns/p#>
CONSTRUCT { ?r dc:description ?colour } WHERE { ?r p:colour ?colour }
"""


def test_force_keeps_privacy_settings_and_written_rules(cli, site, gifts):
    cli("new", "p", gifts, *DEFAULT_FLAGS, "--private", "donor")
    folder = site / "mappings/p"
    edit(folder / "project.toml", 'title = "p"', '# mine\ntitle = "Gifts"')
    edit(folder / "project.toml", "# [[withhold]]", '[[withhold]]\nfield = "state"\nis = ["hold"]')
    edit(folder / "title-1-title.rq", "?value . }\n\n", "?text . BIND (UCASE(?text) AS ?value) }\n\n")
    edit(site / "ontology/p.ttl", '"colour"@en', '"colour"@en, "顏色"@zh-Hant')
    put(folder / "mine.rq", RULE)
    before = {path.name: path.read_bytes() for path in folder.glob("*.*")}

    result = cli("new", "p", gifts, "--force", "--map", "subject=colour")
    records = judged(site, gifts)
    assert (records["A1"]["title"], records["A1"]["description"], records["A2"]) == (["KITE"], ["red"], "withheld")
    assert records["A1"]["subject"] == ["red"]
    assert "SECRET" not in rdf(site, gifts)
    assert '# mine\ntitle = "Gifts"' in (folder / "project.toml").read_text("utf-8")
    assert "顏色" in (site / "ontology/p.ttl").read_text("utf-8")

    (backup,) = (site / "backups").iterdir()
    assert str(backup) in result.out
    assert {path.name: path.read_bytes() for path in (backup / "mappings/p").glob("*.*")} == before


def test_force_with_other_columns_keeps_the_tests_and_the_private_fields(cli, site, gifts, tmp_path):
    cli("new", "p", gifts, *DEFAULT_FLAGS, "--private", "donor", "--withhold", "state=hold")
    other = table(tmp_path, "id¦title\nA1¦Kite", "other.csv")
    assert cli("new", "p", other, "--force").status == 0
    assert "colour" not in (site / "ontology/p.ttl").read_text("utf-8")
    assert cli("load", "p", other).status == 2
    assert "SECRET" not in rdf(site, gifts)


def test_force_keeps_a_column_private_under_a_fuller_name(site, tmp_path):
    drafted(site, table(tmp_path, "id¦title¦捐贈者\nA1¦Kite¦SECRET"), private=["捐贈者"])
    renamed = table(tmp_path, "id¦title¦捐贈者 Donor\nA1¦Kite¦SECRET")
    drafted(site, renamed, force=True)
    assert "SECRET" not in rdf(site, renamed)


@pytest.mark.parametrize("choice", [{"private": ["gift", "捐贈者"]}, {"only_mapped": True}])
def test_force_extends_earlier_privacy_to_new_columns_of_its_kind(site, tmp_path, choice):
    record = {"id": 1, "title": "Kite", "捐贈者": "SECRET", "gift": {"from": "SECRET"}}
    drafted(site, put(tmp_path / "a.json", json.dumps([record, record | {"id": 2}])), **choice)
    record |= {"捐贈者 Donor": "SECRET", "gift": {"from": "SECRET", "why": "SECRET"}}
    later = put(tmp_path / "b.json", json.dumps([record, record | {"id": 2}]))
    drafted(site, later, force=True)
    assert "Kite" in rdf(site, later)
    assert "SECRET" not in rdf(site, later)


def test_only_public_lifts_an_earlier_private(site, gifts):
    drafted(site, gifts, private=["donor"])
    with pytest.raises(DuizhaoError, match='add --public "donor"'):
        drafted(site, gifts, force=True, map={"source": ["donor"]})
    drafted(site, gifts, force=True, public=["donor", "shelf"])
    drafted(site, gifts, force=True)
    assert "SECRET-1" in rdf(site, gifts)
    assert '"s1"' in rdf(site, gifts)


def test_a_written_rule_on_a_private_column_is_set_aside_and_comes_back(site, gifts):
    drafted(site, gifts)
    put(site / "mappings/p/mine.rq", RULE)
    assert "description" not in drafted(site, gifts, force=True, private=["colour"])["A1"]
    assert (site / "mappings/p/mine.rq.private").read_text("utf-8") == RULE
    assert drafted(site, gifts, force=True, public=["colour"])["A1"]["description"] == ["red"]


def test_force_refuses_files_whose_privacy_it_cannot_read(cli, site, gifts):
    cli("new", "p", gifts, "--private", "donor")
    edit(site / "mappings/p/project.toml", "private = true", "privat = true")
    result = cli("new", "p", gifts, "--force")
    assert result.status == 2
    assert "privat = true" in (site / "mappings/p/project.toml").read_text("utf-8")


def test_force_on_a_bundled_name_keeps_its_tests_and_the_sites_own_rules(cli, site):
    put(site / "mappings/lanyang/mine.rq", RULE.replace("ns/p#", "ns/lanyang#").replace("p:colour", "p:role"))
    assert cli("new", "lanyang", ROOT / "mappings/lanyang/examples/records.csv", "--force").status == 0
    assert [(site / "mappings/lanyang" / name).exists() for name in ("mine.rq", "links/type.rq")] == [True, True]
    assert tomllib.loads((site / "mappings/lanyang/project.toml").read_text("utf-8"))["withhold"]


def test_a_released_draft_is_told_from_an_edit(site):
    with zipfile.ZipFile(ROOT / "tests/released/site.zip") as archive:
        archive.extractall(site.parent, [name for name in archive.namelist() if "lanterns" in name])
    edit(site / "mappings/lanterns/format-1-尺寸.rq", "?value . }\n", "?value . }\n# checked\n")
    draft = Site(site).new("lanterns", ROOT / "docs/curators/lanterns.csv", Choices(force=True))
    assert [note for note in draft.notes if "kept" in note] == ["Hand-written rules were kept: format-1-尺寸.rq."]
    assert (draft.private, draft.defaults["publisher"]) == (["庫房位置"], "燈籠館")


def examples(site):
    return "".join(path.read_text("utf-8") for path in (site / "mappings/p/examples").iterdir())


@pytest.mark.parametrize("header", ["不公開", "是否公開"])
def test_a_mark_that_the_sample_lacked_withholds(site, tmp_path, header):
    refusal, consent = ("是", "否") if header == "不公開" else ("否", "是")
    drafted(site, table(tmp_path, f"id¦title¦{header}\nA¦Kite¦\nB¦Drum¦{refusal}"))
    assert read_plan(site, "p").withhold[0].options["empty"] is True

    later = f"id¦title¦{header}\nA¦T¦\nB¦T¦{consent}\nC¦T¦×\nD¦T¦〃\nE¦T¦{refusal}（家屬要求）"
    assert withheld(judged(site, table(tmp_path, later))) == ["C", "D", "E"]


@pytest.mark.parametrize(
    ("earlier", "choice"),
    [
        ({}, {"only_mapped": True}),
        ({"giver": "a"}, {"only_mapped": True}),
        ({"giver": "a"}, {"private": ["giver"]}),
        ({"giver": {"name": "a"}}, {"private": ["giver"]}),
        ({"giver": {"name": "a", "town": "b"}}, {"private": ["giver"], "public": ["town"]}),
    ],
)
def test_force_remembers_choices_for_columns_yet_to_come(site, tmp_path, earlier, choice):
    def sample(more):
        return put(tmp_path / "a.json", json.dumps([{"id": key, "title": "Kite", **more} for key in "AB"]))

    drafted(site, sample(earlier), **choice)
    drafted(site, sample(earlier), force=True)
    later = sample({"giver": {"name": "SECRET", "job": "SECRET"}})
    drafted(site, later, force=True)
    assert "Kite" in rdf(site, later)
    assert "SECRET" not in rdf(site, later)


@pytest.mark.parametrize(
    "rows",
    [
        "B,SECRET,n,hold\nC,SECRET,n,同上",
        "B,SECRET,n,#N/A\nC,SECRET,n",
        "B,SECRET,n,ok\nB,SECRET,m,hold",
        "B,SECRET,n,ok\n,,m,hold",
        "B,SECRET, red,hold,",
    ],
)
def test_examples_hold_no_row_that_may_be_withheld(site, tmp_path, rows):
    path = put(tmp_path / "a.csv", f"id,title,note,st\n{rows}\nY,Kite,n,ok\nZ,Drum,n,ok\n")
    drafted(site, path, key=["id"], withhold={"st": ["hold"]})
    assert "Kite" in examples(site)
    assert "SECRET" not in examples(site)


def test_examples_hold_nothing_from_inside_a_withheld_record(site, tmp_path):
    inner = "<n><id>I</id><title>SECRET</title></n>"
    text = f"<l><n><id>S</id><title>SECRET</title><st>hold</st>{inner}</n><n><id>O</id><title>Kite</title></n></l>"
    choices = Choices(withhold={"st": ["hold"]}, key=["id"])
    Site(site).new("p", put(tmp_path / "a.xml", text), choices, ReadOptions(nested="n"))
    assert "Kite" in examples(site)
    assert "SECRET" not in examples(site)


def test_examples_hold_no_private_cell_that_a_test_or_a_join_reads(site, tmp_path):
    items = table(tmp_path, "id¦title¦memo¦maker_id\nA¦Kite¦SECRET¦SECRET1\nB¦Drum¦hold¦SECRET2", "items.csv")
    makers = table(tmp_path, "maker_id¦name\nSECRET1¦Ash\nSECRET2¦Birch", "makers.csv")
    drafted(site, items, makers, private=["memo", "maker_id", "makers/maker_id"], withhold={"memo": ["hold"]})
    assert "Kite" in examples(site)
    assert "SECRET" not in examples(site)
    assert Site(site).test("p")[0].failures == []


def test_a_new_test_takes_its_records_out_of_the_examples(site, gifts):
    drafted(site, gifts)
    plan = read_plan(site, "p")
    plan.withhold.append(Withholding("state", "is", ["hold"]))
    save_plan(site, plan)
    assert "Kite" in examples(site)
    assert "SECRET-2" not in examples(site)


def test_private_words_are_known_in_simplified_chinese_and_not_across_two_words(tmp_path):
    path = table(tmp_path, "id¦title¦库房位置¦估价¦文件產生日期¦發生日期¦生日\nA1¦Kite¦东¦三万¦1950¦1950¦1950")
    assert private(proposed(path)) == ["库房位置", "估价", "生日"]


@pytest.mark.parametrize(
    ("header", "values", "withheld"),
    [
        ("status", ["Published", "Published", "Awaiting the donor"], ["3"]),
        ("status", ["Published", "Published", "Ask first", ""], ["3"]),
        ("access", ["By appointment", "Closed until 2050", "Not restricted"], ["1", "2"]),
        ("個資註記", ["無", "含個資", "無"], ["2"]),
        ("機密等級", ["非機密", "機密件", "非機密"], ["2"]),
        ("保存狀態", ["普通", "普通", "破損"], []),
        ("授權", ["公開", "公開", "CC BY 4.0"], []),
    ],
)
def test_a_status_in_words_that_no_list_has(site, tmp_path, header, values, withheld):
    assert withheld_by(site, tmp_path, header, values) == withheld


def withheld_by(site, tmp_path, header, values):
    """The numbers of the records that a draft withholds, given one column with these values."""
    rows = [f"{number}¦Kite¦{value}" for number, value in enumerate(values, 1)]
    fates = drafted(site, table(tmp_path, "\n".join([f"id¦title¦{header}", *rows])))
    return [key for key, fate in fates.items() if fate == "withheld"]


@pytest.mark.parametrize(
    ("header", "values", "withheld"),
    [
        ("May we publish this photo online?", ["Yes", "No"], ["2"]),
        ("Should we not share it?", ["Yes", "No"], ["1"]),
        ("Is it in the public domain?", ["Yes", "No"], []),
        ("Previously published", ["Yes", "No"], []),
        ("授權同意書", ["已簽", "未簽"], ["2"]),
        ("公開範圍", ["全部公開", "僅供研究"], ["2"]),
        ("備註", ["", "家屬不希望上網"], ["2"]),
        ("是否匿名", ["否", "是"], ["2"]),
    ],
)
def test_consent_as_forms_and_oral_histories_ask_for_it(site, tmp_path, header, values, withheld):
    assert withheld_by(site, tmp_path, header, values) == withheld


def test_anonymity_hides_the_people_and_leaves_the_record(site, tmp_path):
    path = table(tmp_path, "編號¦題名¦受訪者¦提供者¦是否匿名\n1¦戰時¦王甲¦林乙¦否\n2¦女工¦SECRET¦SECRET¦是")
    found = drafted(site, path)
    assert (found["1"]["creator"], found["2"]["title"]) == (["王甲"], ["女工"])
    assert "SECRET" not in rdf(site, path)


@pytest.mark.parametrize(
    ("name", "columns"),
    [
        ("doc-number.csv", []),
        ("heritage-register.csv", ["地址"]),
        ("simplified.csv", []),
        ("two-name-forms.json", []),
        ("pastperfect.csv", ["RECFROM", "HOMELOC", "CURVALUE", "ACQVALUE", "INSVALUE"]),
    ],
)
def test_only_what_is_personal_is_hidden(name, columns):
    assert private(proposed(CASES / "drafts" / name)) == columns


def test_headers_that_describe_the_thing_stay_public_and_those_about_people_do_not(tmp_path):
    innocent = "內部結構¦內部尺寸¦電話機型號¦拍攝位置¦面額¦Internal diameter¦Staff notation¦Private press"
    personal = "真實姓名¦病史¦Next of kin¦notes (not for web)¦birth date"
    row = "木¦3 cm¦600型¦2F¦100元¦3 cm¦yes¦Ash¦甲¦乙¦Bo¦torn¦1980-01-01"
    assert private(proposed(table(tmp_path, f"id¦title¦{innocent}¦{personal}\nA1¦Kite¦{row}"))) == personal.split("¦")
