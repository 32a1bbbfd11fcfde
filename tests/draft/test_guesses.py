"""What a draft makes of headers and values."""

import json

import pytest
from support.drafts import CASES, DEFAULT_FLAGS, drafted, feeds, proposed, rdf, table
from support.samples import put

from duizhao import Site

DRAFTS, FILES = CASES / "drafts", CASES / "files"

#: File → one of its keys, and all that the record should have besides its identifier.
RECORDS = {
    "drafts/omeka-s.csv": ("1", {
        "title": ["Kite", "Flyer"], "creator": ["Ash", "Birch"], "subject": ["paper", "toy"], "date": ["1950"],
        "coverage": ["Tainan"], "relation": ["Toys"], "rights": ["Museum"]}),
    "drafts/omeka-classic.csv": ("A1", {
        "title": ["Kite"], "creator": ["Ash, A."], "subject": ["paper", "toy"], "date": ["1950"], "source": ["Box 1"],
        "coverage": ["Tainan"], "relation": ["Set 1"]}),
    "drafts/dspace.csv": ("u1", {
        "title": ["First"], "creator": ["Ash, A.", "Birch, B."], "subject": ["kites", "paper"], "date": ["1950"],
        "description": ["About kites"], "type": ["Image"]}),
    "drafts/fill-zero.csv": ("A1", {"title": ["Kite"], "creator": ["Ash"], "date": ["c. 1996"]}),
    "drafts/wrong-guess.csv": ("A1", {"title": ["Kite"], "format": ["Paper"]}),
    "drafts/key-choice.csv": ("k3", {"title": ["Fan"]}),
    "drafts/comma-name.csv": ("A1", {"title": ["Kite"], "creator": ["Ash, A."], "subject": ["Birch, Bea, 1900-1980"]}),
    "drafts/entity-split.csv": ("A1", {"title": ["Kite"], "creator": ["Ash & Sons"], "subject": ["Arts & crafts"]}),
    "drafts/json-cell.csv": ("A1", {"title": ["Kite"], "subject": ["Toy", "Paper"]}),
    "drafts/pipe-spaces.csv": ("A1", {"title": ["Kite"], "language": ["en", "fr"], "type": ["Image", "Text"]}),
    "files/folder": ("A2", {"title": ["Drum"], "contributor": ["Ash"], "date": ["1951"]}),
    "files/folder.zip": ("A2", {"title": ["Drum"], "contributor": ["Ash"], "date": ["1951"]}),
    "files/long-rows.csv": ("A1", {"title": ["Kite"], "subject": ["paper", "toys"]}),
    "files/by-id.json": ("k3", {"title": ["Fan"], "date": ["1951"]}),
    "files/one-record.xml": ("A1", {"title": ["Kite"], "creator": ["Ash", "Birch"]}),
    "files/lang.xml": ("A1", {"title": ["風箏", "Kite"]}),
}  # fmt: skip


@pytest.mark.parametrize("name", RECORDS)
def test_the_cases(site, name):
    key, expected = RECORDS[name]
    assert drafted(site, CASES / name)[key] == {"identifier": [key], **expected}
    assert Site(site).test("p")[0].failures == []


def test_each_languages_column_feeds_its_element(site):
    assert [dc["title"] for dc in drafted(site, DRAFTS / "dspace.csv").values()] == [["First"], ["Second"], ["Third"]]


def test_one_late_separator_is_enough(site):
    *_, last = drafted(site, DRAFTS / "late-separator.csv").values()
    assert (len(last["subject"]), len(last["creator"])) == (2, 2)


