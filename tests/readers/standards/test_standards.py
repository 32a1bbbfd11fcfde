"""MARC, MODS, EAD and OAI-PMH responses, as the readers give them to their crosswalks."""

import pymarc
import pytest
from support.outside import shared
from support.reading import opened
from support.samples import put
from support.tiny import CASES

from duizhao import DuizhaoError
from duizhao.values.notes import note_of

STANDARDS = CASES / "standards"


def packed(title, key=b"M1", status="n", coding=" "):
    """A binary record whose title has exactly these bytes."""
    record = pymarc.Record(leader=f"00000{status}am {coding}2200000 a 4500", to_unicode=False)
    record.add_field(pymarc.RawField("001", data=key))
    record.add_field(pymarc.RawField("245", pymarc.Indicators("1", "0"), [pymarc.Subfield("a", title)]))
    return record.as_marc()


def marc(tmp_path, data, **options):
    (tmp_path / "in.dat").write_bytes(data)
    return opened(tmp_path / "in.dat", **options)


@pytest.mark.parametrize(
    ("name", "standard"), [("marc", "marc"), ("mods", "mods"), ("ead-nested", "ead"), ("oai-1", "dc")]
)
def test_a_standard_is_recognised(name, standard):
    assert opened(STANDARDS / f"{name}.xml").sources[0].standard == standard


def test_binary_marc_gives_what_marcxml_gives(tmp_path):
    binary = b"\r\n".join(record.as_marc() for record in pymarc.parse_xml_to_array(str(STANDARDS / "marc.xml")))
    from_binary, from_xml = marc(tmp_path, binary).cells, opened(STANDARDS / "marc.xml").cells
    assert [cells[2:] for cells in from_binary] == [cells[2:] for cells in from_xml]
    assert {"#id=M1", "leader/06=a", "100/@ind2=#", "245/$a=Kites /"} < set(from_binary[0])


@pytest.mark.parametrize(
    ("title", "coding", "encoding", "text"),
    [
        (b"Caf\xe2e \x1b$1!0#\x1b(B &#x20AC;", " ", "", "Café 七 €"),
        ("風箏".encode(), "a", "", "風箏"),
        ("風箏".encode(), " ", "", "風箏"),
        ("風箏".encode("big5"), " ", "big5", "風箏"),
        ("Café".encode().decode("latin-1").encode(), "a", "", "Café"),
    ],
)
def test_the_encodings_of_marc(tmp_path, title, coding, encoding, text):
    assert marc(tmp_path, packed(title, coding=coding), encoding=encoding).cells[0][-1] == f"245/$a={text}"


def test_a_marc_record_that_cannot_be_read_is_rejected_alone(tmp_path):
    lengthened = packed(b"Kite").replace(b"Kite", b"Red kite")
    found = marc(tmp_path, packed(b"\xff\xfe") + packed(b"Fan").replace(b"\x1e", b"", 1) + lengthened)
    assert [row.fault[:12] for row in found.rows] == ["is neither U", "is not a sou", ""]
    assert (found.cells[2][-1], [w.cause for w in found.warnings]) == ("245/$a=Red kite", ["repaired record"])


def test_a_marc_file_that_is_cut_short_is_refused(tmp_path):
    with pytest.raises(DuizhaoError, match="cut short"):
        marc(tmp_path, packed(b"Kite") + packed(b"Drum")[:-5])


def test_deletions(tmp_path):
    from_marc, from_oai = marc(tmp_path, packed(b"Kite", status="d")), opened(STANDARDS / "oai-2.xml")
    assert [(found.rows, found.sources[0].deletions[0].values[0]) for found in (from_marc, from_oai)] == [
        ([], "M1"),
        ([], "oai:x:2"),
    ]


def test_an_iri_is_noted_only_on_the_heading_that_it_names(tmp_path):
    def field(*subfields):
        inner = "".join(f'<subfield code="{code}">{text}</subfield>' for code, text in subfields)
        return f'<datafield tag="651">{inner}<subfield code="0">(uri)http://example.org/1</subfield></datafield>'

    xml = f"<record>{field(('a', 'Yilan'))}{field(('a', 'Taiwan'), ('x', 'History'))}</record>"
    (row,) = opened(put(tmp_path / "in.xml", xml)).rows
    assert [cell for cell in row.values if note_of(cell, "authority")] == ["Yilan\ufdd1authority=http://example.org/1"]


