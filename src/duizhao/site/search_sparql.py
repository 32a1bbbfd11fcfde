"""A search or a count written as standard SPARQL, which gives the same numbers and is meant to be read and changed."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from itertools import pairwise
from textwrap import fill, indent
from typing import NamedTuple

from duizhao.ledger.search.entry import NAME_FACET_OF, NAME_FACETS, TERM_FACETS
from duizhao.ledger.search.query import Matches, Search, listings_of
from duizhao.messages import Message
from duizhao.model import ELEMENTS
from duizhao.rdf import ntriples, sparql
from duizhao.rdf.iris import DC, DCTERMS, project_iri, record_iri
from duizhao.rdf.ntriples import literal
from duizhao.site.catalogue import Catalogue
from duizhao.site.counts import Count
from duizhao.values.folding import LETTER, variants
from duizhao.values.search_words import Phrase, Word

_YEARS = "core:earliestYear|core:latestYear"
_PICTURE = "core:image|schema:image"
_NOTHING = "FILTER (false)"
_IRI = re.compile(r"https?://[^\x00-\x20<>\"{}|^`\\]+")
_LOCAL_NAME = re.compile(r"[^\W\d](?:[\w-]*\w)?")
_RESERVED = ("record", "records", "title", "field", "text", "first", "last", "year")
#: The index finds more forms of a word than a pattern can. In a search that finds no more records than the first of
#: these, those that the pattern misses are listed in the query, if they are no more than the second.
_CHECKED, _LISTED = 2000, 60


class Written(NamedTuple):
    text: str
    #: False if the search's words find too many records to be sure that the query finds them all.
    is_exact: bool


def search_query(view: Catalogue, wanted: Search, matches: Matches, word: Callable[[str], str]) -> Written:
    """Return a query with a row for each record that a search finds. `word` puts a comment in the reader's language."""
    writer = _Writer(view, wanted, matches, word)
    body = [*writer.patterns(), "OPTIONAL { ?record dc:title ?anyTitle }", *writer.exclusions]
    head = f"{writer.comment(Message('counting.search-query'))}\nSELECT ?record (SAMPLE(?anyTitle) AS ?title)"
    return writer.finish(head, body, "GROUP BY ?record\nORDER BY ?record")


def count_query(view: Catalogue, count: Count, word: Callable[[str], str]) -> Written:
    """Return a query with a row for each figure of a count. `word` puts a comment in the reader's language."""
    writer = _Writer(view, count.wanted, count.matches, word)
    variables = [writer.variable(name.rpartition(":")[2]) for name in count.dimensions]
    body = writer.patterns()
    for name, variable in zip(count.dimensions, variables, strict=True):
        if name == "decade":
            body += writer.decades(variable, list(count.first() if name == count.by else count.second_totals))
        else:
            body += writer.values_of(name, variable)

    listed = " ".join(variables)
    head = f"{writer.comment(Message('counting.count-query'))}\nSELECT {listed} (COUNT(DISTINCT ?record) AS ?records)"
    order = listed if count.by == "decade" or count.second else f"DESC(?records) {listed}"
    return writer.finish(head, [*dict.fromkeys(body), *writer.exclusions], f"GROUP BY {listed}\nORDER BY {order}")