#: A system → its headers, a row, and the key and columns that a librarian would choose.
EXPORTS = {
    "TMS": (
        "ObjectID¦Object Number¦Object Name¦Title¦Artist Display Name¦Artist Begin Date¦Object Date¦Object Begin Date¦"
        "Object End Date¦Medium¦Credit Line¦Classification¦Department¦AccessionYear¦Is Public Domain",
        "1¦1979.4¦Coin¦Dollar¦Ash¦1794¦ca. 1853¦1850¦1855¦Gold¦Gift of Birch¦Metal¦Decorative Arts¦1979¦False",
        "Object Number",
        {"title": ["Title"], "creator": ["Artist Display Name"], "date": ["Object Date"], "format": ["Medium"],
         "subject": ["Classification"], "type": ["Object Name"]}),
    "a museum with its artists' lives": (
        "Title¦Artist¦ConstituentID¦ArtistBio¦BeginDate¦EndDate¦Gender¦Date¦AccessionNumber¦DateAcquired",
        "Bridge¦Ash¦62¦(Austrian, 1841–1918)¦(1841)¦(1918)¦(male)¦1896¦885.1996¦1996-04-09",
        "AccessionNumber", {"title": ["Title"], "creator": ["Artist"], "date": ["Date"]}),
    "CONTENTdm": (
        "Title¦Photographer¦Date Original¦Subject-LCSH¦Date created¦Date modified¦CONTENTdm number",
        "Mill¦Ash, A.¦1910¦Mills--Idaho, 1900-1920¦2009-01-02¦2011-03-04¦17",
        "CONTENTdm number",
        {"title": ["Title"], "creator": ["Photographer"], "date": ["Date Original"], "subject": ["Subject-LCSH"]}),
    "AtoM": (
        "legacyId¦title¦levelOfDescription¦extentAndMedium¦repository¦scopeAndContent¦eventActors¦eventActorHistories¦"
        "eventDates¦eventStartDates¦subjectAccessPoints¦placeAccessPoints¦reproductionConditions¦culture",
        "5¦Letters¦File¦2 folders¦Town archives¦About kites¦Ash¦Born here¦1950-1955¦1950¦Kites|Toys¦Salem¦Ask us¦en",
        "legacyId",
        {"title": ["title"], "format": ["extentAndMedium"], "publisher": ["repository"], "creator": ["eventActors"],
         "description": ["scopeAndContent"], "date": ["eventDates"], "subject": ["subjectAccessPoints"],
         "coverage": ["placeAccessPoints"], "rights": ["reproductionConditions"]}),
    "a museum in Taiwan": (
        "序號¦登錄號¦文物名稱¦類別¦歷史分期¦推測年份¦創作者/製造者¦產地源始/製造地¦材質¦關鍵詞¦文物描述¦"
        "編目者¦編目日期¦入藏日期",
        "1¦2003.008.0001¦竹椅¦器物類¦日治時期¦1930¦不詳¦臺南¦竹¦家具、竹編¦竹製小椅。¦甲¦2019/01/02¦2003/05/06",
        "登錄號",
        {"title": ["文物名稱"], "type": ["類別"], "date": ["推測年份"], "creator": ["創作者/製造者"],
         "coverage": ["產地源始/製造地"], "format": ["材質"], "subject": ["關鍵詞"], "description": ["文物描述"]}),
    "an archive in Taiwan": (
        "典藏號¦全宗名稱¦題名摘要¦卷件開始日期¦卷件結束日期¦檔案產生者¦作者生卒年¦數位化日期",
        "001-01¦縣政府¦水利案¦1950/01/02¦1951/03/04¦建設科¦1900-1980¦2010/01/01",
        "典藏號",
        {"title": ["題名摘要"], "relation": ["全宗名稱"], "date": ["卷件開始日期"], "creator": ["檔案產生者"]}),
}  # fmt: skip


@pytest.mark.parametrize("system", EXPORTS)
def test_known_exports(tmp_path, system):
    header, row, key, expected = EXPORTS[system]
    plan = proposed(table(tmp_path, f"{header}\n{row}"))
    assert (plan.column(plan.key[0]).name, feeds(plan)) == (key, expected)


def test_a_doubtful_guess_is_shown_with_its_values_and_can_be_removed(cli, tmp_path):
    path = table(tmp_path, "id¦title¦Firing Year\nA1¦Pot¦1950")
    assert 'Doubtful: date from "Firing Year", as only a part of its header suggests it. It holds "1950"' in (
        cli("new", "p", path).out
    )
    assert "Doubtful" not in cli("new", "p", path, "--force", "--unmap", "date").out
    assert "date" not in feeds(proposed(path, unmap=["日期"]))


def test_placeholders_and_nulls_are_no_names(site, tmp_path):
    path = table(tmp_path, "id¦title¦作者\nA1¦甲¦未知\nA2¦乙¦NULL\nA3¦丙¦王一/ 不詳\nA4¦丁¦王二/李三")
    assert [dc.get("creator") for dc in drafted(site, path).values()] == [None, None, ["王一"], ["王二", "李三"]]


def test_a_ditto_takes_the_cell_above(site, tmp_path):
    path = table(tmp_path, "id¦title¦作者\nA1¦甲¦王一\nA2¦乙¦同上")
    assert drafted(site, path)["A2"]["creator"] == ["王一"]


def test_a_long_list_is_no_prose(site, tmp_path):
    subjects = [f"Kites of county {number}" for number in range(40)]
    assert (
        drafted(site, table(tmp_path, f"id¦title¦subject\nA1¦Kite¦{'; '.join(subjects)}"))["A1"]["subject"] == subjects
    )


