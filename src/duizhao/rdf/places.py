"""What follows from a place's name alone: its county and township in Taiwan, their code, and a point."""

from urllib.parse import quote

from duizhao.rdf.iris import PREFIXES, XSD, namespace
from duizhao.rdf.ntriples import literal
from duizhao.values.places import areas_in, is_area, locate


def area_links(base: str, place: str) -> list[str]:
    """A predicate and an object, in N-Triples, for each county and township that a place names."""
    core = namespace(base, "core")
    links = []
    for area in areas_in(place):
        links.append(f"<{core}county> <{base}place/{quote(area.county)}>")
        if area.is_township:
            links.append(f"<{core}township> <{base}place/{quote(area.name)}>")
    return list(dict.fromkeys(links))


def describe_place(base: str, node: str, label: str) -> str:
    """N-Triples about a place's node. Only an area itself has a point: an address within it lies somewhere else."""
    facts = area_links(base, label)
    if area := locate(label):
        facts.append(f"<{namespace(base, 'core')}areaCode> {literal(area.code)}")
    if area and is_area(label):
        facts.append(f"<{PREFIXES['schema']}latitude> {_decimal(area.latitude)}")
        facts.append(f"<{PREFIXES['schema']}longitude> {_decimal(area.longitude)}")
    return "".join(f"{node} {fact} .\n" for fact in facts)


def _decimal(number: str) -> str:
    """In canonical form, so that a store gives back the same literal."""
    return f'"{number.rstrip("0").rstrip(".")}"^^<{XSD}decimal>'
