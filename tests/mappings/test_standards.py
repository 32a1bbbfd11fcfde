"""MARC, MODS, EAD and Dublin Core, from `new` to the published records."""

import pytest
from support.outside import shared
from support.samples import BASE, ROOT, converted, examples, expected, joined, put

from duizhao import Site
from duizhao.project import Project
from duizhao.site.catalogue import viewing

pytestmark = pytest.mark.slow

CASES = ROOT / "tests" / "cases" / "standards"
STANDARDS = ("marc21", "unimarc", "mods", "ead", "dublincore")
DEFAULTS = [f"--default={element}=default" for element in ("subject", "publisher", "format", "rights")]


@pytest.fixture
def publish(cli, site):
    """Drafts the project p from the first file and loads each. Gives the Dublin Core by key, less the defaults."""

    def draft_and_load(*paths):
        assert cli("new", "p", paths[0], *DEFAULTS).status == 0
        for path in paths:
            assert Site(site).load("p", [path]).rejected == 0
        with viewing(site) as catalogue:
            return {item.key: own_values(item.dc) for item in catalogue.published("p")}

    return draft_and_load


def own_values(dc):
    return {element: values for element, values in dc.items() if values != ["default"]}


def answers(site, query):
    return sorted(tuple(cell.text for cell in row) for row in Site(site).query(query).rows)


@pytest.mark.parametrize("name", STANDARDS)
def test_the_examples_pass_and_nothing_private_is_in_their_graph(cli, name):
    assert cli("test", name).status == 0
    assert "PRIVATE" in examples(name, "records.xml").read_text(encoding="utf-8")
    graph = cli("convert", name, examples(name, "records.xml"), "--to", "ntriples").out
    assert "dc/terms/license" in graph
    assert "PRIVATE" not in graph


@pytest.mark.parametrize("name", STANDARDS)
def test_every_term_is_labelled_in_both_languages(name):
    vocabulary = Project.find(name).vocabulary
    for term in (term for term in vocabulary.terms if term.startswith(f"{BASE}ns/")):
        labels = vocabulary.values(term, "http://www.w3.org/2000/01/rdf-schema#label")
        assert {label.rpartition("@")[2].lower() for label in labels} >= {"zh-hant", "en"}, term


@pytest.mark.parametrize(
    ("name", "credits"),
    [
        ("marc21", [("author", "Mackay, George Leslie, 1844-1901"), ("editor", "Macdonald, J. A.")]),
        ("mods", [("author", "Davidson, James W."), ("distributor", "Kelly & Walsh")]),
    ],
)
def test_roles_and_authority_iris_are_kept(site, name, credits):
    Site(site).load(name, [examples(name, "records.xml")])
    assert (
        answers(site, "SELECT ?role ?name { [] core:credit [ core:role ?role ; core:agent/rdfs:label ?name ] }")
        == credits
    )

    query = "SELECT ?link { [] dcterms:creator|dcterms:subject ?link FILTER CONTAINS(STR(?link), 'example.org') }"
    assert [link.split("/")[3] for (link,) in answers(site, query)] == ["names", "subjects"]


def test_marc(publish):
    records = publish(CASES / "marc.xml")
    assert records["M1"] == {"title": ["Kites"], "creator": ["Ash, A., 1900-"], "type": ["Text"], "identifier": ["M1"]}
    assert list(records) == ["M1", "M2"]


def test_mods(publish, site):
    assert publish(CASES / "mods.xml")["A1"] == {
        "title": ["The Kite"],
        "creator": ["Ash, A."],
        "subject": ["Toys"],
        "date": ["ca. 1860/1880"],
        "identifier": ["A1"],
        "rights": ["CC0"],
    }
    assert answers(site, "SELECT ?edtf { [] core:key 'A1' ; core:edtf ?edtf }") == [("1860~/1880~",)]
    assert answers(site, "SELECT ?o { ?s ?p ?o FILTER (STR(?o) IN ('dacs', '2017-02-24', 'local', 'use')) }") == []


