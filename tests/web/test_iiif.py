"""IIIF manifests and collections."""

import json

import jsonschema
import pytest
from support import album
from support.outside import shared
from support.photos import draw
from support.recordings import document, record
from support.samples import BASE, PROJECTS

from duizhao import Site, create_app
from duizhao.web import iiif

RECORDS = {
    "photos": {"image": "a.jpg; b.jpg", "title": "<b>廟會</b>", "text": "<i>x</i>", "rights": "CC BY 4.0"},
    "film": {"image": "a.webm", "page": "https://archive.example.org/1"},
    "甲/1": {"image": "a.mp3; a.jpg"},
    "paper": {"image": "a.pdf"},
    "far": {"image": "https://images.example.org/1.jpg"},
    "far-film": {"image": "https://films.example.org/1.mp4"},
    "bare": {},
    "hidden": {"image": "b.jpg", "status": "secret"},
    "gone": {"image": "a.jpg"},
}


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    site, folder = tmp_path_factory.mktemp("site"), tmp_path_factory.mktemp("files")
    draw(folder / "a.jpg", "red", (900, 600))
    draw(folder / "b.jpg", "blue")
    record(folder / "a.webm"), record(folder / "a.mp3"), document(folder / "a.pdf")
    album.load(site, RECORDS, media=folder)
    Site(site).delete("album", "gone")
    app = create_app(site)
    yield app.test_client()
    app.extensions["duizhao"].close()


def walk(client, url):
    """A collection or manifest, and all those under it."""
    body = client.get(url).json
    assert body["id"] == url
    yield body
    for item in body["items"] if body["type"] == "Collection" else ():
        yield from walk(client, item["id"])


def painted(client, key):
    canvases = client.get(f"/iiif/album/{key}/manifest.json").json["items"]
    return [canvas["items"][0]["items"][0]["body"] for canvas in canvases]


@pytest.mark.parametrize("size", [200, 4])
def test_a_collection_leads_to_every_manifest_and_all_are_valid(client, monkeypatch, size):
    monkeypatch.setattr(iiif, "PAGE_SIZE", size)
    bodies = list(walk(client, f"{BASE}iiif/album/collection.json"))
    keys = [body["id"].split("/")[-2] for body in bodies if body["type"] == "Manifest"]
    assert keys == ["photos", "film", "%E7%94%B2%2F1", "paper", "far", "far-film"]
    assert len(bodies) - len(keys) == (3 if size == 4 else 1)

    validator = jsonschema.Draft7Validator(json.loads(shared("iiif/iiif_3_0.json").read_text(encoding="utf-8")))
    for body in bodies:
        validator.validate(body)


def test_the_examples_are_valid(demo):
    validator = jsonschema.Draft7Validator(json.loads(shared("iiif/iiif_3_0.json").read_text(encoding="utf-8")))
    bodies = [body for project in PROJECTS for body in walk(demo, f"{BASE}iiif/{project}/collection.json")]
    assert len(bodies) > len(PROJECTS)
    for body in bodies:
        validator.validate(body)


def test_canvases_have_the_true_sizes_and_times(client):
    assert [(body["width"], body["height"]) for body in painted(client, "photos")] == [(900, 600), (60, 40)]
    (film,) = painted(client, "film")
    assert (film["type"], film["width"], film["duration"]) == ("Video", 96, pytest.approx(2, abs=0.1))
    assert [body["type"] for body in painted(client, "甲%2F1")] == ["Sound", "Image"]


def test_labels_rights_and_links_back(client):
    photos, film = (client.get(f"/iiif/album/{key}/manifest.json").json for key in ("photos", "film"))
    assert photos["label"] == {"zh-Hant": ["<b>廟會</b>"]}  # IIIF allows no markup in a label
    assert photos["summary"] == {"zh-Hant": ["<span>&lt;i&gt;x&lt;/i&gt;</span>"]}
    assert {"label": {"zh-Hant": ["編號"], "en": ["id"]}, "value": {"zh-Hant": ["photos"]}} in photos["metadata"]
    assert photos["rights"] == "http://creativecommons.org/licenses/by/4.0/"
    assert "rights" not in film
    assert film["requiredStatement"]["value"] == {"zh-Hant": ["老相簿", "版權所有"]}
    assert [page["id"] for page in film["homepage"]] == [f"{BASE}doc/album/film.html", "https://archive.example.org/1"]


def test_what_has_no_manifest(client):
    statuses = [client.get(f"/iiif/album/{key}/manifest.json").status_code for key in ("bare", "hidden", "x", "gone")]
    assert statuses == [404, 404, 404, 410]
    assert client.get("/iiif/album/collection-1.json").status_code == 404
    assert client.get("/iiif/other/collection.json").status_code == 404
