"""Many ways of marking a record in a first file, and many ordinary columns that only resemble a mark."""

import json
from contextlib import closing

import pytest
from support.drafts import CASES, DEFAULTS, table
from support.samples import put

from duizhao import Choices, ReadOptions
from duizhao.draft import compile_plan, profile_files, propose
from duizhao.model import Progress
from duizhao.pipeline import privacy
from duizhao.pipeline.cells import Cells
from duizhao.pipeline.intake.records import Intake
from duizhao.pipeline.privacy.signs import is_closed_name


def cases(name):
    """Return the lines of a file of cases. Only every fourth is among the quick tests."""
    lines = (CASES / "privacy" / name).read_text("utf-8").splitlines()[1:]
    return [pytest.param(*line.split("¦"), marks=[pytest.mark.slow] if n % 4 else []) for n, line in enumerate(lines)]


def hidden_in(file):
    """Return the keys of the records that a draft of the file hides, in whole or in part."""
    plan = propose("p", profile_files([file], ReadOptions()), Choices(default=DEFAULTS))
    project = compile_plan(None, plan)
    with closing(Intake(project)) as intake:
        intake.read([file], ReadOptions(), Progress())
        screened = {record.key: privacy.screen(project, record, Cells(project, record)) for record in intake.records()}
    assert list(screened) == ["A1", "A2", "A3"]
    return [key for key, screening in screened.items() if screening.withheld or screening.hidden]


def column(tmp_path, header, first, second, third):
    return table(tmp_path, f"id¦title¦{header}\nA1¦Kite¦{first}\nA2¦Fan¦{second}\nA3¦Top¦{third}")


@pytest.mark.parametrize(("header", "usual", "marked"), cases("marked.txt"))
def test_only_the_marked_record_is_hidden(tmp_path, header, usual, marked):
    assert hidden_in(column(tmp_path, header, usual, usual, marked)) == ["A3"]


@pytest.mark.parametrize(("header", "first", "second", "third"), cases("ordinary.txt"))
def test_an_ordinary_column_hides_nothing(tmp_path, header, first, second, third):
    assert hidden_in(column(tmp_path, header, first, second, third)) == []


@pytest.mark.parametrize(
    ("usual", "marked"),
    [
        ({"access": {"value": "open"}}, {"access": {"value": "campus"}}),
        ({"visibility": {"id": 1, "label": "Public"}}, {"visibility": {"id": 2, "label": "Members"}}),
        ({}, {"embargo": {"until": "2990-01-01"}}),
        ({}, {"notes": [{"text": "家屬反對公開"}]}),
    ],
)
def test_a_mark_one_level_down_in_json(tmp_path, usual, marked):
    records = [{"id": f"A{n}", "title": f"Kite {n}", **more} for n, more in enumerate([usual, usual, marked], 1)]
    assert hidden_in(put(tmp_path / "a.json", json.dumps(records))) == ["A3"]


@pytest.mark.parametrize(
    ("usual", "marked"),
    [("<r>", '<r audience="internal">'), ('<r><access type="open"/>', '<r><access type="staff"/>')],
)
def test_a_mark_in_an_attribute(tmp_path, usual, marked):
    records = (f"{start}<id>A{n}</id><title>Kite {n}</title></r>" for n, start in enumerate([usual, usual, marked], 1))
    assert hidden_in(put(tmp_path / "a.xml", f"<all>{''.join(records)}</all>")) == ["A3"]


@pytest.mark.parametrize("name", ["Restricted items", "private_files", "Embargoed 2025", "待授權", "do-not-publish"])
def test_a_closed_name(name):
    assert is_closed_name(name)


@pytest.mark.parametrize("name", ["Sheet1", "Private collection", "items", "密宗法器", "2025", "online"])
def test_an_ordinary_name(name):
    assert not is_closed_name(name)


@pytest.mark.parametrize(("folder", "hidden"), [("do not publish", 3), ("what we do not publish and what we do", 0)])
def test_the_folder_around_a_file_must_say_nothing_else(tmp_path, folder, hidden):
    (tmp_path / folder).mkdir()
    assert len(hidden_in(column(tmp_path / folder, "colour", "red", "red", "blue"))) == hidden
