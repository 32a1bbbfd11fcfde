"""MODS 3. A record's columns are its paths."""

from duizhao.readers.source import Source
from duizhao.readers.standards.reader import RecordReader
from duizhao.readers.trees import tree
from duizhao.readers.trees.nesting import Part
from duizhao.readers.trees.tree import Node, Steps
from duizhao.readers.trees.xml_nodes import Converter, with_unit
from duizhao.readers.trees.xml_stream import Element, local
from duizhao.values.text import NULLS

_MODS = "{http://www.loc.gov/mods/v3}mods"
_NAME_PARTS = ("family", "given", "", "termsOfAddress", "date")


class _ModsConverter(Converter):
    unwraps = True

    def node(self, element: Element, path: Steps = (), language: str = "") -> Node:
        """Give a name's parts in the order of a heading, whatever their order in the file."""
        if local(element.tag) == "name":
            element[:] = sorted(element, key=_place_in_name)
        return super().node(element, path, language)

    def leaf_text(self, element: Element) -> str:
        return with_unit(super().leaf_text(element), element)


def _place_in_name(part: Element) -> int:
    kind = part.get("type", "") if local(part.tag) == "namePart" else None
    return _NAME_PARTS.index(kind) if kind in _NAME_PARTS else len(_NAME_PARTS)


class ModsReader(RecordReader):
    """Reads `mods` elements."""

    converter_class = _ModsConverter

    @staticmethod
    def recognises(source: Source, element: Element) -> bool:
        return element.tag == _MODS or (local(element.tag) == "mods" and element.find("{*}titleInfo") is not None)

    def part(self, element: Element) -> Part:
        part = super().part(element)
        return part._replace(id=_identifier(element) or tree.first_value(part.cells, "location/url", "@ID"))


def _identifier(mods: Element) -> str:
    valid = [element for element in mods.iterfind("{*}identifier") if element.get("invalid") != "yes"]
    local_ones = [element for element in valid if element.get("type", "").lower() == "local"]
    candidates = [*mods.iterfind("{*}recordInfo/{*}recordIdentifier"), *local_ones, *valid]
    return next((text for element in candidates if (text := (element.text or "").strip()) and text not in NULLS), "")
