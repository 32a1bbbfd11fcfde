"""Saved questions: their blanks, how a value is bound to a query's variable, and whether a question suits a site."""

from __future__ import annotations

import re
import threading
import unicodedata
from collections.abc import Callable, Mapping
from functools import cache, lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from duizhao.errors import DuizhaoError, nearest
from duizhao.messages import Message
from duizhao.project.files import saved_queries
from duizhao.rdf import sparql
from duizhao.rdf.iris import RDF
from duizhao.rdf.ntriples import literal
from duizhao.site.catalogue import State

#: A blank in a question's title, such as `{name}`.
SLOT = re.compile(r"\{(\w+)\}")
_DECLARED = re.compile(r"^[ \t]*(#[ \t]*blank:[ \t]*[?$](\w+)(?:[ \t]+from[ \t]+(\S+))?.*)$", re.MULTILINE)
_PROJECTS_NEEDED = re.compile(r"^[ \t]*#[ \t]*needs:[ \t]*([0-9]+) projects", re.MULTILINE)
_NUMBER = re.compile(r"-?(?:0|[1-9][0-9]{0,17})(?:\.[0-9]{1,18})?")
_IRI = re.compile(r"[A-Za-z][A-Za-z0-9+.-]*:[^\x00-\x20<>\"{}|^`\\]+")
_parsing = threading.Lock()  # rdflib's parser is not safe in threads


class Blank(NamedTuple):
    """A variable that a question's form asks for."""

    variable: str
    #: The property path whose values are offered as completions, if any.
    choices: str = ""
    #: The value that the query has while the blank is left empty, if any.
    default: str = ""
    is_number: bool = False


class SavedQuestion(NamedTuple):
    """A file of queries/. Its titles have `{variable}` where each blank stands."""

    name: str
    summary: str
    summary_zh: str
    text: str

    @property
    def blanks(self) -> list[Blank]:
        """The variables that the titles or the `# blank:` comments name."""
        paths = {found[2]: found[3] or "" for found in _DECLARED.finditer(self.text)}
        tokens = list(sparql.lex(self.text))
        blanks = []
        for variable in dict.fromkeys([*SLOT.findall(self.summary), *SLOT.findall(self.summary_zh), *paths]):
            if variable in _variables(tokens):
                default = (_listed_values(tokens, variable) or [])[1:-1]
                is_number = bool(default) and default[0].lastgroup == "number"
                text = default[0][0].strip("\"'") if len(default) == 1 and default[0].lastgroup != "word" else ""
                blanks.append(Blank(variable, paths.get(variable, ""), text, is_number))
        return blanks


def saved_questions(site: Path) -> dict[str, SavedQuestion]:
    """Return the bundled questions and the site's own, by name."""
    return {name: SavedQuestion(*saved) for name, saved in saved_queries(site).items()}


# Binding


def bound(query: str, values: Mapping[str, str], prefixes: Mapping[str, str]) -> str:
    """Return the query with a VALUES clause that binds each of these variables.

    A value only ever becomes an RDF term, so nothing in it can be read as SPARQL. Raises DuizhaoError if the query has
    no such variable, or if it has a number there and the value is none.
    """
    for name, value in values.items():
        query = _bound(query, name.lstrip("?$"), value, prefixes)
    return query


def _bound(query: str, variable: str, value: str, prefixes: Mapping[str, str]) -> str:
    tokens = list(sparql.lex(query))
    known = _variables(tokens)
    if variable not in known:
        hint = nearest(variable, known)
        raise DuizhaoError(Message("blanks.no-variable", name=variable, hint=hint, known=known or ["—"]))

    declared = next((found for found in _DECLARED.finditer(query) if found[2] == variable), None)
    terms = _terms(value, prefixes, may_be_number=not (declared and declared[3]))
    if listed := _listed_values(tokens, variable):
        if listed[1].lastgroup == "number":
            terms = _number(variable, value)
        elif listed[1].lastgroup == "string":
            terms = literal(value)
        return f"{query[: listed[0].end()]} {terms} {query[listed[-1].start() :]}"

    clause = f"VALUES ?{variable} {{ {terms} }}"
    if declared and any(token[0] == "{" for token in tokens if token.start() < declared.start()):
        return query[: declared.start(1)] + clause + query[declared.end(1) :]
    at = _pattern_with(tokens, variable)
    return f"{query}\n{clause}\n" if at is None else f"{query[:at]} {clause} {query[at:]}"


def _variables(tokens: list[re.Match[str]]) -> list[str]:
    return list(dict.fromkeys(token[0][1:] for token in tokens if token.lastgroup == "variable"))


def _listed_values(tokens: list[re.Match[str]], variable: str) -> list[re.Match[str]] | None:
    """Return the tokens of a variable's own VALUES clause, from its `{` to its `}`."""
    for n, token in enumerate(tokens[:-3]):
        if token[0].upper() == "VALUES" and tokens[n + 1][0][1:] == variable and tokens[n + 2][0] == "{":
            end = next((end for end in range(n + 3, len(tokens)) if tokens[end][0] == "}"), None)
            return tokens[n + 2 : end + 1] if end else None
    return None


