"""Which columns feed which fields."""

import pytest
from support.samples import converted
from support.tiny import CASES, convert, define

from duizhao import DuizhaoError
from duizhao.model import Column, pack_layout
from duizhao.project import Project

NOTES = '[fields.notes]\ncolumn = "備註"\n'


def bound(site, toml, *names, nested=False):
    """Each bound field's positions. A name's levels are parted by `>`."""
    define(site, toml)
    paths = [tuple(name.split(">")) for name in names]
    layout = pack_layout(Column(path, (1,) * len(path) if nested else ()) for path in paths)
    return {field.name: found for field, found in Project.find("p", site).headers.bind(layout).positions.items()}


@pytest.mark.parametrize(
    ("names", "positions"),
    [
        (["備註 Notes"], [0]),
        (["備註 Notes", "備註 notes"], [0, 1]),
        (["其他>備註"], [0]),
        (["備註 (internal only)", "備註"], [1]),
        (["備註 Notes", "備註 (for Ann)"], None),
        (["公開>備註", "內部>備註"], None),
        (["備註 Notes", "其他>備註"], None),
        (["備註 (internal only)"], None),
        (["內部>備註"], None),
        (["Staff use>備註"], None),
        (["捐贈者-備註"], None),
    ],
)
def test_a_column_that_only_resembles_a_field_is_bound_if_nothing_speaks_against_it(site, names, positions):
    assert bound(site, NOTES, *names).get("notes") == positions


@pytest.mark.parametrize("private", ["建檔-人員", "建檔/人員", "建檔"])
def test_the_heading_of_a_private_field_is_private(site, private):
    toml = f'{NOTES}[fields.who]\ncolumn = "{private}"\nprivate = true'
    assert "notes" not in bound(site, toml, "建檔 Entry>備註")


def test_an_alias_settles_a_doubt(site):
    assert bound(site, f'{NOTES}aliases = "公開/備註"', "公開>備註", "內部>備註") == {"notes": [0]}


def test_joined_levels_match_in_either_language_and_declared_headings_are_dropped(site):
    toml = 'headings = ["規格 P1"]\n[fields.x]\ncolumn = "格式-聲音"'
    assert bound(site, toml, "格式 Format-聲音 Sound") == {"x": [0]}
    assert bound(site, toml, "規格 P1-格式-聲音") == {"x": [0]}
    assert bound(site, toml, "規格 P1>格式-聲音", nested=True) == {"x": [0]}
    assert bound(site, toml, "別的>格式-聲音", nested=True) == {}


@pytest.mark.parametrize(
    "table",
    [
        "id,title,備註 Notes,備註 (internal only)\nA,t,Zone,Ztwo\n",
        "id,title,公開,內部\n,,備註,備註\nA,t,Zone,Ztwo\n",
        "公開,,,內部\nid,title,備註,備註\nA,t,Zone,Ztwo\n",
    ],
)
def test_rival_columns_are_not_published_and_the_message_says_so(site, table):
    define(site, f'unknown = "ignore"\n{NOTES}')
    result = convert(site, table)
    assert result.published == 1
    assert "Z" not in result.text
    assert ["so none of them is published" in finding.message for finding in result.findings] == [True, True]


def test_a_doubtful_column_decides_no_privacy_test(site):
    define(site, f'{NOTES}[[withhold]]\nfield = "notes"\nis = "no"')
    with pytest.raises(DuizhaoError, match='no column "備註", which the rule that withholds'):
        convert(site, "id,title,備註 Notes,備註 Other\nA,t,yes,no\n")


def test_shanhais_cataloguing_date_is_not_the_events():
    (record,), _ = converted("shanhai", CASES / "privacy" / "shanhai-private-leaf.csv")
    assert "2010" not in str(record)
