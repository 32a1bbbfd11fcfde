"""Headers in any script, columns that only their values explain, dates in the light of their column, and names."""

import re
from functools import cache
from urllib.parse import quote

import pytest
from support.drafts import CASES, DEFAULT_FLAGS, DEFAULTS, drafted, feeds, proposed, rdf, table
from support.outside import shared

from duizhao import Choices, DuizhaoError, ReadOptions, Site
from duizhao.api.drafting import mapping_lines, read_as_mapped
from duizhao.draft import profile_files, propose

DRAFTS, DATES = CASES / "drafts", CASES / "dates"


@pytest.fixture(scope="module")
def case(tmp_path_factory):
    return cache(lambda path: drafted(tmp_path_factory.mktemp("site"), path))


@pytest.mark.parametrize(
    ("file", "expected"),
    [
        ("simplified.csv", "title=文物名称 date=时间 coverage=朝代 format=质地 description=简介"),
        (
            "japanese.csv",
            "title=タイトル creator=作成者 description=注記 subject=件名（NDLSH） rights=利用条件"
            " format=冊数（ページ数・大きさ）",
        ),
        ("era-column.csv", "title=name date=era publisher=collectionLocation"),
        ("second-header.csv", "title=タイトル creator=作成者 rights=利用条件"),
        ("two-name-forms.json", "title=title creator=creator/full_name"),
    ],
)
def test_the_plain_columns_are_found(file, expected):
    assert feeds(proposed(DRAFTS / file)) == {name: [column] for name, column in re.findall(r"(\w+)=(\S+)", expected)}


@pytest.mark.parametrize(
    ("file", "key", "element", "values"),
    [
        (DRAFTS / "uri-headers.csv", "a1", "title", ["Harbour"]),
        (DRAFTS / "uri-headers.csv", "a1", "date", ["1931"]),
        (DRAFTS / "uri-headers.csv", "a1", "coverage", ["Keelung"]),
        (DRAFTS / "roles-in-names.csv", "3", "creator", ["某甲"]),
        (DRAFTS / "roles-in-names.csv", "4", "creator", ["某乙"]),
        (DRAFTS / "roles-in-names.csv", "4", "contributor", ["某丙"]),
        (DRAFTS / "bilingual-names.csv", "102", "creator", ["某乙", "某甲"]),
        (DRAFTS / "bilingual-names.csv", "103", "creator", None),
        (DRAFTS / "islandora.csv", "1", "creator", ["Ash, Ada"]),
        (DRAFTS / "islandora.csv", "1", "subject", ["Boats", "Piers"]),
        (DRAFTS / "dspace-authority.csv", "1", "creator", ["Ash, Ada", "Birch, Bo"]),
        (DRAFTS / "atom-events.csv", "F1", "creator", ["Ash, Ada"]),
        (DRAFTS / "atom-events.csv", "F1", "date", ["1920-1930"]),
        (DRAFTS / "lido.xml", "L1", "description", ["A paper kite."]),
        (DRAFTS / "lido.xml", "L1", "rights", ["CC0"]),
    ],
    ids=lambda value: getattr(value, "name", None),
)
def test_a_value(case, file, key, element, values):
    assert case(file)[key].get(element) == values


def test_a_second_header_is_no_record_and_gives_the_mapping(site, tmp_path):
    path = table(tmp_path, "甲¦乙¦丙\ndcterms:identifier¦dcterms:title¦dcterms:spatial\na1¦Kite¦Keelung")
    assert drafted(site, path) == {"a1": {"identifier": ["a1"], "title": ["Kite"], "coverage": ["Keelung"]}}


def test_a_role_is_kept_and_a_donor_is_nowhere(site):
    drafted(site, DRAFTS / "islandora.csv")
    graph = rdf(site, DRAFTS / "islandora.csv")
    assert 'core#role> "photographer"' in graph
    assert "Birch" not in graph


@pytest.mark.parametrize(
    ("values", "element"),
    [
        ("1931/5/2¦昭和5年¦ca. 1950", "date"),
        ("宜蘭縣¦臺南市¦花蓮縣吉安鄉", "coverage"),
        ("CC BY 4.0¦CC0¦https://creativecommons.org/licenses/by-nc/4.0/", "rights"),
        ("中文¦日文¦English", "language"),
        ("高5公分¦12 x 8 cm¦image/jpeg", "format"),
        ("某甲 著¦某乙 編¦某丙撰", "creator"),
        ("1981.1¦1981.2¦1981.3", None),
        ("1200¦1350¦1500", None),
    ],
)
def test_values_decide_where_the_header_is_unknown_and_the_guess_is_doubtful(tmp_path, values, element):
    rows = "".join(f"\n{number}¦Kite {number}¦{value}" for number, value in enumerate(values.split("¦")))
    column = proposed(table(tmp_path, f"id¦title¦F7{rows}")).columns[2]
    assert column.elements == ([element] if element else [])
    assert bool(column.doubt) == bool(element)


def test_a_known_header_still_rules_its_values_out(tmp_path):
    assert "date" not in feeds(proposed(table(tmp_path, "id¦title¦入藏日\n1¦Kite¦1999/1/2\n2¦Fan¦2001/3/4")))


def test_a_persons_name_is_never_the_key():
    with pytest.raises(DuizhaoError, match="--key"):
        proposed(DRAFTS / "no-key.csv")


def edtf(site, path):
    drafted(site, path)
    return dict(re.findall(r'/([^/]+)> <\S+core#edtf> "(.*)"', rdf(site, path)))


