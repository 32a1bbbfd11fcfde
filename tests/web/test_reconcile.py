"""/reconcile, against the specification's schemas and OpenRefine."""

import csv
import io
import json
from pathlib import Path
from urllib.parse import quote

import httpx
import pytest
from jsonschema import Draft7Validator
from lxml import html
from referencing import Registry
from referencing.jsonschema import DRAFT7
from support import catalogue
from support.outside import lacking, program, shared
from support.samples import BASE
from support.servers import wait_for
from support.threaded import hosting, started

from duizhao import Site, create_app
from duizhao.names import decide
from duizhao.rdf.names import Name

NASTY = "<b>50%25 & a/b?</b>"
RECORDS = {
    "1": {"title": "臺南孔廟", "creator": "李天祿", "place": "臺南"},
    "2": {"title": "風箏", "creator": "阿祿師", "place": "臺南市安平區"},
    "3": {"title": "風箏", "creator": "Ash, Anna", "place": "宜蘭"},
    "a/b 4": {"title": NASTY, "creator": NASTY},
    "5": {"title": "SECRET", "creator": "SECRET", "status": "secret"},
    "6": {"title": "GONE", "creator": "GONE"},
}


@pytest.fixture(scope="module")
def app(tmp_path_factory):
    site = tmp_path_factory.mktemp("reconcile") / "site"
    catalogue.load(site, RECORDS)
    Site(site).delete("p", "6")
    decide.merge(site, Name("name", "李天祿"), [Name("name", "阿祿師")])
    return create_app(site)


@pytest.fixture
def client(app):
    return app.test_client()


def conforming(name, answer):
    schemas = {path.name: json.loads(path.read_text(encoding="utf-8")) for path in shared("reconciliation").iterdir()}
    registry = Registry().with_resources((schema["$id"], DRAFT7.create_resource(schema)) for schema in schemas.values())
    Draft7Validator(schemas[f"{name}.json"], registry=registry).validate(answer)
    return answer


def ask(client, **query):
    batch = conforming("reconciliation-query-batch", {"q0": query})
    answer = client.post("/reconcile", data={"queries": json.dumps(batch)}).json
    assert client.get("/reconcile/", query_string={"queries": json.dumps(batch)}).json == answer
    return conforming("reconciliation-result-batch", answer)["q0"]["result"]


def test_the_manifest(client):
    response = client.get("/reconcile", base_url=BASE)
    manifest = conforming("manifest", response.json)
    assert (manifest["identifierSpace"], response.headers["Access-Control-Allow-Origin"]) == (BASE, "*")
    for service in manifest["suggest"].values():
        assert client.get(service["service_url"] + service["service_path"] + "?prefix=").status_code == 200
    assert client.get("/reconcile", headers={"Host": "forged.example"}).json["view"]["url"].startswith(BASE)


@pytest.mark.parametrize(
    ("text", "kind", "name", "score", "certain"),
    [
        ("臺南", "place", "臺南", 100, True),
        ("台南", "place", "臺南", 95, True),
        ("台南", ["name", "place", "record"], "臺南", 95, True),
        ("安平區", "place", "臺南市安平區", 53.3, False),
        ("阿祿師", "name", "李天祿", 100, True),
        ("李天祿老師", "name", "李天祿", 85, False),
        ("李天福", "name", "李天祿", 53.3, False),
        ("anna ash", "name", "Ash, Anna", 85, False),
        ("台南孔廟", "record", "臺南孔廟", 95, True),
        ("a/b 4", "record", NASTY, 100, True),
        ("風箏", "record", "風箏", 100, False),
    ],
)
def test_the_best_candidate(client, text, kind, name, score, certain):
    best = ask(client, query=text, type=kind)[0]
    assert (best["name"], best["score"], best["match"]) == (name, score, certain)
    assert client.get(BASE + best["id"]).status_code == 303


def test_properties_tell_records_apart(client):
    properties = [{"pid": "creator", "v": [{"id": "x", "name": "Ash"}]}, {"pid": "project", "v": "p"}]
    found = ask(client, query="風箏", type="record", properties=properties)
    assert [(result["id"], result["match"]) for result in found] == [("id/p/3", True), ("id/p/2", False)]
    assert ask(client, properties=[{"pid": "identifier", "v": 2}], limit=1)[0]["id"] == "id/p/2"


def test_suggestions(client):
    def suggested(what, **arguments):
        answer = client.get(f"/reconcile/suggest/{what}", query_string=arguments).json
        return [result["name"] for result in conforming("suggest-entities-response", answer)["result"]]

    assert set(suggested("entity", prefix="台南")) >= {"臺南", "臺南市安平區", "臺南孔廟"}
    assert suggested("entity", prefix="台南", cursor=1) == suggested("entity", prefix="台南")[1:]
    assert suggested("entity", prefix="祿", type="name") == ["李天祿"]
    assert (suggested("type", prefix="PLA"), suggested("property", prefix="著作")) == (
        ["地點 Places"],
        ["著作者 creator"],
    )