def test_the_examples_are_records_that_pass(site, tmp_path):
    drafted(site, table(tmp_path, "id¦title\nA1¦\nA2¦Drum"))
    assert Site(site).test("p")[0].failures == []


def test_a_start_and_an_end_are_one_span(site, tmp_path):
    path = table(tmp_path, "id¦title¦Begin Date¦End Date\nA1¦Kite¦1860¦1880\nA2¦Drum¦1950¦1950")
    assert [dc["date"] for dc in drafted(site, path).values()] == [["1860/1880"], ["1950"]]


@pytest.mark.parametrize("header", ["題名¦英文題名", "title_zh¦title_en", "題名(中)¦題名(英)", "titleTC¦title"])
def test_a_bilingual_catalogue_has_tagged_titles(site, tmp_path, header):
    path = table(tmp_path, f"id¦{header}\nA1¦風箏¦The kite")
    drafted(site, path)
    assert [f'/terms/title> "{title}' in rdf(site, path) for title in ('風箏"@zh-', 'The kite"@en')] == [True, True]


def test_a_parent_column_gives_is_part_of(site, tmp_path):
    path = table(tmp_path, "legacyId¦parentId¦identifier¦title\n1¦¦F¦Fonds\n2¦1¦S1¦Series")
    drafted(site, path)
    assert "/id/p/2> <http://purl.org/dc/terms/isPartOf> <http://127.0.0.1:8000/id/p/1>" in rdf(site, path)


@pytest.mark.parametrize("order", [1, -1])
def test_a_second_table_is_joined(site, order):
    files = [FILES / "join-objects.csv", FILES / "join-makers.csv"][::order]
    assert [dc["creator"] for dc in drafted(site, *files).values()] == [["Ash"], ["Birch"]]
    assert "/name/Ash>" in rdf(site, *files)
    assert Site(site).test("p")[0].failures == []


def test_a_joined_table_keeps_its_private_columns_and_flags(site, tmp_path):
    works = table(tmp_path, "編號¦名稱¦作者編號\nA1¦燈¦1、2\nA2¦鼓¦3", "works.csv")
    people = table(tmp_path, "編號¦姓名¦電話¦是否公開\n1¦王一¦SECRET¦是\n2¦王二¦SECRET¦是\n3¦SECRET¦¦否", "people.csv")
    assert [dc.get("creator") for dc in drafted(site, works, people).values()] == [["王一", "王二"], None]
    assert "SECRET" not in rdf(site, works, people)


def test_several_files_of_records_are_drafted_together(site, tmp_path):
    first = table(tmp_path, "id¦title\n1¦Kite", "a.csv")
    second = table(tmp_path, "id¦title¦creator¦date¦notes\n2¦Drum¦Ash¦1950¦x", "b.csv")
    assert [dc.get("creator") for dc in drafted(site, first, second).values()] == [None, ["Ash"]]


def test_rows_that_go_on_without_a_key_are_one_record(site, tmp_path):
    path = table(tmp_path, "編號¦名稱¦作者\nA1¦燈¦王一\n¦¦王二\nA2¦鼓¦王三")
    assert drafted(site, path)["A1"]["creator"] == ["王一", "王二"]


def test_a_key_typed_twice_is_no_spread(tmp_path):
    assert "spread" not in proposed(table(tmp_path, "id¦title¦subject\nA1¦Kite¦a\nA1¦Drum¦b\nA2¦Fan¦c")).settings


@pytest.mark.parametrize(
    ("header", "cell"), [("檔案", "IMG_{}.JPG"), ("照片檔名", "P00{}"), ("x", "a/{0}.tif; b/{0}.tif")]
)
def test_a_column_of_photo_names_is_noticed(cli, tmp_path, header, cell):
    path = table(tmp_path, f"id¦title¦{header}\nA1¦Kite¦{cell.format(1)}\nA2¦Drum¦{cell.format(2)}")
    assert f'"{header}" holds the pictures' in cli("new", "p", path, *DEFAULT_FLAGS).out


def test_authority_iris_are_paired_with_their_names(site, tmp_path):
    path = table(tmp_path, "id¦title¦Creator¦Creator URI\nA1¦Kite¦Ash¦http://example.org/people/7")
    drafted(site, path)
    assert "<http://example.org/people/7>" in rdf(site, path)
    assert "http://schema.org/url" not in rdf(site, path)


