"""A project: its definition, vocabulary, rules and shapes, compiled from the text of its files."""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Iterable
from functools import lru_cache
from pathlib import Path

from duizhao.errors import DuizhaoError, at, nearest
from duizhao.messages import Message
from duizhao.model import ELEMENTS, to_json, unpack_layout
from duizhao.project.approvals import ANSWERS, PRECEDENTS, Approvals
from duizhao.project.definition import Definition, Field
from duizhao.project.files import SHARED_RULES, File, gather
from duizhao.project.headers import Headers
from duizhao.project.rule import Rule
from duizhao.project.shapes import Shapes
from duizhao.project.tomlfile import Table
from duizhao.project.vocabulary import Vocabulary
from duizhao.rdf.iris import DC, DEFAULT_BASE, PREFIXES
from duizhao.readers.standards.registry import STANDARDS
from duizhao.readers.trees.selectors import Selectors
from duizhao.values.text import natural


class Project:
    """Checked when made: a broken file raises DuizhaoError with its name and line."""

    def __init__(self, name: str, base: str, files: tuple[File, ...]) -> None:
        self.name, self.base, self.files = name, base, files
        folder = f"mappings/{name}"

        self.vocabulary = Vocabulary(base, *self._under("ontology", ".ttl"))
        settings = self.own_file("project.toml")
        assert settings
        self.approvals = Approvals(self.own_file(ANSWERS), self.own_file(PRECEDENTS))
        table = Table.parse(settings.text, settings.path)
        self.definition = Definition(name, table, base, self.vocabulary)
        self.prefixes = PREFIXES | {"core": self.definition.core, self.definition.prefix: self.definition.namespace}
        self.fields = list(self.definition.fields.values())
        self._prepare_columns(table.table("fields"))

        self.shapes = Shapes(base, [file for file in files if file.name.startswith("shapes/")])
        #: The crosswalk, then the rules that add linked data, each in the order they run.
        self.rules = [Rule(file, base) for file in self._under(folder, ".rq")]
        link_files = self._under(f"{folder}/links", ".rq") + self._under(SHARED_RULES, ".rq")
        self.links = [Rule(file, base) for file in link_files]

        self._terms = {field: self.definition.terms_of(field) for field in self.fields}
        self._public = {term for field in self.fields if not field.private for term in self._terms[field]}
        for rule in self.rules + self.links:
            self._check(rule)
        texts = [(file.name, file.text) for file in files if file is not self.own_file(PRECEDENTS)]
        self.fingerprint = hashlib.sha256(to_json([base, texts]).encode()).hexdigest()

    def own_file(self, name: str) -> File | None:
        """Return the file of this name in the project's folder, if there is one."""
        return next((file for file in self.files if file.name == f"mappings/{self.name}/{name}"), None)

    def with_file(self, name: str, text: str | None) -> Project:
        """Return the project as it is with this text in a file of its folder. None leaves the file out."""
        path, present = f"mappings/{self.name}/{name}", self.own_file(name)
        if text == (present.text if present else None):
            return self
        others = [file for file in self.files if file is not present]
        return compiled(
            self.name, self.base, tuple(sorted(others if text is None else [*others, File(path, path, text)]))
        )

    def _under(self, folder: str, suffix: str) -> list[File]:
        found = [file for file in self.files if file.name.rpartition("/")[0] == folder and file.name.endswith(suffix)]
        return sorted(found, key=lambda file: natural(file.name.removesuffix(suffix)))

    def _prepare_columns(self, declared: Table) -> None:
        headings = self.definition.headings
        renamed = self.approvals.renamed
        self.headers = Headers(self.fields, headings, renamed=renamed)
        #: The same for each second table, by its name.
        self.table_headers = {name: Headers(self.fields, headings, name, renamed) for name in self.definition.tables}
        for headers in (self.headers, *self.table_headers.values()):
            for first, second, *_ in headers.clashes():
                declared.fail(second.name, Message("project.same-column", first=first.name, second=second.name))

        self._selectors: Selectors | DuizhaoError
        own = [field for field in self.fields if not (field.source or field.table)]
        columns = {column: field.name for field in own for column in (field.column, *field.aliases)}
        private = {field.name for field in own if field.private or field.private_if}
        try:
            self._selectors = Selectors(columns, private, self.headers.recognise)
        except ValueError as error:  # as a table's header it may be quite right
            self._selectors = DuizhaoError(at(declared.file, error.args[0]))
        self.has_selectors = bool(self._selectors)

    @property
    def has_nested_records(self) -> bool:
        standard = STANDARDS.get(self.definition.standard)
        return bool(self.definition.source.nested or (standard and standard.nested))

    def select(self, layout: str, values: list[str]) -> tuple[str, list[str]]:
        """Return a row as `headers` must be shown it: with the XML cells that a selector takes named after it."""
        if isinstance(self._selectors, Selectors):
            return self._selectors.apply(layout, values) if self.has_selectors else (layout, values)
        if any(column.steps for column in unpack_layout(layout)):
            raise self._selectors
        return layout, values

    @staticmethod
    def find(name: str, site: Path | None = None, base: str = DEFAULT_BASE) -> Project:
        return compiled(name, base, gather(site, name))

    def __reduce__(self) -> tuple[Callable[..., Project], tuple[str, str, tuple[File, ...]]]:
        return compiled, (self.name, self.base, self.files)

    def terms_of(self, field: Field) -> set[str]:
        """Return every property whose value lifting takes from this field."""
        return self._terms[field]

    def fields_behind(self, terms: Iterable[str]) -> list[Field]:
        """Return the public fields from which lifting takes any of these terms."""
        terms = set(terms)
        return [field for field in self.fields if not field.private and self._terms[field] & terms]

    def rules_for(self, element: str) -> list[Rule]:
        return [rule for rule in self.rules if element in rule.elements]

    def sources_of(self, element: str) -> list[Field]:
        return self.fields_behind(term for rule in self.rules_for(element) for term in rule.reads)

    def lacks(self, rule: Rule, present: set[Field]) -> list[Field]:
        """Return the fields, not among those present, that a rule cannot fire without."""
        needed = [self.fields_behind([term]) for term in sorted(rule.needs)]
        return [choices[0] for choices in needed if choices and not present.intersection(choices)]

    def problems(self) -> list[DuizhaoError]:
        """Rules that use a term which the vocabulary lacks. They run, but surely not as meant."""
        spaces = (self.definition.namespace, self.definition.core)
        known = [term.partition("#")[2] for term in self.vocabulary.terms if term.startswith(spaces)]

        found: list[DuizhaoError] = []
        for rule in self.rules + self.links:
            for iri, offset in (rule.writes | rule.reads).items():
                if iri.startswith(f"{self.base}ns/") and iri not in self.vocabulary.terms:
                    name = iri.partition("#")[2]
                    problem = Message("project.unknown-term", name=name, hint=nearest(name, known))
                    found.append(rule.error(offset, problem))
        return found

    def _check(self, rule: Rule) -> None:
        for element in rule.elements:
            offset = rule.writes[DC + element]
            if element not in ELEMENTS:
                hint = nearest(element, ELEMENTS)
                raise rule.error(offset, Message("project.not-an-element", element=element, hint=hint))
            if rule in self.links:
                raise rule.error(offset, Message("project.link-makes-dc", project=self.name))

        for field in self.fields:
            if field.private and field.term in rule.reads and field.term not in self._public:
                raise rule.error(rule.reads[field.term], Message("project.rule-reads-private", field=field.name))


@lru_cache(maxsize=64)
def compiled(name: str, base: str, files: tuple[File, ...]) -> Project:
    """Cached, so that a worker compiles a project once however many batches it gets."""
    return Project(name, base, files)
