"""A project: its definition, vocabulary, rules and shapes, compiled from the text of its files."""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Iterable
from functools import lru_cache
from pathlib import Path

from duizhao.errors import DuizhaoError, nearest
from duizhao.model import ELEMENTS, to_json
from duizhao.project.definition import Definition, Field
from duizhao.project.files import SHARED_RULES, File, gather
from duizhao.project.headers import Headers
from duizhao.project.rule import Rule
from duizhao.project.shapes import Shapes
from duizhao.project.tomlfile import Table
from duizhao.project.vocabulary import Vocabulary
from duizhao.rdf.iris import DC, DEFAULT_BASE, PREFIXES
from duizhao.values.text import natural


class Project:
    """Checked when made: a broken file raises DuizhaoError with its name and line."""

    def __init__(self, name: str, base: str, files: tuple[File, ...]) -> None:
        self.name, self.base, self.files = name, base, files

        def under(folder: str, suffix: str) -> list[File]:
            found = [f for f in files if f.name.rpartition("/")[0] == folder and f.name.endswith(suffix)]
            return sorted(found, key=lambda file: natural(file.name.removesuffix(suffix)))

        folder = f"mappings/{name}"
        self.vocabulary = Vocabulary(base, *under("ontology", ".ttl"))
        (settings,) = under(folder, ".toml")
        table = Table.parse(settings.text, settings.path)
        self.definition = Definition(name, table, base, set(self.vocabulary.terms))
        self.prefixes = PREFIXES | {"core": self.definition.core, self.definition.prefix: self.definition.namespace}
        self.fields = list(self.definition.fields.values())
        self.headers = Headers(self.fields)
        for first, second, *_ in self.headers.clashes():
            table.table("fields").fail(second.name, f"{first.name} and {second.name} read the same column. Keep one.")
        self.shapes = Shapes(base, [file for file in files if file.name.startswith("shapes/")])
        #: The crosswalk, then the rules that add linked data, each in the order they run.
        self.rules = [Rule(file, base) for file in under(folder, ".rq")]
        self.links = [Rule(file, base) for file in under(f"{folder}/links", ".rq") + under(SHARED_RULES, ".rq")]
        self._terms = {field: self.definition.terms_of(field) for field in self.fields}
        self._public = {term for field in self.fields if not field.private for term in self._terms[field]}
        for rule in self.rules + self.links:
            self._check(rule)
        self.fingerprint = hashlib.sha256(to_json([base, [(f.name, f.text) for f in files]]).encode()).hexdigest()

    @staticmethod
    def find(name: str, site: Path | None = None, base: str = DEFAULT_BASE) -> Project:
        return compiled(name, base, gather(site, name))

    def __reduce__(self) -> tuple[Callable[..., Project], tuple[str, str, tuple[File, ...]]]:
        return compiled, (self.name, self.base, self.files)

    def fields_behind(self, terms: Iterable[str]) -> list[Field]:
        """The public fields from which lifting takes any of these terms."""
        terms = set(terms)
        return [field for field in self.fields if not field.private and self._terms[field] & terms]

    def rules_for(self, element: str) -> list[Rule]:
        return [rule for rule in self.rules if element in rule.elements]

    def sources_of(self, element: str) -> list[Field]:
        return self.fields_behind(term for rule in self.rules_for(element) for term in rule.reads)

    def lacks(self, rule: Rule, present: set[Field]) -> list[Field]:
        """The fields, not among those present, that a rule cannot fire without."""
        needed = [self.fields_behind([term]) for term in sorted(rule.needs)]
        return [choices[0] for choices in needed if choices and not present.intersection(choices)]

    def problems(self) -> list[DuizhaoError]:
        """Rules that use a term which the vocabulary lacks. They run, but surely not as meant."""
        spaces = (self.definition.namespace, self.definition.core)
        known = [term.partition("#")[2] for term in self.vocabulary.terms if term.startswith(spaces)]
        return [
            rule.error(offset, f'the vocabulary has no term "{local}".{nearest(local, known)}')
            for rule in self.rules + self.links
            for iri, offset in (rule.writes | rule.reads).items()
            if iri.startswith(f"{self.base}ns/") and iri not in self.vocabulary.terms
            for local in [iri.partition("#")[2]]
        ]

    def _check(self, rule: Rule) -> None:
        for element in rule.elements:
            offset = rule.writes[DC + element]
            if element not in ELEMENTS:
                hint = nearest(element, ELEMENTS)
                raise rule.error(offset, f"dc:{element} is not one of the 15 Dublin Core elements.{hint}")
            if rule in self.links:
                raise rule.error(offset, f"only the crosswalk makes dc: values. Move this to mappings/{self.name}/.")
        for field in self.fields:
            if field.private and field.term in rule.reads and field.term not in self._public:
                problem = f"the field {field.name} is private, so no rule can read it. Drop this rule or `private`."
                raise rule.error(rule.reads[field.term], problem)


@lru_cache(maxsize=64)
def compiled(name: str, base: str, files: tuple[File, ...]) -> Project:
    """Cached, so that a worker compiles a project once however many batches it gets."""
    return Project(name, base, files)