@pytest.mark.parametrize("kind", ["name", "record"])
@pytest.mark.parametrize("escape", [str, lambda text: quote(text, safe="")])
def test_a_preview_may_be_framed_and_keeps_text_as_text(client, kind, escape):
    manifest, (found, *_) = client.get("/reconcile").json, ask(client, query=NASTY, type=kind)
    preview, view = (manifest[part]["url"].replace("{{id}}", escape(found["id"])) for part in ("preview", "view"))

    response = client.get(preview)
    assert html.fromstring(response.text).findtext(".//h1/a") == NASTY
    assert "frame-ancestors" not in response.headers["Content-Security-Policy"]
    assert client.get(view, follow_redirects=True).status_code == 200


@pytest.mark.parametrize(("text", "key"), [("SECRET", "5"), ("GONE", "6")])
def test_only_what_is_public_is_found(client, text, key):
    assert ask(client, query=text) == ask(client, query=key, type="record") == []
    assert client.get(f"/reconcile/suggest/entity?prefix={text}").json == {"result": []}
    for entity in (f"name/{text}", f"id/p/{key}"):
        assert client.get(f"/reconcile/preview?id={entity}").status_code == 404


@pytest.mark.parametrize(
    ("queries", "status"),
    [
        *((text, 400) for text in ("", "[]", "{", '{"q": 1}', '{"q": {}}', '{"q": {"query": []}}', "[" * 5000)),
        ('{"q": {"query": "a", "limit": 1e999}}', 400),
        ('{"q": {"query": "a", "properties": [1]}}', 400),
        ('{"\\ud800": {"query": "a"}}', 400),
        ('{"q": {"query": "\\ud800\\u0000 \\" OR", "type": "nope"}, "r": {"query": ""}, "s": {"query": "\\""}}', 200),
        (json.dumps({str(number): {"query": "a"} for number in range(101)}), 413),
    ],
    ids=lambda value: str(value)[:20],
)
def test_odd_batches(client, queries, status):
    assert client.post("/reconcile", data={"queries": queries}).status_code == status


@pytest.mark.slow
def test_openrefine_matches_a_column(app, tmp_path):
    home = Path("/usr/share/openrefine")
    if not home.exists():
        lacking("Debian's openrefine is not installed")
    settings = {"port": 0, "interface": "127.0.0.1", "headless": "true", "webapp": "webapp", "data_dir": tmp_path}
    options = [f"-Drefine.{name}={value}" for name, value in settings.items()]
    java = [program("java"), "-XX:TieredStopAtLevel=1", f"-Duser.home={tmp_path}", "-cp", "server/*", *options]

    with (
        hosting(app) as ours,
        started([*java, "com.google.refine.Refine"], cwd=home) as theirs,
        httpx.Client(base_url=f"{theirs}command/core/", timeout=120) as refine,
    ):
        service = f"{ours}reconcile"
        token = {"csrf_token": refine.get("get-csrf-token").json()["token"]}
        upload = {"project-file": ("a.csv", "place,n\n台南,1\n宜兰,2\n花蓮,3\n".encode())}
        form = {"format": "text/line-based/*sv", "options": json.dumps({"encoding": "UTF-8", "separator": ","})}
        created = refine.post("create-project-from-upload", params=token, data=form, files=upload)
        project = {"project": created.headers["Location"].partition("=")[2]}

        guessed = refine.post(
            "guess-types-of-column", params=token | project | {"columnName": "place", "service": service}
        )
        assert guessed.json()["types"][0]["id"] == "place"

        config = {
            "mode": "standard-service",
            "service": service,
            "identifierSpace": BASE,
            "schemaSpace": f"{BASE}ns/core",
            "type": {"id": "place", "name": "Places"},
            "autoMatch": True,
            "columnDetails": [],
        }
        form = {"columnName": "place", "config": json.dumps(config), "engine": '{"facets": [], "mode": "row-based"}'}
        assert refine.post("reconcile", params=token | project, data=form).json()["code"] == "pending"
        wait_for(lambda: not refine.get("get-processes", params=project).json()["processes"])
        exported = refine.post("export-rows/a.csv", params=project | {"format": "csv"}).content.decode()

    assert [row["place"] for row in csv.DictReader(io.StringIO(exported))] == ["臺南", "宜蘭", "花蓮"]


def test_other_numbers_are_not_another_spelling(site, browse):
    catalogue.load(site, {"1": {"place": "中山路1-11號"}})
    batch = {"same": {"query": "中山路１－11號"}, "other": {"query": "中山路11-1號"}}
    answer = browse().post("/reconcile", data={"queries": json.dumps(batch)}).json
    assert [answer[key]["result"][0]["match"] for key in batch] == [True, False]
