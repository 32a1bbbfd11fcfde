"""DSpace's own XML (`dublin_core.xml` and DIM), where attributes name the Dublin Core field."""

from duizhao.readers.trees.tree import words
from duizhao.readers.trees.xml_stream import Element, local

_FIELDS = {"dublin_core": "dcvalue", "dim": "field"}


def is_record(element: Element) -> bool:
    field = _FIELDS.get(local(element.tag))
    return bool(field) and any(local(child.tag) == field and child.get("element") for child in element)


def handle(record: Element) -> str:
    """Return the item's own address. Its other identifiers, such as an ISSN, may be shared."""
    found = (field for field in record if (field.get("element"), field.get("qualifier")) == ("identifier", "uri"))
    return next(((field.text or "").strip() for field in found), "")


def rename_fields(record: Element) -> None:
    """Give each field the name of its element or term. What is not a known part of Dublin Core keeps its tag."""
    names = words()["dspace"]
    for field in record:
        element, qualifier = field.get("element", "").lower(), field.get("qualifier", "").lower()
        if field.get("mdschema", record.get("schema", "dc")) not in ("dc", "dcterms"):
            continue

        if qualifier in ("", "none"):
            name = element
        else:
            name = names["qualified"].get(
                f"{element}.{qualifier}", element if element in names["any-qualifier"] else ""
            )
        if name.isalpha() and name != "provenance":
            field.tag = name
            field.attrib.clear()
