"""The site, commands and API of the release that wrote format 2 keep working. Fix the code, never these tests."""

import gzip
import json
import shlex
import zipfile
from pathlib import Path

import pytest
from released import observe, observe_2
from released.observe import missing
from support.provider import providing

import duizhao

FOLDER = Path(observe.__file__).parent
THEN = json.loads(gzip.decompress((FOLDER / "answers-2.json.gz").read_bytes()))
OBJECTS = "oai:archive.example.org:objects/"


@pytest.fixture(autouse=True)
def released(site, monkeypatch):
    """Unpacks the released site as `site`, with its `sources` beside it in the working folder."""
    with zipfile.ZipFile(FOLDER / "site-2.zip") as archive:
        archive.extractall(site.parent)
    monkeypatch.chdir(site.parent)
    return duizhao.Site(site)


def published(harvest):
    return {identifier: (entry["deleted"], entry["dc"]) for identifier, entry in harvest.items()}


def test_it_is_served_as_it_was(browse):
    client = browse()
    for topic, question in observe_2.SERVED.items():
        assert missing(THEN[topic], question(client), topic) == []


def test_the_commands_and_the_api_answer_as_they_did(released, cli):
    assert missing(THEN["listings"], observe_2.listings(lambda *arguments: cli(*arguments).out)) == []
    assert missing(THEN["results"], observe_2.results(released)) == []


def test_python_names_and_arguments_remain():
    now = observe.signatures()
    assert missing(THEN["signatures"], now) == []
    for name, then in THEN["signatures"].items():
        assert all("optional" in now[name][added] for added in now[name].keys() - then.keys()), name


def test_commands_and_flags_remain(cli):
    now = {command: observe.flags(cli(*command.split(), "--help").out) for command in THEN["flags"]}
    assert missing(THEN["flags"], now) == []


def test_an_upgrade_hides_nothing_and_shows_nothing(released, browse):
    results = released.rebuild()
    assert [bool(result.disclosure) for result in results.values()] == [False] * 3
    client = browse()
    assert published(observe.harvest(client)) == published(THEN["harvest"])
    assert not [quad for quad in observe.quads(client) if "SECRET" in quad]
    for topic in ("photos", "routes", "searches"):
        assert missing(THEN[topic], observe_2.SERVED[topic](client), topic) == []


def test_the_files_that_were_published_ask_nothing_when_they_come_again(cli, browse):
    cli("rebuild")  # or the first load would also count the rejected row that the release stored
    assert cli("load", "papers", "sources/papers.xml").status == 0
    assert cli("load", "objects", "sources/objects-1.csv", "sources/makers.csv").status == 0
    assert observe.harvest(browse())[f"{OBJECTS}004"]["dc"] == THEN["harvest"][f"{OBJECTS}004"]["dc"]


def test_a_load_of_the_release_can_be_undone(cli, browse):
    assert cli("undo", "objects", "--yes").status == 0
    client = browse()
    now = observe.harvest(client)
    assert ["title", "紙傘"] in now[f"{OBJECTS}001"]["dc"]
    assert [now[f"{OBJECTS}{key}"]["deleted"] for key in ("003", "004", "007", "008")] == [False, False, True, True]
    assert observe_2.photos(client) == THEN["photos"]


def test_a_harvested_project_is_harvested_again(cli):
    with providing() as provider:
        provider.change("5", None)
        provider.change("1", "Box kite")
        counts = json.loads(cli("harvest", "kites", provider.url, "--json").out)
    assert [counts[name] for name in ("added", "changed", "unchanged", "deleted")] == [0, 1, 3, 0]


COMMAND_LINES = {
    "load objects --media sources/scans": 1,
    "load objects sources/makers.csv --replace --out result.txt": 0,
    "load objects sources/objects-2.csv --dry-run --hidden-rows skip": 1,
    "delete papers F1-I1": 0,
    "undo --dry-run": 0,
    "undo objects": 2,
    "history objects": 0,
    "names --similar": 0,
    "names --forget 陳阿圡": 0,
    "report --format xlsx --out report.xlsx": 0,
    "report objects --crosswalk crosswalk.html": 0,
    "export objects --to xlsx --out objects.xlsx": 0,
    "test objects": 0,
    "store": 0,
}


@pytest.mark.parametrize("line", COMMAND_LINES)
def test_command_lines_end_as_they_did(cli, line):
    result = cli(*shlex.split(line))
    assert result.status == COMMAND_LINES[line], result.err
