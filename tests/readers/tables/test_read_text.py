"""CSV and TSV as people save them."""

import csv
import tempfile
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.reading import opened
from support.samples import SHARE, as_csv, converted, costume, examples, expected, grid, joined, write
from support.tiny import CASES

from duizhao import DuizhaoError
from duizhao.readers import ReadOptions, Source, read

HEADER, *ROWS = grid("lanyang")
CLEAN = [joined(dc) for dc in expected("lanyang").values()]


def saved(tmp_path, data, name="in.csv"):
    (tmp_path / name).write_bytes(data if isinstance(data, bytes) else data.encode())
    return tmp_path / name


@pytest.mark.parametrize(
    ("encoding", "text"),
    [
        ("utf-8-sig", "猪𠀀"), ("utf-16", "猪𠀀"), ("utf-16-le", "猪"), ("utf-16-be", "猪"), ("cp950", "嫺碁裏許功蓋"),
        ("big5hkscs", "嘅𨋢"), ("gb18030", "猪𠀀"),
    ],
)  # fmt: skip
def test_encodings_are_found(tmp_path, encoding, text):
    path = saved(tmp_path, as_csv([HEADER, costume("A", role=text)]).encode(encoding))
    assert converted("lanyang", path)[0][0]["subject"] == text


def test_windows_1252(tmp_path):
    path = saved(tmp_path, "id,title\n1,Café de Montréal – “été”\n".encode("cp1252"))
    assert [row.values for row in read(Source(path))] == [["1", "Café de Montréal – “été”"]]


def test_a_doubtful_encoding_is_asked_for(tmp_path):
    path = saved(tmp_path, "id,title\n1,亦\n".encode("big5"))
    with pytest.raises(DuizhaoError, match=r"line 2: .*--encoding big5"):
        list(read(Source(path)))
    assert next(read(Source(path, ReadOptions(encoding="big5")))).values == ["1", "亦"]


def test_one_bad_byte_does_not_make_utf8_something_else(tmp_path):
    with pytest.raises(DuizhaoError, match="line 4: the file is UTF-8, but this line is not"):
        converted("lanyang", saved(tmp_path, examples("lanyang").read_bytes() + b"\xff\n"))


@settings(max_examples=40)
@given(
    order=st.permutations(range(len(HEADER))),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "gb18030"]),
    delimiter=st.sampled_from(",\t;"),
    ending=st.sampled_from(["\n", "\r\n", "\r"]),
    above=st.sampled_from([[], [["蘭陽舞蹈團藏品清冊"], []], [["匯出日期", "2011/1/1"]]]),
    spell=st.sampled_from(
        [str, str.upper, " {}\u3000".format, lambda name: name.replace("(", "（").replace("r", "ｒ")]
    ),
    pad=st.sampled_from(["{}", " {}\xa0", "\u3000{}"]),
    hint=st.booleans(),
)
@pytest.mark.slow
def test_however_it_is_saved_it_reads_the_same(order, encoding, delimiter, ending, above, spell, pad, hint):
    rows = [[change(cells[i]) for i in order] for change, cells in [(spell, HEADER), *((pad.format, r) for r in ROWS)]]
    text = as_csv([*above, *rows[:2], [""] * 5, rows[2], []], delimiter=delimiter, lineterminator=ending)
    with tempfile.TemporaryDirectory() as folder:
        path = saved(Path(folder), (f"sep={delimiter}{ending}" * hint + text).encode(encoding))
        records, result = converted("lanyang", path)
    assert (records, result.findings) == (CLEAN, [])


@given(st.lists(st.tuples(*[st.text('a戲,;\t"\r\n \\', max_size=6)] * 2), min_size=1, max_size=5))
def test_any_cell_survives(cells):
    rows = [[f"row {number}", *pair] for number, pair in enumerate(cells)]
    with tempfile.TemporaryDirectory() as folder:
        path = saved(Path(folder), as_csv([["id", "one", "two"], *rows], quoting=csv.QUOTE_ALL))
        assert [row.values for row in read(Source(path))] == rows