def test_odd_headers_and_defaults_stay_text(site, tmp_path):
    path = put(tmp_path / "in.csv", 'id,title,"a ""b"" } #",123,key,default,record\nA1,Kite,x,y,z,w,v\n')
    choices = {"map": {"description": ['a "b" } #', "123", "key", "default", "record"]}}
    defaults = {"subject": '" } #\\', "publisher": "a\nb", "format": "-", "rights": "-"}
    for force in (False, True):
        record = drafted(site, path, default={} if force else defaults, force=force, **choices)["A1"]
        assert (record["description"], record["subject"], record["publisher"]) == (list("xyzwv"), ['" } #\\'], ["a\nb"])


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ("id¦title¦攝影年代¦翻拍日期\n1¦Kite¦1930¦2005/1/1", {"date": ["攝影年代"]}),
        ("id¦title¦翻拍日期\n1¦Kite¦2005/1/1", {}),
        ("id¦title¦著者/譯者¦出版年月\n1¦Kite¦連橫¦1979/05", {"creator": ["著者/譯者"], "date": ["出版年月"]}),
        ("id¦title¦Place¦Manual Tags\n1¦Kite¦Taipei¦kites", {"subject": ["Manual Tags"]}),
    ],
)
def test_headers_of_photo_archives_libraries_and_bibliographies(tmp_path, text, wanted):
    assert feeds(proposed(table(tmp_path, text))) == {"title": ["title"], **wanted}


@pytest.mark.parametrize("heading", ["Dating", "Production_date"])
def test_a_production_date_keeps_its_end(site, tmp_path, heading):
    span = {"production.date.start": "1900", "production.date.end": "1910"}
    path = put(tmp_path / "in.json", json.dumps([{"id": key, "title": "Kite", heading: span} for key in "12"]))
    assert drafted(site, path)["1"]["date"] == ["1900/1910"]


ARCHIVE = """
    全宗號¦案卷號¦件號¦件名¦起始日期¦結束日期
    001¦01¦001¦請撥用地¦0390105¦0390301
    001¦01¦002¦地籍圖¦0400105¦0400301
    001¦02¦001¦任免令¦1120105¦1121231
"""


def test_an_archives_reference_code_is_the_key(site, tmp_path):
    assert list(drafted(site, table(tmp_path, ARCHIVE))) == ["001-01-001", "001-01-002", "001-02-001"]


def test_seven_digits_are_a_doubtful_day_of_minguo(site, tmp_path):
    path = table(tmp_path, ARCHIVE)
    assert "民國" in proposed(path).columns_for("date")[0].doubt
    assert drafted(site, path)["001-02-001"]["date"] == ["2023-01-05/2023-12-31"]


@pytest.mark.parametrize(("header", "doubted"), [("id", False), ("mark", True)])
def test_a_key_that_is_not_named_as_one_is_pointed_out(cli, tmp_path, header, doubted):
    said = cli("new", "p", table(tmp_path, f"{header}¦title\nA1¦Kite\nA2¦Kite"), *DEFAULT_FLAGS)
    assert ("Check the key" in said.out) == doubted


def test_a_withheld_record_need_not_be_complete(cli, tmp_path):
    said = cli("new", "p", table(tmp_path, "id¦title¦public\n1¦Kite¦yes\n2¦¦no"), *DEFAULT_FLAGS)
    assert "Withheld" in said.out
    assert "Required but empty" not in said.out


def test_days_of_an_unnamed_era_are_still_the_date(tmp_path):
    path = table(tmp_path, "編號¦題名¦訪談日期\n1¦戰時¦105/4/1\n2¦女工¦105/5/1")
    assert feeds(proposed(path))["date"] == ["訪談日期"]


SURVEY = """
    序號¦文物普查編號¦文物名稱¦年代/時期¦作者/製造者¦普查日期¦照片1¦照片2¦照片800
    1¦TN-001¦匾¦光緒7年¦王甲¦112/05/03¦1a.jpg¦1b.jpg¦
    2¦TN-002¦香爐¦日治時期¦林乙¦112/05/03¦2a.jpg¦¦
"""


def test_a_survey_form_has_its_own_number_its_objects_date_and_all_its_photos(tmp_path):
    plan = proposed(table(tmp_path, SURVEY))
    assert [plan.column(term).name for term in plan.key] == ["文物普查編號"]
    assert feeds(plan) == {"title": ["文物名稱"], "date": ["年代/時期"], "creator": ["作者/製造者"]}
    assert not any(column.doubt for column in plan.columns)
    assert [column.name for column in plan.columns if column.options.get("link")] == ["照片1", "照片2"]


def test_the_code_of_a_records_kind_is_not_its_key(site, tmp_path):
    cases = [{"caseId": f"C{n}", "caseName": "Fort", "kind": {"code": f"K{n}"}} for n in (7, 8)]
    assert list(drafted(site, put(tmp_path / "in.json", json.dumps(cases)))) == ["C7", "C8"]
