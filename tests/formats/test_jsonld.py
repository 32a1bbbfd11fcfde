"""JSON-LD is compacted here and not by a library, so two parsers must read back the graph that went in."""

import json

import pytest
import rdflib
from hypothesis import given, settings
from hypothesis import strategies as st
from pyoxigraph import Literal, NamedNode, RdfFormat, Triple, parse, serialize

from duizhao.formats.rdf import JsonLd
from duizhao.rdf.iris import RDF, XSD

SPACE = "http://example.org/ns#"
PREFIXES = {"ex": SPACE, "site": "http://example.org/", "xsd": XSD}
LOCALS = ["a", "b", "c-d", "", "1st", "end.", "x/y", "//z", "%20", "名", "a:b"]
PIECES = [
    '"',
    "\\",
    "\n",
    "\r",
    "\t",
    "\x7f",
    "\x01",
    " .",
    " ",
    ">",
    "^^",
    f"<{SPACE}a>",
    "@en",
    "%b",
    "戲",
    "𠀋",
    "7",
]

iris = st.sampled_from(
    [NamedNode(space + local) for space in (SPACE, "http://example.org/", "urn:x:") for local in LOCALS]
)
few = st.sampled_from([NamedNode(SPACE + local) for local in "abc"])  # so that nodes link to each other
texts = st.lists(st.sampled_from(PIECES), max_size=5).map("".join)
literals = st.one_of(
    st.builds(Literal, texts),
    st.builds(Literal, texts, language=st.sampled_from(["en", "zh-hant"])),
    st.builds(Literal, texts, datatype=iris),
    st.builds(Literal, st.sampled_from(["7", "-7", "0"]), datatype=st.just(NamedNode(XSD + "integer"))),
)
predicates = st.one_of(few, iris, st.just(NamedNode(RDF + "type")))
graphs = st.lists(st.builds(Triple, st.one_of(few, iris), predicates, st.one_of(few, iris, literals)), max_size=14)


def ntriples(triples):
    return serialize(triples, format=RdfFormat.N_TRIPLES).decode()


@pytest.mark.parametrize("nest", [True, False])
@settings(max_examples=150)
@given(triples=graphs)
def test_what_is_written_reads_back_as_the_same_graph(nest, triples):
    source = ntriples(triples)
    written = JsonLd(PREFIXES).document(source, nest)
    assert {quad.triple for quad in parse(written, RdfFormat.JSON_LD)} == set(triples)
    read = rdflib.Graph().parse(data=written, format="json-ld")
    assert set(read) == set(rdflib.Graph().parse(data=source, format="nt"))


def test_a_part_stands_inside_the_node_that_links_to_it():
    whole, part, has = (NamedNode(SPACE + local) for local in ("whole", "part", "has"))
    source = ntriples([Triple(whole, has, part), Triple(part, has, Literal("一")), Triple(part, has, whole)])
    assert json.loads(JsonLd(PREFIXES).document(source)) == {
        "@context": PREFIXES,
        "@id": whole.value,
        "ex:has": {"@id": part.value, "ex:has": ["一", {"@id": whole.value}]},
    }