def test_a_mods_name_may_have_only_a_display_form(publish, tmp_path):
    name = "<name><displayForm>A. Ash</displayForm><role><roleTerm>Photographer</roleTerm></role></name>"
    text = (CASES / "mods.xml").read_text(encoding="utf-8").replace("<originInfo>", f"{name}<originInfo>", 1)
    assert publish(put(tmp_path / "mods.xml", text))["A1"]["creator"] == ["Ash, A.", "A. Ash"]


def test_each_component_is_linked_to_its_parent(publish, site):
    publish(CASES / "ead-nested.xml")
    assert answers(site, "SELECT ?part ?whole { [] dc:title ?part ; dcterms:isPartOf/dc:title ?whole }") == [
        ("Letters", "Kite papers"),
        ("Letters A", "Letters"),
        ("Letters B", "Letters"),
        ("Photos", "Kite papers"),
        ("Photos A", "Photos"),
    ]


def test_what_is_marked_internal_is_nowhere(publish, cli):
    assert sorted(publish(CASES / "ead-internal.xml")) == ["Kite papers", "k1", "k3"]
    everything = cli("export", "--to", "nquads", "--out", "-").out
    assert "Open file" in everything
    assert "STAFF-ONLY" not in everything
    assert "SEALED" not in everything


def test_an_internal_finding_aid_is_withheld_whole(publish):
    assert publish(CASES / "ead-ancestor-internal.xml") == {}


def test_a_saved_feed_keeps_its_identifiers_and_applies_its_deletions(publish):
    assert publish(CASES / "oai-1.xml", CASES / "oai-2.xml") == {
        "oai:x:1": {"title": ["Kite"], "identifier": ["ACC-1", "https://example.org/1"]}
    }


@pytest.mark.parametrize("project", ["folklore", "litienlu", "shanhai"])
def test_our_own_feed_passes_through_unchanged(demo, tmp_path, project):
    feed = tmp_path / "feed.xml"
    feed.write_bytes(demo.get(f"/oai?verb=ListRecords&metadataPrefix=oai_dc&set={project}").data)
    records, result = converted("dublincore", feed)
    assert sorted(records, key=str) == sorted(map(joined, expected(project).values()), key=str)
    assert result.findings == []


#: The first records of the file, model-checked: the start of the title, the creator, the date and the first subject.
BOOKS = [
    ("America without the death penalty : states", None, "2002", "Capital punishment -- United States -- States"),
    ("Imagining Black womanhood : the", "Sears, Stephanie D., 1964-", "2010", "Womanism -- United States"),
    ("Vichy in the tropics : Pétain's", "Jennings, Eric Thomas", "2001", "France -- History -- German occupation"),
    ("The modern revival of gnosticism", "Grimstad, Kirsten J.", "2002", "Mann, Thomas, 1875-1955. Doktor Faustus"),
    ("Dissenters and mavericks", "Sabin, Margery, 1940-", "2002", "English literature -- History and criticism"),
    ("Through a Chinese", "Yang, Kathleen", "2010", "Wang, Chi-chʻien -- Art collections -- Catalogs"),
    ("Reinventing the South", "Winchell, Mark Royden, 1948-", "2006", "American literature -- Southern States"),
    ("Catholic and French forever", "Byrnes, Joseph F., 1939-", "2005", "Catholic Church -- France"),
    ("The new public diplomacy", None, "2005", "International relations"),
    ("Handbook of assessment", None, "2007", "People with mental disabilities"),
    ("Minstrelsy and murder", "Silver, Andrew", "2006", "American wit and humor"),
    ("Edmund Booth : deaf pioneer", "Lang, Harry G.", "2004", "Booth, Edmund, 1810-1905"),
    ("Scepticism, knowledge", "Koethe, John, 1945-", "2005", "Skepticism"),
    ("Babel", "Hamby, Barbara, 1952-", "2004", ""),
    ("The presence of Teotihuacan", "Filini, Agapi", "2004", "Indians of Mexico -- Mexico -- Michoacán de Ocampo"),
    ("The dialogue of earth and sky", "Knab, T. J.", "2004", "Aztecs -- Religion"),
    ("Families coping with mental illness", "Kawanishi, Yuko, 1957-", "2006", "Mentally ill -- United States"),
    ("The golden peninsula", "Keyes, Charles F.", "1995", "Ethnology -- Southeast Asia"),
    ("Harlem crossroads", "Blair, Sara", "2007", "American literature -- African American authors"),
    ("Budget estimating relationships", "Hildebrandt, Gregory G.", "2007", "United States. Air Force -- Equipment"),
]


