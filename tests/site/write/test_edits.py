"""An edit to a project's files shows its effect before it takes it."""

import json
import os
import subprocess

import pytest
from support import tiny
from support.gifts import HEADER, Gifts, Listener, gift
from support.samples import edit, put
from support.servers import DUIZHAO

from duizhao import DuizhaoError, Site

pytestmark = pytest.mark.slow

ROWS = [gift("A"), gift("B", anon="yes"), gift("C"), gift("S", status="secret")]


@pytest.fixture
def gifts(site):
    project = Gifts(site)
    project.load(*ROWS)
    return project


@pytest.mark.parametrize("column", ["status", "anon"])
def test_a_renamed_tested_column_needs_its_old_name(cli, gifts, column):
    before = gifts.public()
    edit(gifts.settings, f'column = "{column}"', 'column = "flag"')
    other = gifts.file(gift("D"), header=[name.replace(column, "flag") for name in HEADER])
    for command in (["rebuild"], ["rebuild", "--yes"], ["load", "gifts", other]):
        result = cli(*command)
        assert result.status == 2
        assert f'aliases = ["{column}"]' in result.err

    edit(gifts.settings, 'column = "flag"', f'column = "flag"\naliases = ["{column}"]')
    assert cli("load", "gifts", other).status == 0
    assert {key: text for key, text in gifts.public().items() if key != "D"} == before


def test_a_file_with_every_record_needs_no_old_name(gifts):
    edit(gifts.settings, 'column = "status"', 'column = "flag"')
    result = gifts.load(*ROWS, header=[*HEADER[:-1], "flag"])
    assert result.unchanged == 3
    assert result.withheld == 1
    assert not result.disclosure


def test_a_new_test_on_a_column_that_stored_rows_lack(cli, gifts):
    edit(gifts.settings, "[fields.id]", '[[withhold]]\nfield = "extra"\nis = ["x"]\n[fields.extra]\n[fields.id]')
    result = cli("rebuild")
    assert result.status == 2
    assert 'no column "extra"' in result.err
    assert "aliases" in result.err


def test_a_renamed_key_of_stored_json_is_noticed_too(site, tmp_path):
    gifts = Gifts(site)
    records = [{"id": "A", "title": "Fan"}, {"id": "S", "title": "Kite", "status": "secret"}]
    Site(site).load("gifts", put(tmp_path / "gifts.json", json.dumps(records)))
    edit(gifts.settings, 'column = "status"', 'column = "flag"')
    with pytest.raises(DuizhaoError, match="aliases"):
        Site(site).rebuild()


LIFTINGS = [
    ('is = ["secret"]', 'is = ["secert"]', "1 record that was withheld: S."),
    ("private = true", "", 'the column "phone", which was hidden, in 3 records.'),
    ('is = ["yes"]', 'is = ["y"]', 'the column "donor", which was hidden, in 1 record.'),
]


@pytest.mark.parametrize(("old", "new", "said"), LIFTINGS)
@pytest.mark.parametrize("command", ["load", "rebuild"])
def test_what_becomes_public_is_said_and_asked_about(site, gifts, command, old, new, said):
    def apply(listener, **options):
        if command == "load":
            return gifts.load(gift("A"), progress=listener, **options)
        return Site(site, progress=listener).rebuild(**options)

    before, refusing = gifts.public(), Listener(False)
    edit(gifts.settings, old, new)
    with pytest.raises(DuizhaoError, match="--yes"):
        apply(refusing)
    assert (refusing.notes[-1], gifts.public()) == (f"The changed files of gifts make public {said}", before)

    apply(refusing, yes=True)
    assert len(refusing.questions) == 1
    assert gifts.public() != before


def test_a_column_that_no_field_read_counts_as_hidden(site):
    gifts = Gifts(site)
    gifts.load([*gift("A"), "in the safe"], header=[*HEADER, "extra"])
    edit(gifts.settings, "[fields.id]", "[fields.extra]\n[fields.id]")
    assert Site(site).rebuild(dry_run=True)["gifts"].disclosure.fields == {"extra": 1}


