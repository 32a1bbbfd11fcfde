"""Counting what a project's published records lack, and which of their values no cell gave."""

from __future__ import annotations

import json
from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from duizhao.ledger.items import Item
from duizhao.model import ELEMENTS
from duizhao.project import Project
from duizhao.project.rule import Rule
from duizhao.rdf import ntriples

_LINKS = ("page", "image")


class Census(NamedTuple):
    #: DC element → how many records have nothing in it but fixed or default values.
    defaults: dict[str, int]
    #: "page" and "image" → how many records have no such link.
    without: dict[str, int]


def take(project: Project, items: Iterable[Item]) -> Census:
    core = project.definition.core
    from_fields = {term for field in project.fields for term in project.terms_of(field)}
    rules = {rule.name: (rule, from_fields.intersection(rule.reads)) for rule in project.rules}
    pick = ntriples.picker([project.definition.namespace, core])

    defaults: Counter[str] = Counter()
    without: Counter[str] = Counter()
    for item in items:
        lifted = defaultdict(list)
        for predicate, value in pick(item.document):
            lifted[predicate].append(value)
        without.update(link for link in _LINKS if core + link not in lifted)

        makers = json.loads(item.rules_json)
        for element, values in item.dc.items():
            # A last good version may be from a rule that is gone.
            made = [(rules[name], text) for name, text in zip(makers[element], values, strict=True) if name in rules]
            if made and all(_is_default(text, rule, reads, lifted) for (rule, reads), text in made):
                defaults[element] += 1
    return Census({element: defaults[element] for element in ELEMENTS}, {link: without[link] for link in _LINKS})


def _is_default(value: str, rule: Rule, reads: set[str], lifted: dict[str, list[str]]) -> bool:
    """Whether the rule found no cell to read, or stands in for a missing one and quotes none of the others."""
    if reads.isdisjoint(lifted):
        return True
    if not rule.tests_absence:
        return False
    return not any(ntriples.text_of(term) in value for predicate in reads for term in lifted.get(predicate, ()))