def titled(records, start):
    (record,) = [dc for dc in records.values() if dc["title"][0].startswith(start)]
    return record


def test_a_librarys_marc_file(publish, site):
    records = publish(shared("real/marc/bu_bibs.mrc"))
    assert len(records) == 100
    for title, creator, date, subject in BOOKS:
        dc = titled(records, title)
        assert (dc.get("creator"), dc["date"]) == (creator and [creator], [date])
        assert dc.get("subject", [""])[0].startswith(subject)

    for dc in records.values():
        assert 1900 < int(*dc["date"]) < 2020
        assert not any(value[-1] in "/:;,=" for element in dc if element != "description" for value in dc[element])
    assert answers(site, "SELECT ?o { ?s ?p ?o FILTER (STR(?o) IN ('BOSS', 'mugar', '.b24545132')) }") == []
    query = "SELECT ?title { [] dcterms:creator <http://id.loc.gov/authorities/names/n2010004830> ; dc:title ?title }"
    assert [title[:9] for (title,) in answers(site, query)] == ["Imagining"]


def test_a_librarys_mods_file(publish, site):
    blueprint, receipt, newsletter = publish(shared("real/mods/example.xml")).values()
    assert blueprint["title"] + blueprint["creator"] == ["Fire Line System", "J.R. Clancy (Firm)"]
    assert (blueprint["date"], blueprint["subject"][0]) == (["1966-12-08"], "Concert halls")
    assert (receipt["subject"], receipt.get("date")) == (["Taxes", "Tax payers", "Tax collection"], None)
    assert newsletter["creator"] + newsletter["contributor"] == ["Broward NOW", "Loss, Florence"]
    assert len(answers(site, "SELECT ?record { ?record dcterms:license ?licence }")) == 3


#: Model-checked: the start of each title, and its first date.
PAPERS = {
    "Alpha Omega Alpha Archives": "1894-1992",
    "Series I:": "1902-1976",
    '"A brief account': "ca. 1967",
    "Statements of purpose": "c.1902",
    "Constitution - notes": "c.1902-1903",
    "The constitution of": "1904",
    "History and constitution": "1913-1960, n.d.",
    "Constitution amendments": "n.d.",
    "Articles of incorporation": "1903",
    "Amendments to articles": "1960",
    "Dr. Root and L.": "1903-1952",
    "Plans for Alpha": "c.1903",
    "Organizational chart": "c.1910",
    "General announcements": "1909-1967",
    "Series II:": "1902-1973",
    "Series III:": "1894-1992",
    "Series IV:": "1896-1972",
    "Series V:": "1905-1973",
    "Series VI:": "1916-1967",
    "Series VII:": "1924-1955",
}


def test_a_librarys_finding_aid(publish, site):
    records = publish(shared("real/ead/alphaomegaalpha.xml"))
    assert len(records) == 1 + 38
    assert len(answers(site, "SELECT ?part { ?part dcterms:isPartOf/dc:title ?whole }")) == 38
    assert {title: titled(records, title)["date"][0] for title in PAPERS} == PAPERS
    assert {dc["publisher"][0] for dc in records.values()} == {"1118 Badger Vine Special Collections"}
    assert titled(records, "Dr. Root and L.")["creator"] == ["Root, William Webster, 1867-1932", "Higgins, L. Raymond"]
    assert titled(records, "Alpha Omega Alpha Archives")["subject"][:3] == ["Societies", "Fraternizing", "Medicine"]


