"""The plan: a plain description of a project, which `new` and the desk both edit.

propose.py makes one from a sample, files/readback.py reads one from a project's files, and files/saving.py writes it.
"""

from __future__ import annotations

from dataclasses import asdict, dataclass, field
from typing import Any

from duizhao.messages import pack, unpack
from duizhao.project.headers import normal


@dataclass
class ColumnPlan:
    """One source column. What follows from its elements, such as reading a date, is added when it is written."""

    #: Its name in project.toml and the vocabulary. The rest of the plan refers to it by this.
    term: str
    #: Its header, with levels joined by `/`.
    name: str
    #: The Dublin Core elements that it feeds while it is public.
    elements: list[str] = field(default_factory=list)
    #: What stands before each of its values, such as `拍攝日期：`.
    label: str = ""
    separators: list[str] = field(default_factory=list)
    public: bool = True
    #: A value as typed → what is published in its place.
    replacements: dict[str, str] = field(default_factory=dict)
    #: Its other settings in project.toml. None turns off one that its elements would bring.
    options: dict[str, Any] = field(default_factory=dict)
    #: Why the proposal made it private, and why the proposal doubts its element. Neither is saved.
    why_private: str = ""
    doubt: str = ""

    @property
    def guards(self) -> list[dict[str, Any]]:
        """The tests of its `private_if`, as project.toml has them."""
        tests = self.options.get("private_if") or []
        return [tests] if isinstance(tests, dict) else list(tests)

    def guard(self, test: dict[str, Any]) -> None:
        """Add a test to its `private_if`, unless it has that test already."""
        if test not in self.guards:
            self.options["private_if"] = [*self.guards, test] if self.guards else test


@dataclass
class Withholding:
    """A `[[withhold]]`: records are kept from the public when a column passes this test."""

    term: str
    #: `is`, `contains` or `unless`.
    test: str
    values: list[str]
    #: The table's other settings, such as `reason` and `reason_zh`.
    options: dict[str, Any] = field(default_factory=dict)

    @classmethod
    def from_table(cls, table: dict[str, Any]) -> Withholding:
        """Make one from a `[[withhold]]` or a `private_if` as project.toml has it."""
        options = dict(table)
        test = next(test for test in ("is", "contains", "unless") if test in options)
        term, values = options.pop("field"), options.pop(test)
        return cls(term, test, [values] if isinstance(values, str) else values, options)


@dataclass
class WrittenRule:
    """A rule that a person wrote or edited, or that came with a crosswalk. Saving never changes its text."""

    #: Its name in the project's folder, such as `title.rq` or `links/roles.rq`.
    file: str
    text: str
    #: The elements that it makes, and the terms of the columns that it reads.
    elements: list[str] = field(default_factory=list)
    terms: list[str] = field(default_factory=list)
    #: A rule that is switched off is kept as `NAME.rq.off`.
    active: bool = True


@dataclass
class Plan:
    name: str
    title: str = ""
    columns: list[ColumnPlan] = field(default_factory=list)
    #: The terms of the columns that identify a record. The key is dc:identifier unless a column feeds that.
    key: list[str] = field(default_factory=list)
    #: Element → the text used where nothing else gives one.
    defaults: dict[str, str] = field(default_factory=dict)
    withhold: list[Withholding] = field(default_factory=list)
    #: `[source]`: the reading options.
    source: dict[str, Any] = field(default_factory=dict)
    #: The rest of project.toml, such as `description`, `language` and `catalog`.
    settings: dict[str, Any] = field(default_factory=dict)
    #: Element → terms, where its values do not come in the order of the columns.
    order: dict[str, list[str]] = field(default_factory=dict)
    written: list[WrittenRule] = field(default_factory=list)
    #: False for a bundled project, which can be shown and loaded but not saved.
    editable: bool = True
    #: The project.toml and vocabulary that saving amends, so that their comments and look-up tables stay.
    definition_text: str = ""
    vocabulary_text: str = ""
    #: File name → text, for the examples that come with a standard crosswalk and are not saved yet.
    examples: dict[str, str] = field(default_factory=dict)

    @property
    def standard(self) -> str:
        """The standard format whose crosswalk the project started from, if any."""
        return str(self.settings.get("standard", ""))

    def add_aliases(self, renamed: dict[str, str]) -> None:
        """Give columns the new headers that a curator has approved for them, so that none is taken for a new column."""
        for column in self.columns:
            aliases = column.options.get("aliases") or []
            names = [column.name, *([aliases] if isinstance(aliases, str) else aliases)]
            if more := [new for new, old in renamed.items() if normal(old) in map(normal, names) and new not in names]:
                column.options["aliases"] = [*names[1:], *more]

    def column(self, term: str) -> ColumnPlan:
        return next(column for column in self.columns if column.term == term)

    def columns_for(self, element: str) -> list[ColumnPlan]:
        """Return the public columns that feed an element, in the order of its values."""
        order = self.order.get(element, [])
        feeding = [column for column in self.columns if column.public and element in column.elements]
        return sorted(feeding, key=lambda column: order.index(column.term) if column.term in order else len(order))

    def feed(self, element: str, column: ColumnPlan) -> None:
        """Make a column feed an element, after those that do already."""
        if element not in column.elements:
            self.order[element] = [*(other.term for other in self.columns_for(element)), column.term]
            column.elements.append(element)

    def doubtful(self) -> list[ColumnPlan]:
        """Return the columns whose element, link or use as the key was a doubtful guess, for a person to check."""

        def is_used(column: ColumnPlan) -> bool:
            return bool(column.elements or column.options.get("link") or column.options.get("each"))

        doubted = [column for column in self.columns if column.public and column.doubt]
        return [column for column in doubted if is_used(column) or column.term in self.key]

    def tested_terms(self) -> set[str]:
        """Return the columns that a `[[withhold]]` or a `private_if` reads."""
        guards = [guard for column in self.columns for guard in column.guards]
        return {rule.term for rule in self.withhold} | {guard["field"] for guard in guards}

    def written_for(self, element: str) -> list[WrittenRule]:
        return [rule for rule in self.running_rules() if element in rule.elements]

    def running_rules(self) -> list[WrittenRule]:
        """Return the written rules that are switched on and read no private column."""
        private = {column.term for column in self.columns if not column.public}
        return [rule for rule in self.written if rule.active and private.isdisjoint(rule.terms)]

    def to_dict(self) -> dict[str, Any]:
        """Return the plan in a form that JSON can hold."""
        data = asdict(self)
        for entry, column in zip(data["columns"], self.columns, strict=True):
            entry.update(why_private=pack(column.why_private), doubt=pack(column.doubt))
        return data

    @classmethod
    def from_dict(cls, data: dict[str, Any]) -> Plan:
        plan = cls(**data)
        plan.columns = [ColumnPlan(**entry) for entry in data["columns"]]
        plan.withhold = [Withholding(**entry) for entry in data["withhold"]]
        plan.written = [WrittenRule(**entry) for entry in data["written"]]
        for column in plan.columns:
            column.why_private, column.doubt = unpack(column.why_private), unpack(column.doubt)
        return plan
