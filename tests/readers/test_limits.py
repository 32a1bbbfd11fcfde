"""Limits act while a file is read, before it can fill the memory."""

import json
import subprocess
import sys

import pytest
from support.reading import opened
from support.samples import put
from support.tiny import CASES

from duizhao import DuizhaoError
from duizhao.readers.trees import json_stream

MILLIONS = 3_000_000
READ_UNDER_A_CAP = """
import resource, sys
from pathlib import Path
from duizhao.errors import DuizhaoError
from duizhao.readers import Source, read

resource.setrlimit(resource.RLIMIT_DATA, (600 << 20, 600 << 20))
for path in sys.argv[1:]:
    try:
        print(len(list(read(Source(Path(path))))))
    except DuizhaoError as error:
        print(error.message.arguments["problem"].split(".")[0])
"""


@pytest.mark.skipif(sys.platform != "linux", reason="the cap on memory is Linux's")
@pytest.mark.slow
def test_enormous_records_are_refused_and_stray_cells_read_in_little_memory(tmp_path):
    record = '{"id": "A1", "v": [' + '"ab",' * MILLIONS + '"ab"]}'
    files = {
        "in.xml": "<list><r><id>A1</id>" + "<v>ab</v>" * MILLIONS + "</r></list>",
        "list.json": f"[{record}]",
        "lone.json": record,
        "in.jsonl": record,
        "in.csv": "id,title\n" + ("A1" + "," * 10_000_000 + "\n") * 3,
    }
    paths = [*(put(tmp_path / name, text) for name, text in files.items()), CASES / "files" / "stray-BE1048576.xlsx"]
    done = subprocess.run([sys.executable, "-c", READ_UNDER_A_CAP, *paths], capture_output=True, text=True)
    expected = [*["over the limit of 50,000 values in a record"] * 4, "over the limit of 2,000 columns", "1"]
    assert done.stdout.splitlines() == expected, done.stderr


@pytest.fixture
def small_window(monkeypatch):
    """Makes a file of a few lines as hard to hold as one of many megabytes."""
    monkeypatch.setattr(json_stream, "MAX_JSON_RECORD", 60)


@pytest.mark.parametrize(
    "wrap", [list, lambda records: {"n": 1, "data": {"items": records, "end": [1.50]}}], ids=["list", "wrapped"]
)
@pytest.mark.parametrize("indent", [None, 1])
def test_json_is_read_a_record_at_a_time(tmp_path, small_window, wrap, indent):
    records = [{"id": number, "t": "風" * (number % 9 + 1)} for number in range(40)]
    found = opened(put(tmp_path / "in.json", json.dumps(wrap(records), indent=indent, ensure_ascii=False)))
    assert found.cells == [[f"id={record['id']}", f"t={record['t']}"] for record in records]


@pytest.mark.parametrize(
    ("ending", "words"),
    [
        ('{"id": }]', "line 31: not valid JSON at column 8"),
        ('{"id": 1}', "line 31: not valid"),
        ("{}] x", "Extra data"),
    ],
)
def test_a_fault_far_into_json_is_placed(tmp_path, small_window, ending, words):
    with pytest.raises(DuizhaoError, match=words):
        opened(put(tmp_path / "in.json", "[" + '{"id": 1},\n' * 30 + ending))