def test_every_component_of_a_finding_aid_has_its_parent():
    cells = opened(STANDARDS / "ead-nested.xml").cells
    assert [(own[4:], parent[8:]) for own, parent, *_ in cells[1:]] == [
        ("s1", "Kite papers"), ("f1", "s1"), ("f2", "s1"), ("s2", "Kite papers"), ("f3", "s2"),
    ]  # fmt: skip


@pytest.mark.parametrize(
    ("name", "marks"), [("internal", [False, False, True, False]), ("ancestor-internal", [True] * 3)]
)
def test_a_component_is_internal_if_anything_around_it_is(name, marks):
    assert ["@audience=internal" in cells for cells in opened(STANDARDS / f"ead-{name}.xml").cells] == marks


def test_ead3_has_the_columns_of_ead_2002(tmp_path):
    xml = """<ead xmlns="http://ead3.archivists.org/schema/"><control><recordid>MS1</recordid></control><archdesc><did>
        <unittitle><title><part>Kites</part></title> and
            drums</unittitle><origination><persname><part>Ash,</part><part>A.</part></persname></origination>
        <langmaterial>In <language langcode="eng">English</language>.</langmaterial></did>
        <dsc><c01 id="a"><c02><did><unittitle>One</unittitle></did></c02></c01></dsc></archdesc></ead>"""
    collection, _, item = opened(put(tmp_path / "in.xml", xml)).cells
    wanted = {
        "did/unittitle=Kites and drums",
        "did/origination/persname=Ash, A.",
        "did/langmaterial/language/@langcode=eng",
    }
    assert wanted < set(collection)
    assert (item[:2]) == (["#id=MS1-a-1", "#parent=MS1-a"])


def test_a_record_with_fields_around_a_standards_is_plain_xml(tmp_path):
    item = '<item><status>secret</status><dc xmlns:d="http://purl.org/dc/terms/"><d:title>Kite</d:title></dc></item>'
    found = opened(put(tmp_path / "in.xml", f"<list>{item * 2}</list>"))
    assert (found.sources[0].standard, found.cells[0]) == ("", ["status=secret", "dc/title=Kite"])


def test_so_is_a_file_that_only_describes_itself_in_dublin_core(tmp_path):
    about = '<about><title xmlns="http://purl.org/dc/elements/1.1/">Export</title></about>'
    found = opened(put(tmp_path / "in.xml", f"<list>{about}{'<r><id>A1</id><name>Kite</name></r>' * 3}</list>"))
    assert found.cells == [["id=A1", "name=Kite"]] * 3


def test_a_finding_aid_may_use_the_entities_of_its_dtd(tmp_path):
    xml = """<!DOCTYPE ead SYSTEM "ead.dtd" [<!ENTITY reg "Registry">]><ead><archdesc><did>
        <unittitle>Caf&eacute; &amp; &reg; <![CDATA[&eacute;]]></unittitle></did></archdesc></ead>"""
    assert opened(put(tmp_path / "in.xml", xml)).cells[0][1] == "did/unittitle=Café & Registry &eacute;"


@pytest.mark.parametrize(
    ("name", "count"),
    [
        ("marc/bu_bibs.mrc", 100),
        ("ead/alphaomegaalpha.xml", 39),
        ("ead/m0198_from_ASpace.xml", 7),
        ("mods/example.xml", 3),
    ],
)
def test_every_record_of_a_real_file_is_read(name, count):
    found = opened(shared(f"real/{name}"))
    assert (len({cells[0] for cells in found.cells}), [row.fault for row in found.rows if row.fault]) == (count, [])
    assert not any("Ã" in cell or "Ì" in cell for cells in found.cells for cell in cells)


def test_a_level_whose_did_is_internal_takes_its_components_with_it(tmp_path):
    series = '<c><did audience="internal"><unittitle>S</unittitle></did><c><did><unittitle>F</unittitle></did></c></c>'
    found = opened(put(tmp_path / "in.xml", f"<ead><archdesc><did/><dsc>{series}</dsc></archdesc></ead>"))
    assert ["@audience=internal" in cells for cells in found.cells] == [False, True, True]


def test_deletions_that_a_record_path_passes_over_are_counted(tmp_path):
    deletion = '<record><header status="deleted"><identifier>oai:x:9</identifier></header></record></ListRecords>'
    text = (STANDARDS / "oai-1.xml").read_text(encoding="utf-8").replace("</ListRecords>", deletion)
    (warning,) = opened(put(tmp_path / "in.xml", text), record_path="dc").warnings
    assert "marked as deleted" in warning.message