@pytest.mark.parametrize(
    ("cells", "last"),
    [
        ("12/27/1931¦5/8/1931", "1931-05-08"),
        ("17/06/1999¦5/8/1931", "1931-08-05"),
        ("17/06/1999¦12/27/1931¦5/8/1931", None),
        ("昭和10-15¦昭和5-9", "1930/1934"),
        ("昭和10年¦昭和5-9", None),
        ("民國94年3月¦95年4月", "2006-04"),
        ("民國94年3月¦昭和5年¦95年4月", None),
    ],
)
def test_a_date_is_read_in_the_light_of_its_column(site, tmp_path, cells, last):
    rows = "".join(f"\nk{number}¦Kite¦{cell}" for number, cell in enumerate(reversed(cells.split("¦"))))
    assert edtf(site, table(tmp_path, f"id¦title¦date{rows}")).get("k0") == last


def test_the_dates_of_eras_and_spans(site):
    assert list(edtf(site, DATES / "era-spans.csv").values())[:13] == [
        "1930/1934", "1930/1934", "1913/1919", "1916/1920", "1916/1920", "1876/1882", "1935/1940", "1877/1878", "1874",
        "1937-03", "18XX/1867", "1931-12-27", "../1954",
    ]  # fmt: skip


def test_an_unusual_delimiter_is_named_and_the_advice_works(cli):
    path = DRAFTS / "hash-delimiter.csv"
    assert "--delimiter '#'" in cli("new", "p", path).err
    assert cli("new", "p", path, "--delimiter", "#", *DEFAULT_FLAGS).status == 0
    assert "2 added" in cli("load", "p", path).out


def test_records_on_one_line_are_counted_and_a_missing_title_is_advised_once(cli):
    path = DRAFTS / "one-line.xml"
    cli("new", "p", path, "--key", "Name", "--unmap", "title", *DEFAULT_FLAGS)
    said = cli("load", "p", path).err
    assert 'record 1, column "Name": the key 甲宮 is also on record 2' in said
    assert said.count("--map title=") == 1


def test_the_advice_for_the_other_half_of_a_lone_record_works(tmp_path):
    halves = (
        "<about><title>Kite</title><id>1</id><maker>Ash</maker><date>1930</date></about><use><terms>CC0</terms></use>"
    )
    (path := tmp_path / "in.xml").write_text(f"<all><thing>{halves}</thing></all>", encoding="utf-8")
    (warning,) = profile_files([path], ReadOptions()).warnings
    profile = profile_files([path], ReadOptions(record_path=re.search("'(.*)'", warning.message)[1]))
    assert (profile.rows, profile.warnings, len(profile.columns)) == (1, [], 5)


def test_a_point_and_a_facet_are_drafted(site, tmp_path):
    rows = "".join(f"\n{n}¦Kite¦{material}¦24.8¦121.8" for n, material in enumerate(["木、竹", "木", "竹", "木"]))
    path = table(tmp_path, f"id¦title¦材質¦緯度¦經度{rows}")
    material = proposed(path).columns[2]
    assert material.options["facet"]
    assert material.separators == ["、"]
    drafted(site, path)
    assert 'latitude> "24.8"' in rdf(site, path)


def test_the_lines_of_a_plan_put_doubts_first_and_a_changed_column_is_read_anew(tmp_path):
    profile = profile_files([table(tmp_path, "id¦title¦F1¦F2\n1¦Kite¦a;b¦1930\n2¦Fan¦a;b¦1931")], ReadOptions())
    plan = propose("p", profile)
    lines = mapping_lines(plan, profile)
    assert [(line.name, line.state) for line in lines] == [
        ("F2", "doubtful"), ("id", "mapped"), ("title", "mapped"), ("F1", "unmapped"),
    ]  # fmt: skip
    assert (lines[1].uses, lines[3].values) == (["key"], {"a;b": 2})

    plan.feed("subject", lines[3].column)
    read_as_mapped(plan, profile, lines[3].column)
    assert lines[3].column.separators == [";"]


@pytest.mark.slow
def test_the_memory_banks_counties_and_pictures(site):
    path = shared("real/tcmb/records.jsonl")
    Site(site).new("p", path, Choices(default=DEFAULTS))
    graph = rdf(site, path)
    in_yilan = set(
        re.findall(r"^(<\S+>) <http://purl.org/dc/terms/spatial> <\S*%E5%AE%9C%E8%98%AD%E7%B8%A3", graph, re.M)
    )
    assert len(in_yilan) > 550
    assert re.findall('#address> ".*[路街號].*', graph) == []
    assert graph.count("<https://schema.org/image>") + graph.count("<http://schema.org/image>") > 1500


def test_the_iris_that_names_had_with_their_roles_still_resolve(site, browse, tmp_path):
    names = ["某甲 著", "Mou Yi (某乙)", "某丙著 某丁譯"]
    path = table(tmp_path, "id¦title¦作者" + "".join(f"\n{n}¦Kite¦{name}" for n, name in enumerate(names)))
    Site(site).new("p", path, Choices(default=DEFAULTS))
    Site(site).load("p", [path])
    client = browse()

    def end_of(label):
        answer = client.get(f"/name/{quote(label)}", headers={"Accept": "text/html"}, follow_redirects=True)
        return answer.status_code, answer.request.path

    assert end_of("某甲 著") == (200, "/about/name/某甲.html")
    assert end_of("Mou Yi (某乙)") == end_of("Mou Yi") == (200, "/about/name/某乙.html")
    assert end_of("某丙著 某丁譯") == (200, "/search")
    assert end_of("某戊 著")[0] == 404
    assert client.get(f"/about/name/{quote('某丙著 某丁譯')}.ttl").status_code == 200
