"""The table of output formats, and what a site that has moved adds to them."""

import io

import pytest
from openpyxl import load_workbook
from rdflib import OWL, Graph, URIRef
from support import album
from support.samples import CLAM, examples

from duizhao import Site
from duizhao.formats.registry import CONVERT_FORMATS, DOCUMENTS, OAI_FORMATS


@pytest.mark.parametrize("to", sorted(set(CONVERT_FORMATS) - {"xlsx"}))
def test_convert_writes_what_export_does(cli, site, to):
    Site(site).load("lanyang", examples("lanyang"))
    converted = cli("convert", "lanyang", examples("lanyang"), "--to", to).data
    assert CLAM.encode() in converted
    assert converted == cli("export", "lanyang", "--to", to, "--out", "-").data


def test_convert_writes_a_workbook(cli, tmp_path):
    assert cli("convert", "lanyang", examples("lanyang"), "--to", "xlsx", "--out", tmp_path / "a.xlsx").status == 0
    assert CLAM in [cell.value for cell in load_workbook(io.BytesIO((tmp_path / "a.xlsx").read_bytes())).active["B"]]


@pytest.mark.parametrize("row", DOCUMENTS.values(), ids=DOCUMENTS)
def test_each_document_is_served_linked_and_described(demo, row):
    path = f"/doc/lanyang/{CLAM}.{row.extension}"
    assert demo.get(path).mimetype == row.media_type
    assert f'{path}>; rel="alternate"; type="{row.media_type}"' in demo.get(f"/doc/lanyang/{CLAM}.html").headers["Link"]
    assert f'"{row.media_type}"' in demo.get("/openapi.json").text
    for media_type in row.accept:
        assert demo.get(f"/id/lanyang/{CLAM}", headers={"Accept": media_type}).location.endswith(path)


@pytest.mark.parametrize("prefix", OAI_FORMATS)
def test_each_oai_format_is_listed_and_described(demo, prefix):
    assert f"<metadataPrefix>{prefix}<" in demo.get("/oai?verb=ListMetadataFormats").text
    assert f'"{prefix}"' in demo.get("/openapi.json").text


def test_a_site_that_has_moved_states_its_former_iris(site, browse):
    first, second, now = "https://a.example.org/", "https://b.example.org/x/", "https://c.example.org/"
    album.load(site, {"a": {"creator": "林甲"}})
    for address in (first, second, now):
        Site(site).move(address)

    client = browse()
    for path, iri in {
        "doc/album/a.ttl": "id/album/a",
        "doc/album/a.jsonld": "id/album/a",
        "about/name/林甲.nt": "name/%E6%9E%97%E7%94%B2",
        ".well-known/void": "project/album",
        "ns/album.ttl": "ns/album#title",
    }.items():
        response = client.get(now + path)
        graph = Graph().parse(data=response.text, format=response.mimetype)
        assert set(graph.objects(URIRef(now + iri), OWL.sameAs)) == {URIRef(first + iri), URIRef(second + iri)}
    assert client.get(f"{now}doc/album/a.json").json["sameAs"] == [f"{first}id/album/a", f"{second}id/album/a"]
    assert f'"{first}id/album/a"' in client.get(f"{now}oai?verb=ListRecords&metadataPrefix=oai_rdf").text