class _Writer:
    """Writes the lines of one query's WHERE clause, all of which are about `?record`."""

    def __init__(self, view: Catalogue, wanted: Search, matches: Matches, word: Callable[[str], str]) -> None:
        self._view, self._state, self._wanted, self._matches, self._word = view, view.state, wanted, matches, word
        self._fields = listings_of(view).fields
        self._variables = set(_RESERVED)
        self._is_exact = True
        #: The lines that take records away again, which must come last.
        self.exclusions: list[str] = []

    def finish(self, head: str, body: list[str], tail: str) -> Written:
        where = indent("\n".join(body), "  ", lambda line: True)
        text = f"{head}\nWHERE {{\n{where}\n}}\n{tail}\n"
        used = {token[0].partition(":")[0] for token in sparql.lex(text) if token.lastgroup == "name"}
        prologue = [f"PREFIX {prefix}: <{space}>\n" for prefix, space in self._state.prefixes.items() if prefix in used]
        return Written("".join([*prologue, "\n", text]), self._is_exact)

    def comment(self, message: str) -> str:
        return f"# {self._word(message)}"

    def variable(self, name: str) -> str:
        """Return a variable that the query does not have yet."""
        name = stem = re.sub(r"\W", "_", name)
        number = 1
        while name in self._variables:
            number += 1
            name = f"{stem}{number}"
        self._variables.add(name)
        return f"?{name}"

    def _term(self, iri: str) -> str:
        for prefix, space in self._state.prefixes.items():
            if iri.startswith(space) and _LOCAL_NAME.fullmatch(local := iri.removeprefix(space)):
                return f"{prefix}:{local}"
        return f"<{iri}>"

    def _path(self, terms: tuple[str, ...]) -> str:
        return "/".join(map(self._term, terms))

    # Filters

    def patterns(self) -> list[str]:
        """Return the lines for the search's filters."""
        wanted, lines = self._wanted, []
        if wanted.text.strip():
            lines += self._words()
        for facet, value in wanted.conditions:
            lines += self._condition(facet, value)
        if wanted.label:
            lines.append(f"?record {self.variable('link')} [ rdfs:label {literal(wanted.label)} ] .")
        if wanted.years != (None, None):
            lines += self._years(*wanted.years)
        if wanted.part_of:
            is_record = wanted.part_of.startswith(f"{self._state.base}id/") and _IRI.fullmatch(wanted.part_of)
            lines.append(f"?record dcterms:isPartOf <{wanted.part_of}> ." if is_record else _NOTHING)
        if wanted.within:
            south, west, north, east = str(wanted.within).split(",")
            latitude, longitude = self.variable("latitude"), self.variable("longitude")
            lines += [
                f"?record core:point [ schema:latitude {latitude} ; schema:longitude {longitude} ] .",
                f"FILTER ({latitude} >= {south} && {latitude} <= {north})",
                f"FILTER ({longitude} >= {west} && {longitude} <= {east})",
            ]
        return list(dict.fromkeys(["?record a core:Record .", *lines]))

    def _condition(self, facet: str, value: str) -> list[str]:
        if facet == "without":
            variable = self.variable("value")
            self.exclusions.append(f"MINUS {{ {' '.join(self._any_value(value, variable))} }}")
            return self._in_project(self._fields[value].project.name) if value in self._fields else []
        if facet == "lacks":
            self.exclusions += [f"MINUS {{ ?record dc:{value} [] }}"] if value in ELEMENTS else []
            return []
        if facet == "has":
            return [f"?record dc:{value} [] ." if value in ELEMENTS else _NOTHING]
        if facet == "picture":
            self.exclusions += [f"MINUS {{ ?record {term} [] }}" for term in _PICTURE.split("|") if value == "no"]
            return {"yes": [f"?record {_PICTURE} [] ."], "no": []}.get(value, [_NOTHING])
        if facet == "decade":
            is_decade = re.fullmatch("0|-?[1-9][0-9]{0,2}0", value)
            return self._years(int(value), int(value) + 9) if is_decade else [_NOTHING]
        if facet == "project":
            return self._in_project(value) if value in self._state.projects else [_NOTHING]
        if facet in TERM_FACETS:
            iri = value if "://" in value else TERM_FACETS[facet] + value
            is_code = _IRI.fullmatch(iri) and iri.removeprefix(TERM_FACETS[facet]) == value
            return self.values_of(facet, self._term(iri)) if is_code else [_NOTHING]
        return self.values_of(facet, literal(value))

    def _in_project(self, name: str) -> list[str]:
        return [f"?record core:project <{project_iri(self._state.base, name)}> ."]

    def _years(self, start: int | None, end: int | None) -> list[str]:
        lines = [self.comment(Message("counting.years-comment"))]
        for name, test, year in (("begins", "<=", end), ("ends", ">=", start)):
            if year is not None:
                variable = self.variable(name)
                lines.append(f"?record {_YEARS} {variable} . FILTER ({variable} {test} {year})")
        return lines

    # What is counted

    def _any_value(self, name: str, variable: str) -> list[str]:
        if name == "picture":
            return [f"?record core:key {variable} ."]  # each record is either `yes` or `no`
        return [f"?record {_YEARS} {variable} ."] if name == "decade" else self.values_of(name, variable)

    def values_of(self, name: str, value: str) -> list[str]:
        """Return the lines that give a record a value of a facet or field. `value` is a variable, or a term."""
        if field := self._fields.get(name):
            is_own = field.path[0].startswith(field.project.definition.namespace)
            lines = [] if is_own else self._in_project(field.project.name)
            lines.append(f"?record {self._path(field.path)} {value} .")
            if field.cells:
                cell = self.variable("cell")
                lines.append(f"?record {self._path(field.cells)} {cell} . FILTER (CONTAINS({cell}, {value}))")
            return lines
        if name == "picture":
            image = self.variable("image")
            return [f"OPTIONAL {{ ?record {_PICTURE} {image} }}", f'BIND (IF(BOUND({image}), "yes", "no") AS {value})']
        if name == "project":
            return [f"?record core:project {value} ."]
        if name in TERM_FACETS:
            return [f"?record {self._term(DCTERMS + name.replace('licence', 'license'))} {value} ."]

        links = [self._term(iri) for iri, facet in NAME_FACET_OF.items() if facet == name]
        path = f"core:{name}" if name not in NAME_FACETS else links[0] if len(links) == 1 else f"({'|'.join(links)})"
        lines = [f"?record {path}/rdfs:label {value} ."]
        if value.startswith("?") and ntriples.LABEL in self._state.authorities:
            lines.append(f'FILTER (LANG({value}) = "")')  # the site has given some names a label in another language
        return lines

    def decades(self, variable: str, decades: list[str]) -> list[str]:
        return [
            self.comment(Message("counting.decades-comment")),
            "{ SELECT ?record (MIN(?year) AS ?first) (MAX(?year) AS ?last)",
            f"  WHERE {{ ?record {_YEARS} ?year }} GROUP BY ?record }}",
            fill(f"VALUES {variable} {{ {' '.join(decades or ['2000'])} }}", 90, subsequent_indent="  "),
            f"FILTER (?first < {variable} + 10 && ?last >= {variable})",
        ]

    # Words

    def _words(self) -> list[str]:
        """Each word must stand in a Dublin Core element, or in one of an archive's own fields."""
        patterns = [_pattern(word) for word in self._matches.text.words]
        if not patterns:
            return [_NOTHING]
        found_in = [
            project for name, project in self._state.projects.items() if self._matches.count_with("project", name)
        ]
        spaces = [DC, *(project.definition.namespace for project in found_in)]
        missed = self._missed(patterns, tuple(spaces))
        self._is_exact = missed is not None

        fields = "\n    || ".join(f"STRSTARTS(STR(?field), STR({self._prefix(space)}))" for space in spaces)
        lines = [self.comment(Message("counting.words-comment" if self._is_exact else "counting.words-inexact"))]
        for number, pattern in enumerate(patterns):
            where = [
                "?record ?field ?text .",
                f"FILTER ({fields})",
                'FILTER (isLiteral(?text) && !STRSTARTS(STR(?text), "http"))',
                f'FILTER (REGEX(?text, {literal(pattern)}, "i"))',
            ]
            if others := missed and missed[number]:
                comment, listed = self.comment(Message("counting.words-listed")), ",\n    ".join(others)
                where[-1:] = [where[-1].removesuffix(")"), f"  {comment}", f"  || ?record IN (\n    {listed}))"]
            lines.append("\n  ".join(["{ SELECT DISTINCT ?record WHERE {", *where]) + "\n} }")
        return lines

    def _prefix(self, space: str) -> str:
        return next((f"{prefix}:" for prefix, known in self._state.prefixes.items() if known == space), f"<{space}>")

    def _missed(self, patterns: list[str], spaces: tuple[str, ...]) -> list[list[str]] | None:
        """Return, for each pattern, the IRIs of the search's records that it does not match. None if too many."""
        if self._matches.total > _CHECKED:
            return None
        missed: list[list[str]] = [[] for _ in patterns]
        finders = [re.compile(pattern.replace("$", r"\Z"), re.IGNORECASE).search for pattern in patterns]
        for item in self._matches.page(0, _CHECKED):
            subject = f"<{record_iri(self._state.base, item.project, item.key)}>"
            texts = list(_texts(item.document, subject, spaces))
            for find, records in zip(finders, missed, strict=True):
                if not any(map(find, texts)):
                    records.append(subject)
        return missed if sum(map(len, missed)) <= _LISTED else None