def _pattern_with(tokens: list[re.Match[str]], variable: str) -> int | None:
    """Return the offset just inside the outermost WHERE clause, of the query or a subquery, that has a variable."""
    #: For each open brace, its offset's end if it opens a WHERE clause.
    opened: list[int | None] = []
    found: list[tuple[int, int]] = []
    expects_pattern, previous = True, ""
    for token in tokens:
        text = token[0].upper() if token.lastgroup == "word" else token[0]
        if text == "{":
            is_pattern = expects_pattern and previous not in ("CONSTRUCT", "EXISTS")
            opened.append(token.end() if is_pattern else None)
            expects_pattern &= not is_pattern
        elif text == "}" and opened:
            opened.pop()
        elif text == "SELECT":
            expects_pattern = True
            if opened and previous == "{":
                opened[-1] = None  # nothing may stand before a subquery in its own braces
        elif token.lastgroup == "variable" and text[1:] == variable and not expects_pattern and any(opened):
            patterns = [offset for offset in opened if offset]
            found.append((len(patterns), patterns[-1]))
        previous = text
    return min(found)[1] if found else None


def _number(variable: str, value: str) -> str:
    number = unicodedata.normalize("NFKC", value).strip()
    if not _NUMBER.fullmatch(number):
        raise DuizhaoError(Message("blanks.not-a-number", name=variable, value=value[:40]))
    return number


def _terms(value: str, prefixes: Mapping[str, str], may_be_number: bool) -> str:
    """Return each term that a value may mean. 1960 may be a text or a number, and an address a text or an IRI."""
    text, (prefix, _, local) = literal(value), value.partition(":")
    if _NUMBER.fullmatch(value) and may_be_number:
        return f"{text} {value}"
    iri = prefixes[prefix] + local if local and prefix in prefixes else value.removeprefix("<").removesuffix(">")
    return f"{text} <{iri}>" if _IRI.fullmatch(iri) and "://" in iri and _is_iri(iri) else text


def _is_iri(text: str) -> bool:
    from pyoxigraph import NamedNode

    try:
        NamedNode(text)
    except ValueError:
        return False
    return True


# Which questions to offer


def applicable(
    questions: Mapping[str, SavedQuestion], state: State, is_true: Callable[[str], bool]
) -> dict[str, SavedQuestion]:
    """Leave out each question that needs more projects, or a property or class, than the site has.

    `is_true` answers an ASK query on the site's graph.
    """
    projects = sum(bool(stats["records"]) for stats in state.stats.values())
    is_true, prefixes = cache(is_true), tuple(state.prefixes.items())

    def applies(text: str) -> bool:
        needed = _PROJECTS_NEEDED.search(text)
        if projects < (int(needed[1]) if needed else 1):
            return False
        if any(token.kind == "name" for token in sparql.tokens(text, state.base, state.prefixes)):
            return False  # it has the prefix of a project that is not here
        return _may_match(_algebra(text, state.base, prefixes), is_true)

    return {name: question for name, question in questions.items() if applies(question.text)}


@lru_cache(maxsize=256)
def _algebra(query: str, base: str, prefixes: tuple[tuple[str, str], ...]) -> Any:
    """Return rdflib's algebra of a query, or None if it has none. A faulty question is offered, to show its fault."""
    from rdflib.plugins.sparql.algebra import translateQuery
    from rdflib.plugins.sparql.parser import parseQuery

    try:
        with _parsing:
            return translateQuery(parseQuery(query), base, dict(prefixes)).algebra
    except Exception:  # rdflib raises a bare Exception for what it does not support
        return None


def _may_match(node: Any, is_true: Callable[[str], bool]) -> bool:
    """Return False if a pattern that a solution cannot do without has a property or class that the graph lacks."""
    match getattr(node, "name", None):
        case None | "AskQuery":
            return True
        case "BGP":
            return all(_has_path(path, value, is_true) for _, path, value in node.triples)
        case "Union":
            return _may_match(node.p1, is_true) or _may_match(node.p2, is_true)
        case "Join":
            return _may_match(node.p1, is_true) and _may_match(node.p2, is_true)
        case "LeftJoin" | "Minus":
            return _may_match(node.p1, is_true)
    return _may_match(node.p, is_true)


def _has_path(path: Any, value: Any, is_true: Callable[[str], bool]) -> bool:
    from rdflib import URIRef
    from rdflib.paths import AlternativePath, SequencePath

    if isinstance(path, URIRef):
        is_class = isinstance(value, URIRef) and (str(path) == f"{RDF}type" or path.endswith("/type"))
        return is_true(f"ASK {{ ?record <{path}> {f'<{value}>' if is_class else '?value'} }}")
    if isinstance(path, SequencePath | AlternativePath):
        parts = (_has_path(part, None, is_true) for part in path.args)
        return all(parts) if isinstance(path, SequencePath) else any(parts)
    return True
