"""The site as plain files: what they hold, and how a later export keeps them in step."""

import gzip
import json
import re
import shutil
import zipfile
from urllib.parse import quote

import pytest
import rdflib
from lxml import html
from rdflib.compare import isomorphic
from support.drafts import DEFAULTS, table
from support.samples import put
from support.website import all_text, contents, crawl, followed, plainly_served

from duizhao import Choices, DuizhaoError, Progress, Site, Workers, static_site
from duizhao.static_site import making

pytestmark = pytest.mark.slow


def graph(data, syntax):
    return rdflib.Graph().parse(data=data, format=syntax)


def test_the_demo_has_no_dead_link_and_every_kind_of_file(demo_site, tmp_path):
    shutil.copytree(demo_site, tmp_path / "site")
    website = Site(tmp_path / "site").export_site(tmp_path / "out")
    files = contents(tmp_path / "out")
    assert (website.records, website.files) == (18, len(files))
    with plainly_served(tmp_path / "out") as url:
        seen, elsewhere = crawl(url)
    assert elsewhere == set()
    assert sum("/id/" in address for address in seen) == 18
    assert [address for address in seen if re.search("sparql|oai|/count\\b|openapi", address)] == []

    wanted = ["sitemap.xml", "feed.ttl", "ns/core.ttl", "dump/site.nq.gz", "browse/type/Sound/index.html"]
    assert [name for name in wanted if name not in files] == []
    assert b"sparql" not in files[".well-known/void"]
    assert files["union-catalog/litienlu.dc.xml"].count(b"<dc:title>") == 8
    assert len(zipfile.ZipFile(tmp_path / "out/union-catalog/shanhai.dacatalog.zip").namelist()) == 4


def test_awkward_keys_under_a_base_with_a_path(archive, tmp_path, browse):
    out = tmp_path / "www" / "museum"
    archive.export_site(out)
    names = list(contents(out))
    assert len({name.casefold() for name in names}) == len(names)
    unsafe = r'(?i)[<>:"\\|?*]|(^|/)(con|nul)(\.|/|$)|[. ](/|$)'
    assert [name for name in names if re.search(unsafe, name) or len(name) > 160] == []
    assert "ZQ" not in all_text(out)

    live = browse()
    with plainly_served(tmp_path / "www") as url:
        seen, _ = crawl(f"{url}museum/")
        pages = [html.fromstring(followed(address)[0].body) for address in seen if "/id/" in address]
        for key in ("A1", "燈籠 一", "1961/5"):
            response, _ = followed(f"{url}museum/id/p/{quote(key, safe='')}")
            assert response.status == 200
            assert b"Kite" in response.body

    assert len(pages) == len(archive.keys)
    for page in pages:
        embedded = graph(page.xpath("//script[@type='application/ld+json']")[0].text, "json-ld")
        (iri,) = embedded.subjects(rdflib.URIRef("https://example.org/museum/ns/core#key"))
        served = live.get(iri.replace("https://example.org", ""), headers={"Accept": "text/turtle"}).location
        assert isomorphic(embedded, graph(live.get(served).text, "turtle"))


def test_documents_are_those_of_the_live_site_and_manifests_lead_to_files(archive, tmp_path, browse):
    out = tmp_path / "out"
    archive.export_site(out)
    for name in ("doc/p/P.ttl", "doc/p/P.jsonld", "ns/p.ttl", "feed.ttl"):
        assert (out / name).read_bytes() == browse().get(f"/{name}").data

    text = "".join((out / name).read_text("utf-8") for name in ("iiif/p/P/manifest.json", "iiif/p/collection.json"))
    paths = re.findall(r'"https://example.org/museum/((?:doc|id|media)/[^"#]*)"', text)
    paths += re.findall("<loc>https://example.org/museum/(id/p/[A-Z][^<]*)", (out / "sitemap.xml").read_text("utf-8"))
    assert len(paths) > 5
    assert [path for path in paths if not (out / path).exists()] == []


def test_exporting_again_changes_only_what_changed_and_ends_as_a_fresh_export_would(archive, tmp_path):
    out = tmp_path / "out"
    archive.export_site(out)
    put(out / "CNAME", "mine")
    put(out / "id/p/P/mine.txt", "mine")
    times = {path: path.stat().st_mtime_ns for path in out.rglob("*") if path.is_file()}
    assert (archive.export_site(out).written, archive.stale_export()) == (0, None)
    assert {path: path.stat().st_mtime_ns for path in times} == times

    archive.hold("p", "P", "asked")
    archive.load_rows([["A1", "Drum", "Cedar", "", "", "yes"], ["N", "New", "Ash", "", "", "yes"]])
    again = archive.export_site(out)
    assert again.removed >= 6
    assert not re.search("Birch|Kite 0|/media/[0-9a-f]", all_text(out))
    assert (out / "id/p/燈籠 一/index.html").stat().st_mtime_ns == times[out / "id/p/燈籠 一/index.html"]

    archive.export_site(tmp_path / "fresh")
    assert contents(out) == contents(tmp_path / "fresh") | {"CNAME": b"mine", "id/p/P/mine.txt": b"mine"}