_NO_LETTER = "[^0-9a-zÀ-ž]"


def _texts(document: str, record: str, spaces: tuple[str, ...]) -> Iterator[str]:
    for subject, predicate, value in ntriples.split(document):
        is_searched = subject == record and predicate.startswith(spaces, 1) and ntriples.is_literal(value)
        if is_searched and not value.startswith('"http'):
            yield ntriples.text_of(value)


def _pattern(word: Word) -> str:
    """Return a regular expression that matches the plainer spellings of a word, and nothing that search would not."""
    typed, *others = word.forms()
    start = " ".join(typed.tokens)
    forms = [typed, *(form for form in others if not (typed.is_prefix and " ".join(form.tokens).startswith(start)))]
    return "|".join(map(_phrase_pattern, forms))


def _phrase_pattern(phrase: Phrase) -> str:
    def is_spaced(token: str) -> bool:
        return bool(re.match(LETTER, token))

    pattern = f"(^|{_NO_LETTER})" if is_spaced(phrase.tokens[0]) else ""
    for token, following in pairwise([*phrase.tokens, ""]):
        spellings = [token] if is_spaced(token) else variants(token)
        pattern += spellings[0] if len(spellings) == 1 else f"({'|'.join(spellings)})"
        pattern += "[ ./-]" if is_spaced(token) and is_spaced(following) else ""
    return pattern + (f"({_NO_LETTER}|$)" if is_spaced(phrase.tokens[-1]) and not phrase.is_prefix else "")
