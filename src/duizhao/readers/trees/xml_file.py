"""XML of any layout, record by record. The standard formats and OAI-PMH responses are passed on to their readers."""

from collections.abc import Iterator
from itertools import chain, islice

from duizhao.messages import Message
from duizhao.model import Row
from duizhao.readers.source import Source
from duizhao.readers.standards import oai, recognition
from duizhao.readers.trees import tree, xml_stream
from duizhao.readers.trees.nesting import Family, record_row
from duizhao.readers.trees.survey import Survey, settle_nesting, warn_of_unread
from duizhao.readers.trees.tree import Steps
from duizhao.readers.trees.xml_nodes import Converter, Outliner, fields_within
from duizhao.readers.trees.xml_stream import Element


def read(source: Source) -> Iterator[Row]:
    sample = xml_stream.sample(source)
    if not source.options.record_path:
        if oai.is_response(sample):
            return oai.read(source, sample)
        if not source.options.name_attribute and (first := recognition.first_record(source, sample)) is not None:
            return recognition.read(source, first)
    return _counted_if_on_one_line(_read_plain(source, sample))


def _counted_if_on_one_line(rows: Iterator[Row]) -> Iterator[Row]:
    """Give each record its number as its place, if the first two stand on the same line."""
    first = list(islice(rows, 2))
    is_one_line = len(first) == 2 and first[0].place == first[1].place
    for number, row in enumerate(chain(first, rows), 1):
        yield row._replace(place=row.place._replace(row=number, unit="record")) if is_one_line else row


def _read_plain(source: Source, sample: Element) -> Iterator[Row]:
    wanted, naming, nested = _survey(source, sample)
    is_nested = (lambda tag: tree.unnumbered(tag) in nested) if nested else None
    converter = Converter(source, naming, fields_within(sample), is_nested)
    family = Family(source, converter.divide)
    strays = xml_stream.Strays(wanted)

    size = xml_stream.FAMILY_SIZE if nested else xml_stream.RECORD_SIZE
    for element in xml_stream.records(source, lambda path: tree.matches(wanted, path), size, strays):
        strays.records += 1
        if nested:
            yield from family.rows(element)
        elif (part := converter.divide(element)[0]).cells:
            yield record_row(source, part)

    if not strays.records:
        raise source.error(Message("trees.no-records-at", path="/".join(wanted)))
    strays.warn(source)


def _survey(source: Source, root: Element) -> tuple[Steps, str, frozenset[str]]:
    """Return the records' path, the attribute that names their fields if one does, and the names of nested records."""
    given = source.options.name_attribute
    naming = given or _naming_attribute(root)
    choices = [naming] if given or not source.recognise else list(dict.fromkeys(["", naming]))

    surveys = {name: Survey(source, Outliner(source, name).node(root)) for name in choices}
    results = {name: survey.records() for name, survey in surveys.items()}
    naming = max(choices, key=lambda name: results[name][1])
    wanted, _ = results[naming]
    nested = settle_nesting(source, surveys[naming], wanted)
    strays = xml_stream.Strays(wanted)
    warn_of_unread(source, [path for path in surveys[naming].lookalikes(wanted) if not strays.covers(path)])
    if naming and not source.options.record_path:
        wanted = _as_tags(Converter(source, naming), root, wanted)

    source.found.detected["record_path"] = source.options.record_path or "/" + "/".join(wanted)
    source.found.detected["name_attribute"] = naming
    return wanted, naming, nested


def _as_tags(converter: Converter, root: Element, names: Steps) -> Steps:
    """A record path uses tags, whatever the naming attribute calls its elements."""
    level = [root]
    for step in names[1:]:
        level = [child for parent in level for child in parent if step in ("*", converter.name(child))]
    return xml_stream.path_of(level[0])


def _naming_attribute(root: Element) -> str:
    """Return the attribute, if any, that tells apart the elements of few tags in which most text stands."""
    leaves = [element for element in root.iter() if not len(element) and (element.text or "").strip()]
    with_attributes = [element for element in leaves if element.attrib]
    for attribute in tree.words()["naming"]:
        named = [element for element in with_attributes if element.get(attribute)]
        names, tags = {element.get(attribute) for element in named}, {element.tag for element in named}
        if len(named) > len(leaves) / 2 and len(names) > len(tags):
            return str(attribute)
    return ""