def test_a_part_that_is_withdrawn_leaves_the_page_of_its_whole(site, tmp_path):
    archive, file = Site(site), table(tmp_path, "id¦title¦parentid\nF¦Papers¦\nS¦Series¦F\nI¦Zqxpart¦S")
    archive.new("p", file, Choices(default=DEFAULTS))
    archive.load("p", file)
    archive.export_site(tmp_path / "out")
    assert "Zqxpart" in (tmp_path / "out/id/p/S/index.html").read_text("utf-8")
    archive.hold("p", "I", "asked")
    archive.export_site(tmp_path / "out")
    assert "zqxpart" not in all_text(tmp_path / "out").lower()


def test_check_says_when_the_uploaded_copy_shows_what_is_hidden(cli, archive, site, tmp_path):
    def stale():
        return [found.keys for found in archive.check() if found.code == "stale-export"]

    assert cli("export", "--to", "site", "--out", tmp_path / "site.zip").status == 0
    assert "index.html" in zipfile.ZipFile(tmp_path / "site.zip").namelist()
    archive.load_rows([["N", "New", "Ash", "", "", "yes"]])
    assert stale() == []
    archive.load_rows([["A1", "Kite 0 </script>", "", "", "", "yes"]])
    archive.hold("p", "CON", "asked")
    assert stale() == [("CON", "A1")]
    assert "still shows what is no longer public" in cli("check").out
    archive.export_site(tmp_path / "out")
    assert stale() == []


def test_files_that_no_export_wrote_are_never_touched(archive, tmp_path):
    mine = put(tmp_path / "out/index.html", "mine")
    with pytest.raises(DuizhaoError, match=r"already has a file index\.html"):
        archive.export_site(tmp_path / "out")
    assert contents(tmp_path / "out") == {"index.html": b"mine"}
    mine.rename(mine.with_name("404.html"))
    archive.export_site(tmp_path / "out")
    assert (tmp_path / "out/404.html").read_text() == "mine"

    outside = put(tmp_path / "precious.txt", "mine")
    (tmp_path / "out/.duizhao-export").write_bytes(gzip.compress(json.dumps([["../precious.txt", "1"]]).encode()))
    with pytest.raises(DuizhaoError):
        archive.export_site(tmp_path / "out")
    assert outside.exists()
    with pytest.raises(DuizhaoError, match="never be uploaded"):
        archive.export_site(tmp_path)


def test_an_export_that_is_cut_short_leaves_nothing_that_the_next_would_miss(archive, site, tmp_path):
    class Stopping(Progress):
        def advance(self, steps):
            if (tmp_path / "out/id/p/P/index.html").exists():
                raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        Site(site, progress=Stopping()).export_site(tmp_path / "out")
    archive.hold("p", "P", "asked")
    archive.export_site(tmp_path / "out")
    assert "Birch" not in all_text(tmp_path / "out")


def test_a_hold_during_an_export_is_heeded(archive, site, tmp_path):
    class Holding(Progress):
        def advance(self, steps):
            if (tmp_path / "out/id/p/P/index.html").exists() and not archive.holds():
                archive.hold("p", "P", "asked")

    Site(site, progress=Holding()).export_site(tmp_path / "out")
    assert "Birch" not in all_text(tmp_path / "out")


def test_fewer_forms_and_the_limits_of_hosts(cli, archive, tmp_path, monkeypatch):
    monkeypatch.setattr(static_site, "MOST_FILES", 50)
    out = tmp_path / "out"
    assert "more than the 50 files" in cli("export", "--to", "site", "--out", out).out
    assert cli("export", "--to", "site", "--out", out, "--forms", "none", "--pages-in", "en").status == 0
    assert [name for name in contents(out) if name.startswith(("doc/", "iiif/"))] == []
    with plainly_served(out) as url:
        crawl(url)
    assert '<html lang="en">' in (out / "index.html").read_text("utf-8")
    assert "no form" in cli("export", "--to", "site", "--out", out, "--forms", "pdf").err


@pytest.mark.parametrize(("forms", "linked"), [(["iiif", "ttl"], ["doc/p/P.ttl"]), (["iiif"], [])])
def test_a_manifest_names_its_turtle_only_if_that_is_exported(archive, tmp_path, forms, linked):
    archive.export_site(tmp_path / "out", forms=forms)
    assert re.findall(r'/(doc/[^"]*)"', (tmp_path / "out/iiif/p/P/manifest.json").read_text("utf-8")) == linked


def test_several_processes_write_the_same_files(archive, site, tmp_path, monkeypatch):
    monkeypatch.setattr(making, "_WORTHWHILE", 1)
    archive.export_site(tmp_path / "one")
    Site(site, workers=Workers(jobs=2)).export_site(tmp_path / "two")
    assert contents(tmp_path / "one") == contents(tmp_path / "two")


def test_an_index_of_names_with_several_pages(archive, tmp_path, monkeypatch):
    monkeypatch.setattr("duizhao.web.pages.names.PAGE", 2)
    archive.export_site(tmp_path / "out")
    first = html.fromstring((tmp_path / "out/names/index.html").read_bytes())
    (onward, *_) = first.xpath("//a[@rel='next']/@href")
    assert "Birch" in (tmp_path / "out/names" / onward).read_text("utf-8")
