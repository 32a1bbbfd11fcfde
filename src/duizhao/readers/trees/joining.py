"""One value made of several cells of an element: a MARC field's subfields, or a heading's terms."""

import re

from duizhao.model import Column
from duizhao.readers.trees.selector_syntax import Selector
from duizhao.values.notes import note_of, noted, text_of

#: The subdivisions of a MARC subject heading.
_SUBDIVISIONS = ("$v", "$x", "$y", "$z")
#: What stands before the parts of a MODS title.
_TITLE_MARKS = {"subTitle": " : ", "partNumber": ". ", "partName": ". "}
_IRI_CELLS = ("@valueURI", "$0", "$1")
#: Attributes, and the MARC subfields that are about a heading rather than part of it.
_NO_PART = re.compile(r"@.*|\$[\dei]")
_WEB = re.compile(r"(?:\(uri\))?\s*(https?://\S+?)\.?", re.IGNORECASE)


def web_iri(text: str) -> str:
    """The http(s) IRI that an authority attribute or subfield holds, or nothing if it holds a mere number."""
    match = _WEB.fullmatch(text_of(text).strip())
    return match[1] if match else ""


def joined_cell(selector: Selector, columns: tuple[Column, ...], values: list[str], parts: list[int]) -> str:
    """The texts at these positions as one cell, with the notes that hold for all of it."""
    parts = [position for position in parts if text_of(values[position]).strip()]
    text = ""
    for position in parts:
        text += _separator(selector, text, columns[position].path) if text else ""
        text += text_of(values[position]).strip()

    for note in ("language", "link", "authority"):
        shared = {note_of(values[position], note) for position in parts}
        value = shared.pop() if len(shared) == 1 else None
        if note == "authority" and not value and len(parts) > 1:
            value = _authority_of_whole(columns, values, parts)
        if value:
            text = noted(text, note, value)
    return text


def _separator(selector: Selector, before: str, path: tuple[str, ...]) -> str:
    """What the selector asks for, unless that is a mere space where cataloguers print a mark."""
    if selector.separator != " ":
        return selector.separator or ""
    if path[0].startswith("6") and path[-1] in _SUBDIVISIONS:
        return " -- "
    if path[-1] == "title" and before.endswith(("'", "’", "-")):  # after an article such as L'
        return ""

    mark = _TITLE_MARKS.get(path[-1], " ")
    return " " if before.endswith((".", ",", ":", "：", "?", "!")) else mark


def _authority_of_whole(columns: tuple[Column, ...], values: list[str], parts: list[int]) -> str:
    """The IRI that an element gives for its heading, if these parts are the whole heading."""
    first = columns[parts[0]]

    def is_sibling(position: int) -> bool:
        if not 0 <= position < len(columns):
            return False
        path, steps = columns[position]
        return (path[:-1], steps[:-1]) == (first.path[:-1], first.steps[:-1])

    start, end = parts[0], parts[-1] + 1
    while is_sibling(start - 1):
        start -= 1
    while is_sibling(end):
        end += 1

    names = {position: columns[position].path[-1] for position in range(start, end)}
    if sum(not _NO_PART.fullmatch(name) for name in names.values()) > len(parts):
        return ""
    iris = [web_iri(values[position]) for position, name in names.items() if name in _IRI_CELLS]
    return next(filter(None, iris), "")
