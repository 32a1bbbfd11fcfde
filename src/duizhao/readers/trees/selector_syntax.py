"""Reading a field's column as a selector, such as `245$ab` or `subject/*/join(" -- ")`, and joining what it selects.

The syntax is a small part of XPath, with MARC's `$` for subfields. docs/reference/formats.md describes it.
"""

from __future__ import annotations

import re
from typing import NamedTuple

from duizhao.messages import Message
from duizhao.model import Column
from duizhao.values.notes import note_of, noted, text_of
from duizhao.values.text import HAN, NULLS, loose

#: The subdivisions of a MARC subject heading.
_SUBDIVISIONS = ("$v", "$x", "$y", "$z")
#: What stands before the parts of a MODS title.
_TITLE_MARKS = {"subTitle": " : ", "partNumber": ". ", "partName": ". "}
#: What stands before the subfields of UNIMARC's title, physical description and series, which have no punctuation.
_ISBD_MARKS = {
    "200": {"$a": " ; ", "$e": " : ", "$h": ". ", "$i": ". "},
    "215": {"$b": " : ", "$c": " : ", "$d": " ; ", "$e": " + "},
    "225": {"$e": " : ", "$h": ". ", "$i": ". "},
}
_EAST_ASIAN = re.compile(f"[{HAN}々\u3040-\u30ff\uac00-\ud7a3]+")
_IRI_CELLS = ("@valueURI", "$0", "$1")
#: Attributes, and the MARC subfields that are about a heading rather than part of it.
_NO_PART = re.compile(r"@.*|\$[\dei]")
_WEB = re.compile(r"(?:\(uri\))?\s*(https?://\S+?)\.?", re.IGNORECASE)


def web_iri(text: str) -> str:
    """Return the http(s) IRI that an authority attribute or subfield holds, or nothing if it holds a mere number."""
    match = _WEB.fullmatch(text_of(text).strip())
    return match[1] if match else ""


def joined_cell(selector: Selector, columns: tuple[Column, ...], values: list[str], parts: list[int]) -> str:
    """Return the texts at these positions as one cell, with the notes that hold for all of it."""
    texts = {position: text_of(values[position]).strip() for position in parts}
    parts = [position for position in parts if texts[position] and texts[position] not in NULLS]
    text = ""
    for position in parts:
        is_forename = selector.separator != " " and _is_forename(columns, values, position)
        if text and not (is_forename and is_written_closed(text, texts[position])):
            text += _separator(selector, text, columns[position].path)
        text += texts[position]

    for note in ("language", "link", "authority"):
        shared = {note_of(values[position], note) for position in parts}
        value = shared.pop() if len(shared) == 1 else None
        if note == "authority" and not value and len(parts) > 1:
            value = _authority_of_whole(columns, values, parts)
        if value:
            text = noted(text, note, value)
    return text


def is_written_closed(surname: str, forename: str) -> bool:
    """Tell whether the two parts of a name are in a script that puts nothing between them, as in 林美."""
    return bool(_EAST_ASIAN.fullmatch(surname + forename))


def _is_forename(columns: tuple[Column, ...], values: list[str], position: int) -> bool:
    """Tell whether a cell is the `$b` of a UNIMARC name, or a MODS `namePart` of the type `given`."""
    path, steps = columns[position]
    if path[-1] != "namePart":
        return path[-1] == "$b" and path[0].startswith(("6", "7"))
    its_type = Column((*path, "@type"), (*steps, 1))
    return its_type in columns and values[columns.index(its_type)] == "given"


def _separator(selector: Selector, before: str, path: tuple[str, ...]) -> str:
    """Return what the selector asks for, unless that is a mere space or comma where cataloguers print a mark."""
    if selector.separator == ", " and path[0].startswith("6") and path[-1] in (*_SUBDIVISIONS, "$j"):
        return " -- "
    if selector.separator != " ":
        return (selector.separator or "").removeprefix("," if before.endswith(",") else "")
    if path[0].startswith("6") and path[-1] in _SUBDIVISIONS:
        return " -- "
    if path[-1] == "title" and before.endswith(("'", "’", "-")):  # after an article such as L'
        return ""

    if marks := _ISBD_MARKS.get(path[0]):
        mark = marks.get(path[-1], " ")
        return " " if before.endswith(mark.strip()) else mark
    return " " if before.endswith((".", ",", ":", "：", "?", "!")) else _TITLE_MARKS.get(path[-1], " ")


def _authority_of_whole(columns: tuple[Column, ...], values: list[str], parts: list[int]) -> str:
    """Return the IRI that an element gives for its heading, if these parts are the whole heading."""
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


