"""What a curator has approved or refused, and what a project has already published without a question.

The answers are in the project's `approved.toml`. The precedents are kept in the ledger, with the project's stored
files, and never on disk. pipeline/privacy/questions.py consults both.
"""

from __future__ import annotations

import hashlib
from collections.abc import Iterable
from typing import Any

import tomlkit

from duizhao.messages import Message
from duizhao.project.files import File
from duizhao.project.headers import normal
from duizhao.project.tomlfile import Table
from duizhao.values.text import loose

ANSWERS, PRECEDENTS = "approved.toml", "precedents.txt"
_OPENING = "# A curator's answers to `duizhao review`. Remove one, and load or rebuild, to be asked again.\n"


def digest(*parts: str) -> str:
    """Return a short name for some texts, which does not give them away."""
    return hashlib.sha256("\0".join(parts).encode("utf-8", "surrogatepass")).hexdigest()[:16]


def value_digest(column: str, value: str) -> str:
    return digest("value", normal(column), loose(value))


class Approvals:
    """A project's answers and precedents. Of two answers to one question, the later counts."""

    def __init__(self, answers: File | None = None, precedents: File | None = None) -> None:
        #: The digest of something that was asked about → whether it may be public.
        self.verdicts: dict[str, bool] = {}
        #: A column's normal name → whether it says who may see a record, where a curator has said.
        self.governs: dict[str, bool] = {}
        #: The normal names of the columns about whose values a curator has been asked.
        self.answered: set[str] = set()
        #: A new header → the column that it is another name for.
        self.renamed: dict[str, str] = {}
        self.precedents = frozenset(precedents.text.split() if precedents else ())

        if answers:
            table = Table.parse(answers.text, answers.path)
            table.allow(["answer"])
            for answer in table.tables("answer"):
                self._read(answer)

    def _read(self, answer: Table) -> None:
        answer.allow(["column", "value", "about", "digests", "public", "governs", "same_as", "by", "on"])
        if "governs" in answer.data:
            self.governs[normal(answer.text("column"))] = answer.get("governs", False)
        elif "same_as" in answer.data:
            self.renamed[answer.text("column")] = answer.text("same_as")
        elif "public" in answer.data and answer.data.keys() & {"value", "digests"}:
            named = answer.texts("digests") or [value_digest(answer.text("column"), answer.get("value", ""))]
            self.verdicts |= dict.fromkeys(named, answer.get("public", False))
            if "value" in answer.data or answer.get("about", "") == "value":
                self.answered.add(normal(answer.text("column")))
        else:
            answer.fail("", Message("review.bad-answer"))

    def verdict(self, asked: str) -> bool | None:
        """Say whether the thing with this digest may be public. None means that nobody has said."""
        return self.verdicts.get(asked, True if asked in self.precedents else None)


def with_answers(text: str, answers: Iterable[dict[str, Any]]) -> str:
    """Return the text of approved.toml with these answers at its end."""
    tables = []
    for answer in answers:
        table = tomlkit.item({name: value for name, value in answer.items() if value != "" or name == "value"})
        if len(answer.get("digests", ())) > 4:
            table["digests"].multiline(True)
        tables.append(f"\n[[answer]]\n{tomlkit.dumps(table)}")
    return (text or _OPENING).rstrip("\n") + "\n" + "".join(tables)
