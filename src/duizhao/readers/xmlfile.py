"""XML, streamed record by record. External entities and DTDs are never fetched."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from lxml import etree

from duizhao.model import Place, Row
from duizhao.readers import tree
from duizhao.readers.encoding import open_text
from duizhao.readers.source import MAX_DEPTH, Source
from duizhao.readers.tree import Node, Steps
from duizhao.values.text import FORBIDDEN, FORBIDDEN_MARK

_DECLARATION = re.compile(r"(\s*)<\?xml\s[^>]*\?>")
_FORBIDDEN_REFERENCE = re.compile(r"&#(?:0*(?:[0-8]|1[124-9]|2\d|3[01])|x0*(?:[0-8bcef]|1[0-9a-f]));", re.I)
_NAMING = ("name", "Name", "NAME", "key", "label", "field", "tag")
_OWN_ATTRIBUTES = ("{http://www.w3.org/XML/1998/namespace}", "{http://www.w3.org/2001/XMLSchema-instance}")
_OAI = "{http://www.openarchives.org/OAI/2.0/}"


def read(source: Source) -> Iterator[Row]:
    sample = [element for _, element in islice(_events(source), 20_000)][0]  # noqa: RUF015 (builds the tree)
    harvest = sample.tag == f"{_OAI}OAI-PMH" and not source.options.record_path
    wanted, naming = (("OAI-PMH", "*", "record"), "") if harvest else _survey(source, sample)
    path: list[str] = []
    inside = found = deleted = 0
    strays: Counter[Steps] = Counter()
    for event, element in _events(source):
        if event == "start":
            if inside:
                inside += 1
            else:
                path.append(_local(element.tag))
                inside = int(tree.matches(wanted, tuple(path)))
            continue
        if inside > 1:
            inside -= 1
            continue
        place = Place(source.name, element.sourceline or 0, "line")
        if inside:
            found += 1
            node = _harvested(element, place) if harvest else _node(element, naming, place)
            if node is None:
                deleted += 1
            elif node.children:
                yield tree.flatten(node, place)
        elif harvest and element.tag == f"{_OAI}resumptionToken" and element.text:
            source.warn("partial harvest", "is one page of a longer harvest; load the other pages too")
        elif not harvest and len(element) and tree.matches((*wanted[:-1], "*"), tuple(path)):
            strays[tuple(path)] += wanted[0] != "**"
        inside = 0
        path.pop()
        element.clear()
        while (parent := element.getparent()) is not None and element.getprevious() is not None:
            del parent[0]
    if not found:
        raise source.error(f"no records at {'/'.join(wanted)}. Name their element with --record-path.")
    if deleted:
        source.warn("deleted records", f"{deleted} records are marked as deleted, so they were not read")
    for stray, count in (+strays).items():
        message = f"{count} <{stray[-1]}> elements beside the records were not read"
        source.warn("skipped element", f"{message}; to read them too, use --record-path '/{'/'.join(stray[:-1])}/*'")


def _events(source: Source) -> Iterator[tuple[str, etree._Element]]:
    with source.path.open("rb") as raw:
        declared = re.match(rb"\s*<\?xml[^>]*encoding\s*=\s*[\"']([\w.-]+)", raw.read(1024))
    parser = etree.XMLPullParser(
        ("start", "end"), resolve_entities="internal", no_network=True, remove_comments=True, remove_pis=True
    )
    # Decoded here, because files declared as Big5 hold CP950 characters that libxml2 refuses.
    with open_text(source, declared[1].decode() if declared else "") as file:
        text = file.read(1 << 16)
        if declaration := _DECLARATION.match(text):
            text = declaration[1] + text[declaration.end() :]
        try:
            while text:
                text += file.readline(1 << 16)
                parser.feed(_FORBIDDEN_REFERENCE.sub(FORBIDDEN_MARK, FORBIDDEN.sub(FORBIDDEN_MARK, text)))
                yield from parser.read_events()
                text = file.read(1 << 16)
            parser.close()
            yield from parser.read_events()
        except etree.XMLSyntaxError as error:
            cure = "External entities are never read." if "ntity" in error.msg else "Mend it there."
            raise source.error(f"not well-formed XML: {error.msg}. {cure}", error.lineno or 1) from None


def _survey(source: Source, root: etree._Element) -> tuple[Steps, str]:
    """The records' path and the attribute, if any, that names their fields."""
    place = Place(source.name, 1, "line")
    given = source.options.name_attribute
    naming = given or next((name for name in _NAMING if _names_fields(root, name)), "")
    choices = [naming] if given or not source.recognise else list(dict.fromkeys(["", naming]))
    surveys = {name: tree.find_records(source, _node(root, name, place)) for name in choices}
    naming = max(choices, key=lambda name: surveys[name][1])
    wanted = surveys[naming][0]
    if naming and not source.options.record_path:  # paths use tags, whatever the attribute says
        level = [root]
        for step in wanted[1:]:
            level = [child for parent in level for child in parent if step in ("*", _name(child, naming))]
        ancestry = [level[0], *level[0].iterancestors()]
        wanted = tuple(_local(element.tag) for element in reversed(ancestry))
    source.detected["record_path"] = source.options.record_path or "/" + "/".join(wanted)
    source.detected["name_attribute"] = naming
    return wanted, naming


def _names_fields(root: etree._Element, attribute: str) -> bool:
    """Whether most text stands in elements of few tags that this attribute tells apart."""
    leaves = [e for e in root.iter() if not len(e) and (e.text or "").strip()]
    named = [e for e in leaves if e.get(attribute)]
    return len(named) > len(leaves) / 2 and len({e.get(attribute) for e in named}) > len({e.tag for e in named})


def _local(tag: object) -> str:
    return str(tag).rpartition("}")[2]


def _name(element: etree._Element, naming: str) -> str:
    named = element.get(naming) if naming else None
    return tree.name_of(named) if named else _local(element.tag)


def _node(element: etree._Element, naming: str, place: Place, depth: int = 0) -> Node:
    if depth > MAX_DEPTH:
        raise tree.too_deep(place)
    children = []
    if not (naming and element.get(naming) and depth):  # else its attributes describe the field
        attributes = [(k, v) for k, v in element.items() if not k.startswith(_OWN_ATTRIBUTES)]
        children = [Node("@" + _local(name), value, []) for name, value in attributes]
    text: str | None = element.text or ""
    mixed = len(element) and ((text or "").strip() or any((child.tail or "").strip() for child in element))
    if mixed and depth:
        for line_break in element.iter("{*}br"):
            line_break.text = "\n"
        text = "".join(element.itertext())
    elif len(element):
        text = None
        children += [_node(child, naming, place, depth + 1) for child in element]
    elif children and not text:
        text = None
    return Node(_name(element, naming), text, children)


def _harvested(record: etree._Element, place: Place) -> Node | None:
    """An OAI-PMH record's metadata, with its header as a group; None if it is a deletion."""
    header, payload = record.find(f"{_OAI}header"), record.find(f"{_OAI}metadata/*")
    if header is None or payload is None:
        return None
    return Node("record", None, [*_node(payload, "", place).children, _node(header, "", place)])