def test_a_script_is_told_and_goes_on(cli, gifts):
    edit(gifts.settings, 'is = ["secret"]', 'is = ["other"]')
    result = cli("rebuild")
    assert result.status == 0
    assert "1 record that was withheld: S" in result.err
    assert "S" in gifts.public()


@pytest.mark.skipif(not hasattr(os, "openpty"), reason="needs a pseudo-terminal")
@pytest.mark.parametrize(("answer", "status"), [("", 2), ("y", 0)])
def test_a_terminal_is_asked(gifts, answer, status):
    edit(gifts.settings, 'is = ["secret"]', 'is = ["other"]')
    ours, theirs = os.openpty()
    os.write(ours, f"{answer}\n".encode())
    done = subprocess.run([*DUIZHAO, "rebuild", "--language", "en"], stdin=theirs, stderr=theirs, timeout=120)
    shown = os.read(ours, 1 << 16).decode(errors="replace")
    os.close(ours)
    os.close(theirs)
    assert done.returncode == status
    assert "[y/N]" in shown
    assert ("S" in gifts.public()) == (not status)


def test_a_slip_withdraws_nothing(cli, gifts):
    before = gifts.public()
    edit(gifts.settings, 'column = "title"', 'column = "name"')
    assert (cli("rebuild").status, gifts.public()) == (1, before)

    edit(gifts.settings, 'column = "name"', 'column = "title"\n[fields.extra]')
    edit(gifts.folder / "title.rq", "g:title", "g:titel")
    assert (cli("rebuild").status, gifts.public()) == (1, before)

    edit(gifts.folder / "title.rq", "g:titel", "g:title")
    assert (cli("rebuild").status, gifts.public()) == (0, before)


WITHDRAWALS = [
    ('is = ["secret"]', 'unless = ["opne"]'),
    ('key = "id"', 'key = "title"'),
    ('column = "title"', 'column = "title"\nprivate_if = { field = "status", is = ["open"] }'),
]


@pytest.mark.parametrize(("old", "new"), WITHDRAWALS)
def test_the_guard_counts_every_withdrawal_of_an_edit(cli, gifts, old, new):
    before = gifts.public()
    edit(gifts.settings, old, new)
    for command in (["rebuild"], ["load", "gifts", gifts.file(*ROWS)]):
        result = cli(*command)
        assert result.status == 2
        assert "3 of the 3 published" in result.err
        assert gifts.public() == before
    cli("rebuild", "--yes")
    assert not set(before) & set(gifts.public())


def test_rows_that_ask_to_be_withheld_are_never_held_up(gifts):
    edit(gifts.settings, 'key = "id"', 'key = "id"\ntitle = "Gifts"')
    gifts.load(*(gift(key, status="secret") for key in "ABC"))
    assert gifts.public() == {}


@pytest.mark.parametrize(("old", "new"), [('"secret"', '"secert"'), ('key = "id"', 'key = "title"'), ("[[", "[")])
@pytest.mark.parametrize("moved", [False, True])
def test_a_load_leaves_another_projects_edits_alone(cli, site, gifts, old, new, moved):
    edit(gifts.settings, old, new)
    if moved:
        edit(site / "site.toml", "http://127.0.0.1:8000/", "https://archive.example.org/")
    result = cli("load", "others", Gifts(site, "others").file(gift("X")))
    assert result.status == 0
    assert "The files of gifts have changed" in result.err
    assert list(gifts.public()) == ["A", "B", "C"]
    assert ("archive.example.org" in gifts.public()["A"]) == moved


def test_a_new_test_on_nested_records_needs_their_file_again(site, tmp_path):
    settings = '[source]\nnested = "n"\n[fields.state]\n'
    series = "<n><id>S</id><title>s</title><state>hold</state><n><id>I</id><title>i</title></n></n>"
    others = "".join(f"<n><id>{key}</id><title>t</title></n>" for key in "AB")
    file = put(tmp_path / "in.xml", f"<all>{series}{others}</all>")
    tiny.define(site, settings)
    assert Site(site).load("p", file).added == 4

    tiny.define(site, settings + '[[withhold]]\nfield = "state"\nis = ["hold"]')
    with pytest.raises(DuizhaoError, match="load all the records again"):
        Site(site).rebuild()
    assert Site(site).load("p", file).withheld == 2
