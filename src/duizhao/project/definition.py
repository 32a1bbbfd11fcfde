"""project.toml: how a project's columns become terms, and what must stay out of public view."""

from __future__ import annotations

import dataclasses
import re
from typing import Any

from duizhao.errors import nearest
from duizhao.messages import Message
from duizhao.project.conditions import Condition
from duizhao.project.fields import Field, Group, JoinedTable, guard_tables, read_field, read_language
from duizhao.project.tomlfile import Table
from duizhao.project.vocabulary import Vocabulary
from duizhao.rdf.iris import PREFIXES, namespace
from duizhao.rdf.ntriples import text_of
from duizhao.readers import ReadOptions
from duizhao.readers.standards.registry import STANDARDS
from duizhao.values.text import Placeholders

__all__ = ["Definition", "Field", "Group"]

_TERM = re.compile(r"[^\W\d][\w-]*")
_SETTINGS = (
    "title", "title_en", "description", "description_en", "credit", "prefix", "language", "standard", "key",
    "key_remove", "parent", "spread", "absent", "headings", "unknown", "source", "catalog", "withhold", "tables",
    "groups", "fields", "draft",
)  # fmt: skip
#: The reading options that may be lists.
_SEVERAL = ("sheet", "nested", "inherit")


class Definition:
    """A checked project.toml. Terms are full IRIs."""

    def __init__(self, name: str, table: Table, base: str, vocabulary: Vocabulary) -> None:
        table.allow(_SETTINGS)
        self._declared, self._vocabulary_file = vocabulary.terms, f"ontology/{name}.ttl"
        self.namespace, self.core = namespace(base, name), namespace(base, "core")
        self.placeholders = Placeholders(
            map(text_of, vocabulary.values(f"{self.core}placeholder", f"{self.core}spelling"))
        )

        self._read_description(name, table)
        self._read_file_settings(table)
        self._read_fields(table)
        self._read_record_settings(table)

    def _read_description(self, name: str, table: Table) -> None:
        self.title = table.get("title", name)
        self.title_en = table.get("title_en", self.title)
        self.description = table.get("description", "")
        self.description_en = table.get("description_en", self.description)
        self.credit = table.get("credit", "")
        self.language = read_language(table)

        self.prefix = table.get("prefix", name)
        if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_-]*", self.prefix) or self.prefix in (*PREFIXES, "core"):
            table.fail("prefix", Message("project.bad-prefix", prefix=self.prefix))
        self.catalog = table.table("catalog")
        self.catalog.allow(["creator", "subject_path", "institution_path"])

    def _read_file_settings(self, table: Table) -> None:
        self.standard = table.choice("standard", *STANDARDS)
        self.headings = table.texts("headings")
        self.warns_of_unknown = table.choice("unknown", "warn", "ignore") != "ignore"

        source = table.table("source")
        source.allow(option.name for option in dataclasses.fields(ReadOptions))
        options: dict[str, Any] = {}
        for key, value in source.data.items():
            options[key] = source.texts(key) if key in _SEVERAL and isinstance(value, list) else source.get(key, "")
        self.source = ReadOptions(**options)

        draft = table.table("draft")  # only checked here: it is what `new --force` must remember
        draft.allow(["only_mapped", "private"])
        draft.get("only_mapped", False)
        draft.texts("private")

    def _read_fields(self, table: Table) -> None:
        declared, groups, tables = table.table("fields"), table.table("groups"), table.table("tables")
        absent = table.texts("absent")
        self.fields = {
            name: read_field(name, declared.table(name), self._term, absent, self.placeholders)
            for name in declared.data
        }
        #: The name of a span's end → the field that has its start.
        self.starts = {field.end: field for field in self.fields.values() if field.end}
        self.groups = {name: self._group(name, groups.table(name)) for name in groups.data}
        self.tables = {name: self._joined_table(name, tables.table(name)) for name in tables.data}

        for field in self.fields.values():
            self._check_references(field, declared.table(field.name))

    def _read_record_settings(self, table: Table) -> None:
        self.withhold = [self._withholding(rule) for rule in table.tables("withhold")]

        if not table.texts("key"):
            table.fail("key", Message("project.no-key"))
        self.key = [self._own_column(table, "key", name) for name in table.texts("key")]
        if any(field.private or field.private_if for field in self.key):
            table.fail("key", Message("project.private-key"))
        self.key_remove = table.pattern("key_remove")

        parent = table.get("parent", "")
        self.parent = self._public(table, "parent", parent) if parent else None

        #: The fields in which the rows of one record may differ.
        self.spread: list[Field] = []
        for name in table.texts("spread"):
            members = [self.origin_of(field) for field in self.fields.values() if field.group == name]
            self.spread += members or [self._own_column(table, "spread", name)]

    def _term(self, table: Table, key: str, text: str) -> str:
        prefix, _, local = text.rpartition(":")
        spaces = {"": self.namespace, self.prefix: self.namespace, "core": self.core}
        if prefix not in spaces or not _TERM.fullmatch(local):
            table.fail(key, Message("project.bad-term", text=text))
        if spaces[prefix] + local not in self._declared:
            file = "ontology/core.ttl" if prefix == "core" else self._vocabulary_file
            table.fail(key, Message("project.undeclared-term", text=text, file=file))
        return spaces[prefix] + local

    def _group(self, name: str, table: Table) -> Group:
        table.allow(["credit", "merge", "parallel"])
        merge = table.get("merge", "")
        if merge and self._named(table, "merge", merge).group != name:
            table.fail("merge", Message("project.bad-merge"))

        credit = table.choice("credit", "creator", "contributor")
        return Group(name, self._term(table, "", name), credit, merge, table.get("parallel", False))

    def _joined_table(self, name: str, table: Table) -> JoinedTable:
        table.allow(["id", "on", "file"])
        on = self._own_column(table, "on", table.text("on"))
        return JoinedTable(name, table.text("id"), on.name, table.texts("file"))

    def _withholding(self, table: Table) -> Condition:
        condition = Condition.read(table)
        self._check_tested(table, condition)
        return condition

    def _check_tested(self, table: Table, condition: Condition) -> None:
        tested = self._named(table, "field", condition.field)
        if tested.source:
            table.fail("field", Message("project.tests-excerpt", field=tested.name, source=tested.source))

    def _check_references(self, field: Field, table: Table) -> None:
        if field.group and field.group not in self.groups:
            table.fail("group", Message("project.no-group", name=field.group))
        if field.table and field.table not in self.tables:
            table.fail("table", Message("project.no-table", name=field.table))
        for guard_table, guard in zip(guard_tables(table), field.guards, strict=True):
            self._check_tested(guard_table, guard)

        for option in ("unless_filled", "end", "circa", "language_field", "authority"):
            if table.data.get(option) and not field.private:
                self._public(table, option, table.data[option])
        if field.source and self._named(table, "from", field.source).source:
            table.fail("from", Message("project.needs-own-column", name="from", field=field.source))

    def _named(self, table: Table, key: str, name: str) -> Field:
        if name not in self.fields:
            table.fail(key, Message("project.no-field", name=name, hint=nearest(name, self.fields)))
        return self.fields[name]

    def _public(self, table: Table, key: str, name: str) -> Field:
        field = self._named(table, key, name)
        if field.private:
            table.fail(key, Message("project.reads-private", name=key, field=name))
        return field

    def _own_column(self, table: Table, key: str, name: str) -> Field:
        field = self._named(table, key, name)
        if field.source or field.table:
            table.fail(key, Message("project.needs-own-column", name=key, field=name))
        return field

    def origin_of(self, field: Field) -> Field:
        """Return the field whose column holds this one's cells."""
        return self.fields[field.source] if field.source else field

    def terms_of(self, field: Field) -> set[str]:
        """Return every property whose value lifting takes from this field."""
        implied = []
        if field in self.key:
            implied.append("key")
        if field is self.parent:
            implied.append("parent")
        if field.date:
            implied += ["date", "isoDate", "edtf", "earliestYear", "latestYear", "unreadDate"]
        if field.duration:
            implied.append("seconds")
        if field.link:
            implied.append(field.link)

        if field.credit:
            implied += [f"{field.credit}Credit", "agentName"]
        if field.credit and field.names:
            implied += ["role", "otherName"]
        if field.by_role:
            implied += ["contributorCredit", "contributorName"]
        if field.entries:
            implied += ["role", "credited"]
        if field.group and (credit := self.groups[field.group].credit):
            implied.append(f"{credit}Credit")

        terms = {field.term, *field.each, *(self.core + local for local in implied)}
        if start := self.starts.get(field.name):
            terms |= {*start.each, f"{self.core}date"}
        return terms