_QUOTED = r"""(?:"[^"]*"|'[^']*')"""
_BRACKETS = rf"""\[(?:{_QUOTED}|[^\]"'])*\]"""
_NAME = r"[^\s\[\]/|()=!\"']+"
_STEP = re.compile(rf"(?P<slashes>/{{0,2}})(?P<names>{_NAME}(?:\|{_NAME})*)(?P<tests>(?:{_BRACKETS})*)")
_TESTED = r"[^\s\[\]/()=!~\"']+"
_TEST = re.compile(rf"\[\s*(?P<path>{_TESTED}(?:/{_TESTED})*)\s*(?:(?P<sign>!?~?=)\s*(?P<value>{_QUOTED}))?\s*\]")
_ENDING = re.compile(rf"/(?:text\(\)|join\(\s*(?P<separator>{_QUOTED})\s*\))$")
_SUBFIELDS = re.compile(rf"(\d{{3}}(?:\|\d{{3}})*(?:{_BRACKETS})*)/?\$([a-z0-9]+)")
#: What no ordinary header holds. `Width [cm]` and `dc.title[en]` are ordinary.
_SURE_SIGN = re.compile(r"\[\s*[@$]|\[[^\]]*=\s*[\"']|/join\(|/text\(\)$")
_WEAK_SIGN = re.compile(r"(?<!:)//|\||(?:^|/)\*(?:/|$)|^\d{3}/?\$[a-z0-9]{2}")


class Test(NamedTuple):
    """`[@type="doi"]`: a path below the element, and the value that it must or must not have."""

    #: A value at any of these paths counts. The empty path is the element's own text.
    paths: tuple[tuple[str, ...], ...]
    #: A value in its `loose` form, or a pattern to search for. None asks only that there is a value.
    value: str | re.Pattern[str] | None
    negated: bool

    def holds(self, found: list[str]) -> bool:
        """Tell whether the test holds for these cleaned values."""
        if self.value is None:
            return any(found)
        if isinstance(self.value, str):
            return (self.value in map(loose, found)) != self.negated
        return any(map(self.value.search, found)) != self.negated


class Step(NamedTuple):
    text: str
    names: frozenset[str]
    tests: tuple[Test, ...] = ()
    #: Whether it follows `//`, and so may stand at any depth.
    deep: bool = False


class Selector(NamedTuple):
    steps: tuple[Step, ...]
    #: `join(…)` or `text()` as it was typed, and what goes between the parts. A MARC join has no such ending.
    ending: str = ""
    separator: str | None = None

    @property
    def specificity(self) -> tuple[int, int]:
        tests = sum(len(step.tests) for step in self.steps)
        plain_steps = sum(not step.deep and "*" not in step.names for step in self.steps)
        return tests, plain_steps


def is_selector(column: str) -> bool:
    try:
        return parse(column) is not None
    except ValueError:
        return True


def parse(column: str) -> Selector | None:
    """Return None for an ordinary column. It raises ValueError, with a message, if a selector is mistyped."""
    sure = _SURE_SIGN.search(column)
    if not sure and not _WEAK_SIGN.search(column):
        return None

    selector = _marc(column.strip()) or _path(column.strip())
    if selector is None and sure:
        raise ValueError(Message("trees.bad-selector", column=column))
    return selector


def bare(path: tuple[str, ...]) -> tuple[str, ...]:
    """Return a selected column's path without its tests, to find the element that several columns share."""
    return tuple(step.partition("[")[0] for step in path)


def _marc(column: str) -> Selector | None:
    match = _SUBFIELDS.fullmatch(column)
    field = _steps(match[1]) if match else None
    if not match or not field:
        return None

    codes = match[2]
    subfields = Step(f"${codes}", frozenset(f"${code}" for code in codes))
    return Selector((*field, subfields), separator=" " if len(codes) > 1 else None)


def _path(column: str) -> Selector | None:
    ending = _ENDING.search(column)
    steps = _steps(column[: ending.start()] if ending else column)
    if not steps:
        return None
    if not ending:
        return Selector(steps)

    separator = ending["separator"][1:-1] if ending["separator"] else "\n"
    return Selector(steps, ending[0].removeprefix("/"), separator)


def _steps(text: str) -> tuple[Step, ...] | None:
    steps: list[Step] = []
    position = 0
    while position < len(text):
        match = _STEP.match(text, position)
        if not match or (steps and not match["slashes"]):
            return None
        tests = [_TEST.fullmatch(brackets) for brackets in re.findall(_BRACKETS, match["tests"])]
        if not all(tests):
            return None

        names = frozenset(map(_name, match["names"].split("|")))
        deep = match["slashes"] == "//"
        steps.append(Step(match["names"] + match["tests"], names, tuple(_test(t) for t in tests if t), deep))
        position = match.end()
    return tuple(steps)


def _test(match: re.Match[str]) -> Test:
    """Raises ValueError if its pattern is not a regular expression."""
    paths = tuple(() if path == "." else tuple(map(_name, path.split("/"))) for path in match["path"].split("|"))
    sign, text = match["sign"] or "", (match["value"] or "")[1:-1]
    if "~" in sign:
        try:
            return Test(paths, re.compile(text, re.IGNORECASE), "!" in sign)
        except re.error:
            raise ValueError(Message("trees.bad-selector", column=match[0])) from None

    is_blank_indicator = not loose(text) and paths in ((("@ind1",),), (("@ind2",),))  # which is read as #
    return Test(paths, None if not sign else "#" if is_blank_indicator else loose(text), "!" in sign)


def _name(text: str) -> str:
    """Return a name without its namespace prefix, as it is compared."""
    return loose(re.sub(r"[^@:]+:", "", text))
