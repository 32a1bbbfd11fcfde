"""Rows that parse but are out of order, and columns that only look private."""

import pytest
from support.samples import put

from duizhao.readers import ReadOptions, open_sources, read
from duizhao.readers.source import Roles

HEADER = "id,title,phone,state,note\n"
GUARDED = Roles(private=frozenset({"phone"}))


def loaded(path, roles=GUARDED):
    """The keys of the rows with a fault, and the causes of the warnings."""
    names = HEADER.strip().split(",")
    with open_sources([path], ReadOptions(), lambda c: c.name if c.name in names else None, roles) as (source,):
        return [row.values[0] for row in read(source) if row.fault], [w.cause for w in source.warnings]


@pytest.mark.parametrize(("header_end", "end"), [("", ""), ("", ","), (",", ",")])
def test_a_row_longer_than_the_others_is_doubted(tmp_path, header_end, end):
    text = f"{HEADER.strip()}{header_end}\nA,Drum,1,ok,n{end}\nB,Kite, red,2,secret,{end}\nC,Fan,3,ok,{end}\n"
    path = put(tmp_path / "a.csv", text)
    assert loaded(path) == (["B"], [])
    assert loaded(path, Roles()) == ([], ["damaged row"])


@pytest.mark.parametrize(
    "rows",
    [
        'A,T,"8 inch,ok,n\nB,T,2,secret,n\nC,T,size 5",ok,n',
        'A,T,"8 inch,secret,n\nB,T,size 5",ok,n',
        'A,"Kite,1,ok,n\r\nB,T,2,secret,n\r\nC,T,3,ok,size 5"',
    ],
)
def test_a_stray_quote_that_swallows_rows_rejects(tmp_path, rows):
    assert loaded(put(tmp_path / "a.csv", f"{HEADER}{rows}\nZ,T,1,ok,n\n"), Roles())[0] == ["A"]


@pytest.mark.parametrize(
    "rows",
    [
        "A,T,1,ok,n,\nB,T,2,ok,,\nC,T,3,ok,n,\nD,T,3,ok,n,\nE,T,4,ok,n",
        'A,T,1,ok,"Colours:\nred, green, blue, black, white"',
        'A,T,1,ok,"1,000 made\n2,000 sold\na,b,c,d,e"',
    ],
)
def test_ordinary_rows_are_not_doubted(tmp_path, rows):
    assert loaded(put(tmp_path / "a.csv", f"{HEADER}{rows}\n")) == ([], [])
