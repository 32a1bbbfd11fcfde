"""The questions that wait for a curator's answer, gathered from the findings of the rows that wait."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from duizhao.messages import Message
from duizhao.model import Finding
from duizhao.pipeline.privacy.questions import Kind, Sign, sign_in
from duizhao.project.approvals import digest
from duizhao.values.text import loose, shorten

#: A column with more waiting values than this raises one question for them all.
_MOST_VALUES = 8
_EXAMPLES = 5
#: A longer value is not copied into the project's files, since it may tell of its record.
_LONGEST_VALUE = 40


@dataclass
class Question:
    """One thing that a curator must decide. Until then its records, or some of their fields, stay hidden."""

    #: What `Site.answer` and `duizhao review` know it by.
    id: str
    kind: Kind
    #: The column and the value or words that it is about, where it has them.
    column: str
    value: str
    #: Whether only a field waits, while the rest of each record is public.
    is_partial: bool
    #: The keys of the records that wait, in the order of their rows.
    keys: list[str] = field(default_factory=list)
    #: For the first few of those, the key, the place in its file and the text in question.
    examples: list[tuple[str, str, str]] = field(default_factory=list)
    #: The digests that an answer covers, each with the value behind it.
    covers: dict[str, str] = field(default_factory=dict)

    @property
    def records(self) -> int:
        return len(self.keys)

    @property
    def text(self) -> Message:
        """Return the question in a curator's words."""
        kind: str = self.kind
        if kind == "value":
            kind = "values" if len(self.covers) > 1 else "value" if self.value else "blank"
        asked = (
            "header"
            if kind == "column"
            else kind
            if kind in ("key", "header")
            else "field"
            if self.is_partial
            else "records"
        )
        values = [shorten(value, 20) for value in list(self.covers.values())[:3]]
        about = Message(
            f"review.found-{kind}",
            column=self.column,
            value=shorten(self.value),
            count=self.records,
            number=len(self.covers),
            values=values,
        )
        return Message("review.question", about=about, asked=Message(f"review.ask-{asked}", count=self.records))

    def as_answer(self, public: bool) -> list[dict[str, Any]]:
        """Return the tables that approved.toml gains when the question is answered so."""
        if self.kind == "header" and public:
            return [{"column": self.column, "same_as": self.value}]
        if self.kind == "value" and len(self.covers) == 1 and len(self.value) <= _LONGEST_VALUE:
            return [{"column": self.column, "value": self.value, "public": public}]
        about = self.kind if self.kind == "value" else f"{self.kind} {self.value}".strip()
        return [{"column": self.column, "about": about, "digests": list(self.covers), "public": public}]

    def as_dict(self) -> dict[str, Any]:
        examples = [dict(zip(("key", "place", "text"), example, strict=True)) for example in self.examples]
        named = {"id": self.id, "kind": self.kind, "column": self.column, "value": self.value}
        waits = "field" if self.is_partial else "record"
        return named | {"question": str(self.text), "waits": waits, "records": self.records, "examples": examples}


def gather(findings: Iterable[Finding]) -> list[Question]:
    """Return each question once, in the order in which they first arise."""
    signs = [(finding, *sign_in(finding)) for finding in findings if finding.question]
    values: dict[str, set[str]] = defaultdict(set)
    for _, sign, _ in signs:
        if sign.kind == "value" and sign.topic:
            values[sign.column].add(sign.digest)

    found: dict[str, Question] = {}
    counted: Counter[tuple[str, str]] = Counter()
    for finding, sign, is_partial in signs:
        topic = _topic(sign, len(values[sign.column]))
        name = digest(sign.kind, sign.column, loose(topic), "many" if topic != sign.topic else "")[:6]
        question = found.setdefault(name, Question(name, sign.kind, sign.column, topic, is_partial))
        question.is_partial &= is_partial
        question.covers.setdefault(sign.digest, sign.text)
        counted[name, finding.key] += 1
        if counted[name, finding.key] == 1:
            question.keys.append(finding.key)
            if len(question.examples) < _EXAMPLES:
                question.examples.append((finding.key, finding.place.as_message(), sign.text))
    return list(found.values())


def _topic(sign: Sign, values_in_column: int) -> str:
    is_one_of_many = sign.kind == "key" or (sign.kind == "value" and values_in_column > _MOST_VALUES)
    return "" if is_one_of_many else sign.topic