def test_a_two_row_header_with_merged_cells(tmp_path):
    header, *rows = grid("litienlu")
    groups, names = zip(*(([*name.split("-"), ""])[:2] for name in header), strict=True)
    upper = [group if i == 0 or group != groups[i - 1] else "" for i, group in enumerate(groups)]
    records, result = converted("litienlu", write(tmp_path / "in.csv", [["清冊"], upper, names, *rows], None))
    assert (records, result.findings) == ([joined(dc) for dc in expected("litienlu").values()], [])


@pytest.mark.parametrize("half", [0, 1])
def test_either_half_of_a_bilingual_header(tmp_path, half):
    header, *rows = grid("utheatre")
    halved = [name if name.startswith("單位") else name.split(" ", 1)[-half] for name in header]
    records, result = converted("utheatre", write(tmp_path / "in.csv", [halved, *rows], None))
    assert (records, result.findings) == ([joined(dc) for dc in expected("utheatre").values()], [])


def test_unknown_and_unnamed_columns_get_one_warning_each(tmp_path):
    header = [name.replace("keywords", "keywrods") for name in HEADER]
    rows = [[*header, "", ""], *([*cells, "", "stray"] for cells in ROWS)]
    records, result = converted("lanyang", write(tmp_path / "in.csv", rows, None))
    unnamed, unknown = result.findings
    assert (records, unnamed.cause) == (CLEAN, "unnamed column")
    assert unknown.message.endswith('Did you mean "keywords"?')


@pytest.mark.parametrize(("column", "need"), [("典藏品代碼", "the key"), ("role", "dc:subject"), (SHARE, "withholds")])
def test_a_column_that_cannot_be_done_without_stops_the_load(tmp_path, column, need):
    rows = [[c for c, name in zip(cells, HEADER, strict=True) if name != column] for cells in [HEADER, *ROWS]]
    with pytest.raises(DuizhaoError, match=f"row 1: no column .*{need}"):
        converted("lanyang", write(tmp_path / "in.csv", rows, None))


def test_a_shifted_row_is_not_published_and_an_open_quote_stops_all(tmp_path):
    records, result = converted("lanyang", write(tmp_path / "in.csv", [[*ROWS[0], "spill"], ROWS[1]]))
    assert (records, result.rejected) == (CLEAN[1:], 1)
    with pytest.raises(DuizhaoError, match=r"row 3 \(line 3\): a quotation mark is unclosed"):
        converted("lanyang", saved(tmp_path, as_csv([HEADER, ROWS[0]]) + '"' + as_csv(ROWS[1:])))


def test_cleaning(tmp_path):
    (record,), result = converted(
        "lanyang", write(tmp_path / "in.csv", [costume("007", role="e\u0301\x0b\0\ufa0c，！")])
    )
    assert (record["identifier"], record["subject"]) == ("007", "é\ufa0c，！")
    assert [(f.cause, f.columns) for f in result.findings] == [("forbidden character", ("role",))]


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: "", "is empty"),
        (lambda: "%PDF-1.7", "is not CSV"),
        (lambda: "a,b\n1," + "x" * 1_000_002, "limit of 1,000,000 characters"),
        (lambda: ",".join(f"c{n}" for n in range(2001)), "limit of 2,000 columns"),
    ],
)
def test_refusals(tmp_path, make, words):
    with pytest.raises(DuizhaoError, match=words):
        list(read(Source(saved(tmp_path, make()))))


@pytest.mark.parametrize(
    ("name", "row", "title"), [("big5-eudc", 3, "王\ue000明的照片"), ("big5-eudc3", 2, "王\ueeb8明的照片")]
)
def test_a_user_defined_big5_character_is_kept_and_pointed_out(name, row, title):
    records, result = converted("utheatre", CASES / "files" / f"{name}.csv")
    assert [record["title"] for record in records] == ["撒古流‧巴瓦瓦隆 1960～1970", title][-len(records) :]
    assert [(f.cause, f.place.row, f.columns) for f in result.findings] == [("user-defined character", row, ("名稱",))]


def test_shift_jis():
    assert opened(CASES / "files" / "sjis.csv").cells[0][0] == "Title=台湾の人形劇について"


def test_a_row_may_end_with_a_separator_for_every_column_of_a_sheet(tmp_path):
    path = saved(tmp_path, "".join(line + "," * 16_382 + "\n" for line in ("id,title", "A1,Kite")))
    assert opened(path).cells == [["id=A1", "title=Kite"]]
