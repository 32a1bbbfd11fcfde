"""project.toml: how a project's columns become terms, and what must stay out of public view."""

from __future__ import annotations

import re
from dataclasses import dataclass, fields

from duizhao.errors import nearest
from duizhao.project.conditions import Condition
from duizhao.project.tomlfile import Table
from duizhao.rdf.iris import PREFIXES, namespace
from duizhao.readers import ReadOptions
from duizhao.values.dates import ERAS

_TERM = re.compile(r"[^\W\d][\w-]*")


@dataclass(frozen=True, eq=False)
class Field:
    """One source field. docs/projects.md describes each option."""

    name: str
    term: str
    column: str
    aliases: tuple[str, ...]
    each: tuple[str, ...]
    split: re.Pattern[str] | None
    joiner: str
    prose: re.Pattern[str] | None
    absent: frozenset[str]
    private: bool
    private_if: Condition | None
    date: bool
    era: str
    duration: bool
    link: str
    group: str
    credit: str
    role: str
    entries: re.Pattern[str] | None


@dataclass(frozen=True, eq=False)
class Group:
    """Fields that repeat together, such as a role and its names."""

    name: str
    term: str
    credit: str
    merge: str


class Definition:
    """A checked project.toml. Terms are full IRIs."""

    def __init__(self, name: str, table: Table, base: str, declared: set[str]) -> None:
        table.allow([
            "title", "title_en", "description", "description_en", "credit", "prefix", "language", "key",
            "key_remove", "absent", "source", "catalog", "withhold", "groups", "fields",
        ])  # fmt: skip
        self._declared, self._vocabulary = declared, f"ontology/{name}.ttl"
        self.namespace, self.core = namespace(base, name), namespace(base, "core")
        self.title = table.get("title", name)
        self.title_en = table.get("title_en", self.title)
        self.description = table.get("description", "")
        self.description_en = table.get("description_en", self.description)
        self.credit = table.get("credit", "")
        self.prefix = table.get("prefix", name)
        if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_-]*", self.prefix) or self.prefix in (*PREFIXES, "core"):
            table.fail("prefix", f'the prefix "{self.prefix}" is taken or not a name. Set prefix to a short word.')
        self.language = table.get("language", "")
        if not re.fullmatch(r"([A-Za-z]{2,3}(-[A-Za-z0-9]{2,8})*)?", self.language):
            table.fail("language", 'language must be a language tag, such as "zh-Hant" or "en".')

        source = table.table("source")
        source.allow(option.name for option in fields(ReadOptions))
        self.source = ReadOptions(**{key: source.get(key, "") for key in source.data})
        self.catalog = table.table("catalog")
        self.catalog.allow(["creator", "subject_path", "institution_path"])

        groups, declarations = table.table("groups"), table.table("fields")
        self._names = list(declarations.data)
        self.groups = {key: self._group(key, groups.table(key)) for key in groups.data}
        absent = table.texts("absent")
        self.fields = {key: self._field(key, declarations.table(key), absent) for key in self._names}
        for group in self.groups.values():
            if group.merge and self.fields[group.merge].group != group.name:
                groups.table(group.name).fail("merge", "merge must name a field of this group.")
        self.withhold = [self._condition(rule) for rule in table.tables("withhold")]

        if not table.texts("key"):
            table.fail("key", 'key is missing. Add key = "…", naming the field that identifies a record.')
        self.key = [self.fields[self._field_name(table, "key", key)] for key in table.texts("key")]
        if any(field.private or field.private_if for field in self.key):
            table.fail("key", "the key is part of each record's public IRI, so its field cannot be private.")
        self.key_remove = table.pattern("key_remove")

    def _field_name(self, table: Table, key: str, name: str) -> str:
        if name not in self._names:
            table.fail(key, f"there is no [fields.{name}].{nearest(name, self._names)}")
        return name

    def _term(self, table: Table, key: str, text: str) -> str:
        prefix, _, local = text.rpartition(":")
        spaces = {"": self.namespace, self.prefix: self.namespace, "core": self.core}
        if prefix not in spaces or not _TERM.fullmatch(local):
            table.fail(key, f'"{text}" is not a term. Use letters, digits, - and _, after core: or no prefix.')
        if spaces[prefix] + local not in self._declared:
            file = "ontology/core.ttl" if prefix == "core" else self._vocabulary
            table.fail(key, f'the term "{text}" is not in {file}. Declare it there, with its labels.')
        return spaces[prefix] + local

    def _condition(self, table: Table) -> Condition:
        condition = Condition.read(table)
        self._field_name(table, "field", condition.field)
        return condition

    def _group(self, name: str, table: Table) -> Group:
        table.allow(["credit", "merge"])
        merge = table.get("merge", "")
        credit = _choice(table, "credit", "creator", "contributor")
        return Group(name, self._term(table, "", name), credit, merge and self._field_name(table, "merge", merge))

    def _field(self, name: str, table: Table, absent: tuple[str, ...]) -> Field:
        table.allow([
            "column", "aliases", "each", "split", "split_pattern", "prose", "absent", "private", "private_if",
            "date", "era", "duration", "link", "group", "credit", "role", "entries",
        ])  # fmt: skip
        separators, pattern = table.texts("split"), table.pattern("split_pattern")
        splitters = [*map(re.escape, separators), *([pattern.pattern] if pattern else [])]
        for key in ("split_pattern", "entries"):
            if (found := table.pattern(key)) and found.groups:
                table.fail(key, f"{key} must not capture. Write (?:…) for a group.")
        if table.get("group", "") and table.data["group"] not in self.groups:
            table.fail("group", f"there is no [groups.{table.data['group']}]. Add that table.")
        if ("role" in table.data or "entries" in table.data) and "credit" not in table.data:
            table.fail("", 'role and entries need credit = "creator" or "contributor".')
        return Field(
            name=name,
            term=self._term(table, "", name),
            column=table.get("column", name),
            aliases=table.texts("aliases"),
            each=tuple(self._term(table, "each", term) for term in table.texts("each")),
            split=re.compile("|".join(splitters)) if splitters else None,
            joiner=separators[0] if separators else "\n",
            prose=table.pattern("prose"),
            absent=frozenset(table.texts("absent") if "absent" in table.data else absent),
            private=table.get("private", False),
            private_if=self._condition(table.table("private_if")) if "private_if" in table.data else None,
            date=table.get("date", False),
            era=_choice(table, "era", *ERAS),
            duration=table.get("duration", False),
            link=_choice(table, "link", "page", "image"),
            group=table.get("group", ""),
            credit=_choice(table, "credit", "creator", "contributor"),
            role=table.get("role", ""),
            entries=table.pattern("entries"),
        )

    def terms_of(self, field: Field) -> set[str]:
        """Every property whose value lifting takes from this field."""
        implied = [
            *(["key"] if field in self.key else []),
            *(["date", "edtf", "earliestYear", "latestYear", "unreadDate"] if field.date else []),
            *(["seconds"] if field.duration else []),
            *([field.link] if field.link else []),
            *([f"{field.credit}Credit", "agentName"] if field.credit else []),
            *(["role", "credited"] if field.entries else []),
        ]
        if field.group and (credit := self.groups[field.group].credit):
            implied.append(f"{credit}Credit")
        return {field.term, *field.each, *(self.core + local for local in implied)}


def _choice(table: Table, key: str, *choices: str) -> str:
    value = table.get(key, "")
    if value and value not in choices:
        table.fail(key, f"{key} must be one of: {', '.join(choices)}.")
    return value
