"""Fields told apart by attribute, and parts joined."""

import pytest
from support.samples import put

from duizhao import ReadOptions
from duizhao.model import unpack_layout
from duizhao.readers import Source, read
from duizhao.readers.trees.selectors import Selectors, is_selector
from duizhao.values.text import clean

RECORD = """<list><r>
<id type="doi">10.1/a</id><id type="local">A1</id><id type="doi" invalid="yes">10.1/old</id><id>bare</id>
<name type="personal"><part>Ash</part><part>1900-</part><role><term>Creator</term></role></name>
<name><part>Birch</part><role><term>donor</term></role></name>
<subject><topic>Kites</topic><place>Yilan</place><source>staff</source></subject><subject><topic>Toys</topic></subject>
<access><term>Wind</term><access><term>Paper</term></access></access>
<scope><head>Scope</head><para>One.</para><list><entry>Two.</entry></list></scope>
<note type="staff"><para>SECRET</para></note><note><para>Open</para></note>
</r></list>"""


def fields(tmp_path, *columns, private=()):
    """Each column's values. A column matches a cell whose path it spells, as a project's headers do."""

    def spelling(text):
        return text.replace("/", "")

    def recognise(column):
        return next((name for name in columns if spelling(name) == spelling(column.name)), None)

    (row,) = read(Source(put(tmp_path / "in.xml", RECORD), ReadOptions(record_path="/list/r")))
    layout, values = Selectors({name: name for name in columns}, private, recognise).apply(row.layout, row.values)
    cells = list(zip(unpack_layout(layout), values, strict=True))
    return [[clean(value) for column, value in cells if recognise(column) == name] for name in columns]


@pytest.mark.parametrize(
    ("column", "values"),
    [
        ('id[@type="DOI"]', ["10.1/a", "10.1/old"]),
        ("id[@type='doi'][@invalid!='yes']", ["10.1/a"]),
        ('id[@type!="doi"]', ["A1", "bare"]),
        ("id[@invalid]", ["10.1/old"]),
        ('name[role/term="creator"]/part', ["Ash", "1900-"]),
        ('name/part/join(", ")', ["Ash, 1900-", "Birch"]),
        ('subject/topic|place/join(" -- ")', ["Kites -- Yilan", "Toys"]),
        ("subject/*", ["Kites", "Yilan", "staff", "Toys"]),
        ("access//term", ["Wind", "Paper"]),
        ("scope/text()", ["One.\nTwo."]),
    ],
)
def test_a_selector(tmp_path, column, values):
    assert fields(tmp_path, column) == [values]


def test_each_cell_feeds_the_most_specific_field(tmp_path):
    found = fields(tmp_path, "id", "id[@type]", 'id[@type="doi"][@invalid="yes"]')
    assert found == [["bare"], ["10.1/a", "A1"], ["10.1/old"]]


def test_private_cells_reach_no_public_selector_or_join(tmp_path):
    private = ["id[@invalid]", 'note[@type="staff"]', "subject/source"]
    public = ['id[@type="doi"][@type!="x"]', "note/para", "note/text()", 'subject/*/join("/")']
    found = fields(tmp_path, *public, *private, private=private)
    assert found[:4] == [["10.1/a"], ["Open"], ["Open"], ["Kites/Yilan", "Toys"]]


def test_nor_do_those_of_a_private_field_with_a_plain_path(tmp_path):
    found = fields(tmp_path, "subject/*", "subject/source", private=["subject/source"])
    assert found == [["Kites", "Yilan", "Toys"], ["staff"]]


@pytest.mark.parametrize("column", ["dc.title[en]", "Width [cm]", "http://purl.org/dc/terms/title", "245$a", "name*"])
def test_ordinary_columns_are_no_selectors(column):
    assert not is_selector(column)


def test_a_mistyped_selector_is_refused():
    with pytest.raises(ValueError, match="is not a selector that can be read"):
        Selectors({'id[@type="doi"': "id"}, (), lambda column: None)
