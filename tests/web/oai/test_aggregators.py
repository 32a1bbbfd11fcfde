"""What aggregators and crawlers read: oai_qdc, provenance and Signposting."""

from itertools import pairwise
from urllib.parse import quote

import pytest
import signposting
from lxml import etree
from support import catalogue
from support.outside import shared
from support.samples import BASE, CLAM, PROJECTS, adopt, costume, expected, put
from support.threaded import listening

from duizhao import Site, create_app

XS = "{http://www.w3.org/2001/XMLSchema}"
CC_BY = "https://creativecommons.org/licenses/by/4.0/"
LINKS = f"""
    PREFIX dcterms: <http://purl.org/dc/terms/>
    CONSTRUCT {{ ?r dcterms:license <{CC_BY}> ; dcterms:alternative "Clam & <shell>"@en-gb . }}
    WHERE {{ ?r a <ns/core#Record> }}
"""


@pytest.fixture(scope="module")
def schema(demo, tmp_path_factory):
    """The protocol's schema and ours, as the site serves it."""
    folder = tmp_path_factory.mktemp("schemas")
    ours = etree.fromstring(demo.get("/oai/qdc/", follow_redirects=True).data)
    for name in ["qdc.xsd", *(part.get("schemaLocation") for part in ours.iter(f"{XS}import"))]:
        (folder / name).write_bytes(demo.get(f"/oai/{name}").data)

    both = etree.Element(f"{XS}schema")
    for path in (shared("xsd/OAI-PMH.xsd"), folder / "qdc.xsd"):
        namespace = etree.parse(path).getroot().get("targetNamespace")
        etree.SubElement(both, f"{XS}import", namespace=namespace, schemaLocation=path.as_uri())
    return etree.XMLSchema(both)


def qualified(client, schema):
    """Each record's elements, as prefixed name, text, and language or encoding scheme."""
    root = etree.fromstring(client.get("/oai?verb=ListRecords&metadataPrefix=oai_qdc").data)
    schema.assertValid(root)
    return [
        [(f"{e.prefix}:{etree.QName(e).localname}", e.text, "".join(e.attrib.values())) for e in record]
        for record in root.iter("{*}qualifieddc")
    ]


def test_each_value_has_its_own_element_and_each_record_a_page(demo, schema):
    records = qualified(demo, schema)
    simple = [[(name[3:], text) for name, text, _ in record if name.startswith("dc:")] for record in records]
    wanted = [dc for project in PROJECTS for dc in expected(project).values()]
    assert simple == [[(element, value) for element, values in dc.items() for value in values] for dc in wanted]
    assert all([name for name, _, _ in record].count("edm:isShownAt") == 1 for record in records)


def test_recordings_are_shown_by_their_files(load, browse, schema):
    load(costume("A", 影像網址="http://example.org/b.mp3"))
    (record,) = qualified(browse(), schema)
    assert set(record) >= {
        ("edm:isShownBy", "http://example.org/b.mp3", ""),
        ("dcterms:format", "audio/mpeg", "dcterms:IMT"),
    }


def test_refinements_languages_and_links(site, load, browse, schema):
    put(adopt(site, "lanyang") / "links" / "more.rq", LINKS)
    load(costume("A", {"後設資料網址": "http://example.org/a?b&c", "影像網址": "http://example.org/a.jpg"}))
    (record,) = qualified(browse(), schema)
    assert set(record) >= {
        ("dc:title", "鷸蚌相爭(A)", "zh-Hant"),
        ("dc:identifier", "A", ""),
        ("dcterms:alternative", "Clam & <shell>", "en-GB"),
        ("dcterms:type", "StillImage", "dcterms:DCMIType"),
        ("dcterms:spatial", "台北蘭陽藝術中心", ""),
        ("dcterms:license", CC_BY, "dcterms:URI"),
        ("dcterms:identifier", f"{BASE}doc/lanyang/A.html", "dcterms:URI"),
        ("edm:isShownAt", "http://example.org/a?b&c", ""),
        ("edm:preview", "http://example.org/a.jpg", ""),
        ("edm:rights", CC_BY, ""),
    }
    assert "dcterms:title" not in [name for name, _, _ in record]


