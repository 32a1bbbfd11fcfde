"""Release 0.1.0's site, commands and API keep working. These tests stay for good: mend the code, not them."""

import gzip
import json
import shlex
import zipfile
from pathlib import Path

import pytest
from released import observe
from released.observe import missing
from support.servers import fetch, mock, served

import duizhao

pytestmark = pytest.mark.slow

FOLDER = Path(observe.__file__).parent
THEN = json.loads(gzip.decompress((FOLDER / "answers.json.gz").read_bytes()))
HARVESTED = {entry["identifier"]: entry for page in THEN["lists"]["all"] for entry in page["entries"]}
LANYANG = "oai:archive.example.org:lanyang/"


@pytest.fixture(autouse=True)
def released(site, monkeypatch):
    """Unpacks the released site as `site`, with its `sources` beside it in the working folder."""
    with zipfile.ZipFile(FOLDER / "site.zip") as archive:
        archive.extractall(site.parent)
    monkeypatch.chdir(site.parent)
    return duizhao.Site(site)


def published(harvest):
    return {identifier: (entry["deleted"], entry["dc"]) for identifier, entry in harvest.items()}


@pytest.mark.parametrize("topic", observe.SERVED)
def test_it_is_served_as_it_was(browse, topic):
    assert missing(THEN[topic], observe.SERVED[topic](browse(query_timeout=600))) == []


@pytest.mark.parametrize("topic", observe.CURATED)
def test_the_api_answers_as_it_did(released, topic):
    assert missing(THEN[topic], observe.CURATED[topic](released)) == []


def test_each_released_identifier_finds_its_record(browse):
    client = browse()
    for identifier, entry in HARVESTED.items():
        answer = observe.oai(client, verb="GetRecord", metadataPrefix="oai_dc", identifier=identifier)
        assert observe.entries(answer) == [entry]


def test_a_harvest_begun_under_the_release_goes_on_after_a_load(released, browse):
    released.load("lanyang", "sources/later.csv")
    first, *rest = THEN["lists"]["all"]
    now = observe.pages(browse(), "ListRecords", resumptionToken=first["token"])
    identifiers = [[entry["identifier"] for page in pages for entry in page["entries"]] for pages in (rest, now)]
    assert identifiers[1] == [*identifiers[0], f"{LANYANG}later"]


@pytest.mark.parametrize("project", ["folklore", "lanterns", "lanyang", "litienlu", "shanhai", "utheatre"])
def test_loading_the_same_rows_keeps_every_record(released, browse, project):
    result = released.load(project, f"sources/{project}.csv")
    assert (result.added, result.deleted) == (0, 0)
    assert published(observe.harvest(browse())) == published(HARVESTED)


def test_a_load_leaves_other_projects_datestamps_alone(released, browse):
    released.load("lanyang", "sources/later.csv")
    others = {identifier: entry for identifier, entry in HARVESTED.items() if not identifier.startswith(LANYANG)}
    assert missing(others, observe.harvest(browse())) == []


def test_a_stored_key_keeps_its_iri(released, browse):
    assert released.load("lanyang", "sources/later.csv").added == 1
    now = observe.harvest(browse())
    assert now.keys() - HARVESTED.keys() == {f"{LANYANG}later"}
    assert ["subject", "改過"] in now[f"{LANYANG}in%E2%80%8Cvisible"]["dc"]
    rows = released.query("SELECT ?record { ?record dc:subject '改過' }").rows
    assert [row[0].text for row in rows] == [f"{observe.BASE}id/lanyang/in%E2%80%8Cvisible"]


def test_a_rebuild_keeps_every_record_and_every_secret(released, browse):
    released.rebuild()
    client = browse(query_timeout=600)
    assert published(observe.harvest(client)) == published(HARVESTED)
    assert not [quad for quad in observe.quads(client) if "SECRET" in quad]
    for topic in ("routes", "queries", "searches"):
        assert missing(THEN[topic], observe.SERVED[topic](client)) == []
    fates = {project: {"fates": report["fates"]} for project, report in THEN["reports"].items()}
    assert missing(fates, observe.reports(released)) == []


def test_a_tombstone_returns_when_it_is_loaded_again(released, browse):
    released.load("lanyang", "sources/lanyang-1.csv")
    now = observe.harvest(browse())
    assert list(now) == list(HARVESTED)
    assert not any(entry["deleted"] for entry in now.values())


def test_python_names_and_arguments_remain():
    assert issubclass(duizhao.DuizhaoError, Exception)
    now = observe.signatures()
    assert missing(THEN["signatures"], now) == []
    for name, then in THEN["signatures"].items():
        assert all("optional" in now[name][added] for added in now[name].keys() - then.keys()), name


@pytest.mark.parametrize("command", THEN["flags"])
def test_commands_and_flags_remain(cli, command):
    result = cli(*command.split(), "--help")
    assert result.status == 0
    assert missing(THEN["flags"][command], observe.flags(result.out)) == []


READING = "--encoding utf-8 --delimiter comma --header 1"
COMMAND_LINES = {
    "--version": 0,
    "init --site other --base-url https://other.example.org/": 0,
    "init": 2,
    **{f"convert lanyang sources/lanyang.csv --to {to}": 0 for to in ("dc-xml", "turtle", "jsonld", "nquads")},
    f"convert lanyang sources/lanyang-2.csv --to ntriples --no-links {READING} --jobs 1 --batch-size 2": 1,
    "new lanterns sources/lanterns.csv --force --key 典藏號 --map title=名稱 --default rights=CC0 --private 說明": 0,
    "new lanterns sources/lanterns.csv": 2,
    "test lanyang": 0,
    "test lanterns --accept": 0,
    f"--site site load lanyang sources/later.csv --replace --yes --json {READING}": 0,
    "load lanyang sources/later.csv --replace": 2,
    "load lanyang sources/lanyang-2.csv --dry-run": 1,
    "delete lanyang box/7 kept": 0,
    "delete lanyang kept --dry-run": 0,
    "rebuild --yes --dry-run --jobs 1": 1,
    "compact": 0,
    "explain lanyang kept": 0,
    **{f"report lanyang --format {form}": 0 for form in ("table", "json", "csv", "shacl")},
    "report --html report.html --language en": 0,
    "query --list": 0,
    **{f"query languages --format {form}": 0 for form in ("table", "csv", "excel", "tsv", "json", "xml")},
    **{f"query 'DESCRIBE <id/lanyang/kept>' --format {form}": 0 for form in ("turtle", "jsonld", "ntriples", "rdfxml")},
    **{f"export --to {to} --out -": 0 for to in ("dc-xml", "turtle", "jsonld", "ntriples", "nquads")},
    "export lanyang --to dacatalog --out files --encoding utf-8": 0,
}


@pytest.mark.parametrize("line", COMMAND_LINES)
def test_command_lines_end_as_they_did(cli, line):
    result = cli(*shlex.split(line))
    assert result.status == COMMAND_LINES[line], result.err


def test_it_is_pushed(released):
    with mock(204) as store:
        counts = released.push(store.url, "lanterns")
    assert counts[f"{observe.BASE}project/lanterns"] > 0


def test_it_is_served_by_the_command(site):
    with served(site, "--host", "127.0.0.1", "--query-timeout", "20") as server:
        assert fetch(f"{server.url}doc/lanyang/deleted.xml").status == 410
