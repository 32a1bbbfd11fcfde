"""The tests that `[[withhold]]` and `private_if` put to a field. pipeline/privacy/ applies them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from duizhao.messages import Message, bilingual
from duizhao.project.tomlfile import Table
from duizhao.values.splitting import Splitter
from duizhao.values.text import loose

_TESTS = ("is", "contains", "unless")


@dataclass(frozen=True)
class Condition:
    """A test on one field that sees through spacing, width and case."""

    field: str
    test: str
    words: frozenset[str]
    reason: Message
    #: Whether a record that it withholds gets a warning, and not just a note.
    warn: bool = False
    #: Whether an empty cell counts as one of the words.
    empty: bool = False
    #: Whether a value that fails it, and is not known to mean "closed", is put to the curator as a question.
    ask: bool = False

    @classmethod
    def read(cls, table: Table) -> Condition:
        table.allow(["field", "reason", "reason_zh", "warn", "empty", "ask", *_TESTS])
        given = [test for test in _TESTS if test in table.data]
        if len(given) != 1 or not table.texts(given[0]):
            table.fail("", Message("privacy.one-test"))

        reason = bilingual(table.get("reason", ""), table.get("reason_zh", "")) or Message("privacy.default-reason")
        words = frozenset(map(loose, table.texts(given[0])))
        flags = (table.get(name, False) for name in ("warn", "empty", "ask"))
        return cls(table.text("field"), given[0], words, reason, *flags)

    def holds(self, cells: Sequence[str], split: Splitter | None = None) -> bool:
        """Say whether any of a field's filled cells, or any part of one, says to hide.

        No cells count as an empty one.
        """
        if len(cells) == 1:
            return self._holds_for(cells[0], split)
        return any(self._holds_for(cell, split) for cell in cells or [""])

    def _holds_for(self, cell: str, split: Splitter | None) -> bool:
        whole = loose(cell)
        if not whole:
            return self.empty != (self.test == "unless")
        if self.test == "contains":
            return any(word in whole for word in self.words)
        if whole in self.words:
            return self.test == "is"

        parts = set(map(loose, split.split(cell))) - {""} if split else set()
        if self.test == "is":
            return bool(parts & self.words)
        return not parts or not parts <= self.words