def test_the_schema_refuses_an_element_that_is_no_term(demo, schema):
    text = demo.get(f"/oai?verb=GetRecord&metadataPrefix=oai_qdc&identifier=oai:duizhao.localhost:lanyang/{CLAM}").data
    assert schema.validate(etree.fromstring(text))
    assert not schema.validate(etree.fromstring(text.replace(b"dc:title", b"dc:titel")))


def test_a_harvested_record_says_where_it_came_from(site, load, browse, tmp_path):
    """One site harvests another, which has harvested a third."""
    load(costume("A"), costume("B"))
    sites = [site, tmp_path / "second", tmp_path / "third"]
    for source, target in pairwise(sites):
        saved = tmp_path / f"{target.name}.xml"
        saved.write_bytes(create_app(source).test_client().get("/oai?verb=ListRecords&metadataPrefix=oai_dc").data)
        Site(target).init(f"https://{target.name}.example.org/")
        Site(target).new("copy", saved)
        Site(target).load("copy", saved)
    Site(target).delete(
        "copy", Site(target).query("SELECT ?key { ?r core:key ?key } ORDER BY DESC(?key)").rows[0][0].text
    )

    listed = create_app(target).test_client().get("/oai?verb=ListRecords&metadataPrefix=oai_qdc").data
    live, deleted = etree.fromstring(listed).iter("{*}record")
    (about,) = live.findall("{*}about/{http://www.openarchives.org/OAI/2.0/provenance}provenance")
    origins = list(about.iter("{*}originDescription"))
    assert [origin.findtext("{*}baseURL") for origin in origins] == ["https://second.example.org/oai", f"{BASE}oai"]
    assert [etree.QName(part).localname for part in origins[1]] == [
        "baseURL",
        "identifier",
        "datestamp",
        "metadataNamespace",
    ]
    assert (origins[1].findtext("{*}identifier"), origins[1].get("altered")) == (
        "oai:duizhao.localhost:lanyang/A",
        "true",
    )
    assert (
        deleted.find("{*}about"),
        browse().get("/oai?verb=ListRecords&metadataPrefix=oai_dc").text.count("<about>"),
    ) == (None, 0)


def test_the_signposting_package_reads_the_header_and_the_link_set(site, load):
    with listening(site) as base:
        Site(site).init(base)
        put(adopt(site, "lanyang") / "links" / "more.rq", LINKS)
        load(costume("A", {"影像網址": f"{base}a.jpg"}, creator="亦宛然"))

        page = f"{base}doc/lanyang/A.html"
        in_header = signposting.find_signposting_http(page)
        (linkset,) = in_header.linksets
        in_linkset = signposting.find_signposting_linkset(linkset.target).for_context(page)

    for found in (in_header, in_linkset):
        assert (found.citeAs.target, found.license.target) == (f"{base}id/lanyang/A", CC_BY)
        assert f"{base}name/{quote('亦宛然')}" in {link.target for link in found.authors}
        assert [(link.target, link.type) for link in found.items] == [(f"{base}a.jpg", "image/jpeg")]
        assert {link.type for link in found.describedBy} >= {"text/turtle", "application/ld+json", "application/xml"}
        assert "https://schema.org/AboutPage" in {link.target for link in found.types}


def test_a_header_stays_small_and_the_link_set_has_the_rest(site, browse):
    catalogue.load(site, {"1": "、".join(f"作者第{number}號" for number in range(80))})
    client = browse()
    assert len(client.get("/doc/p/1.html").headers["Link"]) < 3100
    assert len(client.get("/doc/p/1.linkset").json["linkset"][0]["author"]) == 80