def test_a_librarys_internal_finding_aid():
    records, result = converted("ead", shared("real/ead/m0198_from_ASpace.xml"))
    assert (records, result.withheld) == ([], 1 + 6)


def test_marcs_coded_dates_and_languages(publish, tmp_path):
    def record(dates, more=""):
        fixed = f'<controlfield tag="001">{dates}</controlfield><controlfield tag="008">850101{dates}</controlfield>'
        return f"<record>{fixed}{field('245', 'a', 'Kites')}{more}</record>"

    def field(tag, code, text):
        return f'<datafield tag="{tag}"><subfield code="{code}">{text}</subfield></datafield>'

    years = {"q19001950": "ca. 1900/1950", "i19001950": "1900/1950", "c19909999": "1990/..", "r19901850": "1990"}
    stated = record("m19011902", field("260", "c", "1901") + field("041", "a", "engfreger"))
    records = publish(put(tmp_path / "in.xml", f"<collection>{''.join(map(record, years))}{stated}</collection>"))
    assert {key: records[key]["date"] for key in years} == {key: [date] for key, date in years.items()}
    assert (records["m19011902"]["date"], records["m19011902"]["language"]) == (["1901"], ["eng", "fre", "ger"])


def test_a_mods_note_for_staff_is_private(publish, tmp_path):
    notes = '<note displayLabel="Staff Only">SECRET</note><note displayLabel="Inscription">To Ash</note>'
    text = (CASES / "mods.xml").read_text(encoding="utf-8").replace("<originInfo>", f"{notes}<originInfo>", 1)
    assert publish(put(tmp_path / "mods.xml", text))["A1"]["description"] == ["To Ash"]


def finding_aid(tmp_path, description):
    did = f"<did><unitid>A</unitid><unittitle>Papers</unittitle>{description}</did>"
    return put(tmp_path / "ead.xml", f"<ead><archdesc>{did}</archdesc></ead>")


def test_a_donor_is_no_creator(publish, cli, tmp_path):
    names = """<origination label="Donor"><persname>SECRET</persname></origination>
        <origination><persname>Ash</persname><persname role="dnr">SECRET</persname></origination>"""
    assert publish(finding_aid(tmp_path, names))["A"]["creator"] == ["Ash"]
    assert "SECRET" not in cli("export", "--to", "nquads", "--out", "-").out


def test_an_ead3_date_may_have_only_its_standard_form(publish, tmp_path):
    span = '<daterange><fromdate standarddate="1900"/><todate standarddate="1950"/></daterange>'
    records = publish(finding_aid(tmp_path, f"<unitdatestructured>{span}</unitdatestructured>"))
    assert records["A"]["date"] == ["1900/1950"]


def test_the_day_of_scanning_does_not_date_a_mods_record(publish, tmp_path):
    made = "<originInfo><dateIssued>1896</dateIssued></originInfo>"
    scanned = '<originInfo eventType="digitization"><dateCreated>2015</dateCreated></originInfo>'
    title = "<titleInfo><title>Kite</title></titleInfo>"
    xml = f'<mods xmlns="http://www.loc.gov/mods/v3" ID="m">{title}{made}{scanned}</mods>'
    assert publish(put(tmp_path / "in.xml", xml))["m"]["date"] == ["1896"]


@pytest.mark.parametrize(("statuses", "titles"), [("ndn", [["Kite 2"]]), ("dnd", [])])
def test_a_marc_record_ends_as_the_file_last_has_it(publish, tmp_path, statuses, titles):
    records = [
        f'<record><leader>00000{status}am a2200000 a 4500</leader><controlfield tag="001">M1</controlfield>'
        f'<datafield tag="245"><subfield code="a">Kite {number}</subfield></datafield></record>\n'
        for number, status in enumerate(statuses)
    ]
    xml = f'<collection xmlns="http://www.loc.gov/MARC21/slim">{"".join(records)}</collection>'
    assert [dc["title"] for dc in publish(put(tmp_path / "in.xml", xml)).values()] == titles
