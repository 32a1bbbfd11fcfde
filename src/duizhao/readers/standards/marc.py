"""MARC 21, binary or MARCXML, as the same columns: `001`, `008/35-37`, `245$a`, `245/@ind1`."""

import re
from typing import NamedTuple

from duizhao.messages import Message
from duizhao.readers.source import Source, noted
from duizhao.readers.trees import tree
from duizhao.readers.trees.selector_syntax import web_iri
from duizhao.readers.trees.tree import Cell, Node
from duizhao.readers.trees.xml_stream import Element, local

#: The character positions that are columns of their own.
_POSITIONS = {"leader": ("05", "06", "07"), "008": ("06", "07-10", "11-14", "15-17", "35-37")}
#: Subfields that narrow a heading. With one of them, its IRI is no longer about $a.
_NARROWING = frozenset("tvxyz")


class Subfield(NamedTuple):
    code: str
    value: str


def fixed_field(tag: str, text: str) -> Node:
    positions = []
    for name in _POSITIONS.get(tag, ()):
        value = text[int(name[:2]) : int(name[-2:]) + 1]
        positions.append(Node(name, value.strip(" |#^"), []))  # blanks, and marks for "not coded"
    return Node(tag, text, positions)


def data_field(tag: str, indicators: str, subfields: list[Subfield]) -> Node:
    indicators = re.sub(r"[ _\\]", "#", indicators.ljust(2)[:2])
    children = [Node("@ind1", indicators[0], []), Node("@ind2", indicators[1], [])]
    if tag == "880":  # the same field in another script
        children += [Node("@for", value[:3], []) for code, value in subfields if code == "6"]

    iris = [web_iri(value) for code, value in subfields if code in ("0", "1")]
    iri = "" if _NARROWING.intersection(code for code, _ in subfields) else next(filter(None, iris), "")
    for code, value in subfields:
        children.append(Node(f"${code}", noted(value, "authority", iri) if iri and code == "a" else value, []))
    return Node(tag, None, children)


def from_xml(record: Element) -> Node:
    fields = []
    for element in record:
        kind, tag = local(element.tag), (element.get("tag") or "").strip() or "_"
        if kind == "datafield":
            indicators = (element.get("ind1") or " ")[0] + (element.get("ind2") or " ")[0]
            subfields = [Subfield(child.get("code") or "_", child.text or "") for child in element]
            fields.append(data_field(tag, indicators, subfields))
        elif kind in ("leader", "controlfield"):
            fields.append(fixed_field("leader" if kind == "leader" else tag, element.text or ""))
    if not any(field.name == "leader" for field in fields):  # some repositories leave it out
        fields.append(fixed_field("leader", ""))
    return Node("record", None, fields)


def identifier(cells: list[Cell]) -> str:
    return tree.first_value(cells, "001", "035/$a", "010/$a")


def is_deleted(cells: list[Cell]) -> bool:
    return tree.first_value(cells, "leader/05") == "d"


def check_flavour(source: Source, cells: list[Cell]) -> None:
    """UNIMARC and CMARC are packed like MARC 21, but their tags mean other things."""
    if tree.first_value(cells, "200/$a") and not any(column.path[0] in ("008", "245") for column, _ in cells):
        source.found.standard = ""
        source.warn(Message("trees.cause-not-marc21"), Message("trees.not-marc21"))
