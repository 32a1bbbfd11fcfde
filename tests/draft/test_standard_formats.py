"""A draft of a standard format starts from its bundled crosswalk."""

import pytest
from support.drafts import DEFAULTS, drafted, rdf, table
from support.samples import ROOT, edit, put

from duizhao import Choices, DuizhaoError, Site

pytestmark = pytest.mark.slow

MARC = """<collection xmlns="http://www.loc.gov/MARC21/slim"><record>
<leader>00000nam a2200000 a 4500</leader><controlfield tag="001">M1</controlfield>
<datafield tag="245" ind1="1" ind2="0"><subfield code="a">Kites /</subfield></datafield>
<datafield tag="520" ind1=" " ind2=" "><subfield code="a">SUMMARY</subfield></datafield>
<datafield tag="650" ind1=" " ind2="0"><subfield code="a">Toys.</subfield></datafield>
<datafield tag="949" ind1=" " ind2=" "><subfield code="a">LOCAL</subfield></datafield>
</record></collection>"""
EAD = """<ead><eadheader><eadid>e</eadid></eadheader><archdesc level="fonds">
<did><unittitle>Papers</unittitle><repository>Town archives</repository></did>
<scopecontent><p>SUMMARY</p></scopecontent><controlaccess><persname>PERSON</persname></controlaccess>
<dsc><c id="k1"><did><unittitle>Letters</unittitle></did></c></dsc></archdesc></ead>"""


@pytest.fixture
def marc(tmp_path):
    return put(tmp_path / "in.xml", MARC)


@pytest.mark.parametrize("name", ["marc21", "unimarc", "mods", "ead", "dublincore"])
def test_each_format_is_recognised_and_may_lend_its_name(site, name):
    draft = Site(site).new(name, ROOT / "mappings" / name / "examples/records.xml")
    assert any("starts as a copy of that crosswalk" in note for note in draft.notes)
    assert draft.elements["title"] != []
    assert (Site(site).test(name)[0].failures) == ([])


def test_a_default_fills_only_what_the_crosswalk_leaves_empty(site, marc):
    record = drafted(site, marc, default=DEFAULTS | {"subject": "none", "rights": "CC0"})["M1"]
    assert (record["title"], record["subject"], record["rights"]) == (["Kites"], ["Toys"], ["CC0"])
    assert "LOCAL" not in rdf(site, marc)


def test_map_replaces_the_crosswalks_rules_and_edits_outlast_force(site, marc):
    drafted(site, marc)
    edit(site / "mappings/p/title.rq", "dc:title ?value .", 'dc:title ?value, "edited" .')
    record = drafted(site, marc, force=True, map={"subject": ["949$a"]}, unmap=["description"])["M1"]
    assert (sorted(record["title"]), record["subject"]) == (["Kites", "edited"], ["LOCAL"])
    assert "description" not in record


@pytest.mark.parametrize(
    ("text", "name"),
    [(MARC, "summary"), (MARC, "520"), (MARC, "520$a"), (EAD, "scopecontent"), (EAD, "scopecontent/p")],
    ids=lambda value: value[:14],
)
def test_private_takes_a_field_by_any_of_its_names(site, tmp_path, text, name):
    path = put(tmp_path / "in.xml", text)
    assert "rejected" not in drafted(site, path, private=[name]).values()
    assert "SUMMARY" not in rdf(site, path)


def test_private_takes_one_of_the_elements_that_a_field_gathers(site, tmp_path):
    path = put(tmp_path / "in.xml", EAD)
    drafted(site, path, private=["persname"])
    assert "SUMMARY" in rdf(site, path)
    assert "PERSON" not in rdf(site, path)


@pytest.mark.parametrize("name", ["marc21", "unimarc", "mods", "ead", "dublincore"])
def test_only_mapped_leaves_the_dublin_core_whole(site, name):
    path = ROOT / "mappings" / name / "examples/records.xml"
    assert drafted(site, path) == drafted(site, path, force=True, only_mapped=True)


def test_a_link_rule_on_a_private_field_is_set_aside(site, marc):
    drafted(site, marc)
    assert drafted(site, marc, force=True, private=["creatorRoleCode"])["M1"]["title"] == ["Kites"]
    assert [path.name for path in (site / "mappings/p/links").iterdir()] == ["roles.rq.private"]


def test_withhold_takes_a_local_field(site, marc):
    assert drafted(site, marc, withhold={"949$a": ["LOCAL"]}) == {"M1": "withheld"}


def test_what_is_inherited_counts_as_filled(site, tmp_path):
    assert "publisher" not in Site(site).new("p", put(tmp_path / "in.xml", EAD)).gaps


def test_force_does_not_change_a_projects_format(site, marc, tmp_path):
    drafted(site, table(tmp_path, "id¦title\nA1¦Kite"))
    with pytest.raises(DuizhaoError, match="under another name"):
        Site(site).new("p", marc, Choices(force=True))


@pytest.mark.parametrize(
    ("root", "field"), [("dublin_core", "dcvalue"), ('dim xmlns="http://www.dspace.org/xmlns/dspace/dim"', "field")]
)
def test_dspace_names_its_fields_by_attributes(site, tmp_path, root, field):
    values = {
        "title.none": "Kite",
        "contributor.author": "Ash",
        "date.accessioned": "2020-01-01",
        "date.issued": "1950",
        "identifier.issn": "1234-5678",
        "identifier.uri": "http://example.org/1",
        "description.provenance": "Submitted by SECRET",
    }
    cell = '<{0} element="{1}" qualifier="{2}">{3}</{0}>'
    fields = "".join(cell.format(field, *name.split("."), value) for name, value in values.items())
    path = put(tmp_path / "item.xml", f"<{root}>{fields}</{root.split()[0]}>")

    record = drafted(site, path)["http://example.org/1"]
    assert (record["title"], record["creator"], record["date"]) == (["Kite"], ["Ash"], ["1950"])
    assert "SECRET" not in rdf(site, path)
