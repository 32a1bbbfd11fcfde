"""Showing proposals about names on the terminal, and asking the curator about each."""

from __future__ import annotations

import re
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from duizhao.cli.console import say
from duizhao.messages import Message
from duizhao.values.text import loose, shorten

if TYPE_CHECKING:
    from duizhao.names.mentions import Spelling
    from duizhao.names.reconcile import Suggestion
    from duizhao.names.similar import Proposal


def show_proposals(proposals: list[Proposal]) -> None:
    for proposal in proposals:
        _show_proposal(proposal)
    say(Message("names.how-to-decide", count=len(proposals)) if proposals else Message("names.none-alike"), err=True)


def review_proposals(site: Path, proposals: list[Proposal]) -> None:
    from duizhao.names import decide

    if not proposals:
        say(Message("names.none-alike"), err=True)

    for proposal in proposals:
        _show_proposal(proposal)
        names = [spelling.name for spelling in proposal.spellings]
        letter, numbers = _answer(Message("names.prompt"), "ax", len(names))
        chosen = [names[number - 1] for number in numbers]

        if letter == "q":
            return
        if letter == "a":
            relinked = decide.keep_apart(site, chosen if len(chosen) > 1 else names)
        elif letter == "x" and chosen:
            relinked = decide.no_name(site, chosen)
        elif not letter and chosen:
            relinked = decide.merge(site, chosen[0], chosen[1:] or names)
        else:
            say(Message("names.skipped"))
            continue
        say(outcome(relinked))


def show_suggestions(suggestions: list[Suggestion]) -> None:
    for suggestion in suggestions:
        _show_suggestion(suggestion)
    if suggestions:
        say(Message("reconcile.how-to-accept"), err=True)


def review_suggestions(site: Path, suggestions: list[Suggestion]) -> None:
    from duizhao.names import decide

    for suggestion in suggestions:
        _show_suggestion(suggestion)
        name, candidates = suggestion.spelling.name, suggestion.candidates
        letter, numbers = _answer(Message("reconcile.prompt"), "n", len(candidates))

        if letter == "q":
            return
        if letter == "n":
            decide.refuse(site, name, [candidate.iri for candidate in candidates])
            continue
        for number in numbers:
            decide.link(site, name, candidates[number - 1].iri)
            say(Message("reconcile.linked", label=name.label, iri=candidates[number - 1].iri))


def _show_proposal(proposal: Proposal) -> None:
    kind = Message(f"names.kind-{proposal.spellings[0].name.kind}")
    say(Message("names.proposal", kind=kind, reasons=proposal.reasons))
    for number, spelling in enumerate(proposal.spellings, 1):
        say(Message("names.numbered", number=number, spelling=_described(spelling)))


def _show_suggestion(suggestion: Suggestion) -> None:
    say("")
    say(_described(suggestion.spelling))
    for number, candidate in enumerate(suggestion.candidates, 1):
        facts = [
            shorten(candidate.description, 100),
            *candidate.types[:2],
            Message("reconcile.score", score=candidate.score),
        ]
        shown = {"label": shorten(candidate.label), "facts": [fact for fact in facts if fact], "iri": candidate.iri}
        say(Message("reconcile.candidate", number=number, **shown))


def _described(spelling: Spelling) -> Message:
    records = [f"{shorten(record.title, 24)} [{record.project}/{record.key}]" for record in spelling.records]
    return Message("names.spelling", label=_spelled_out(spelling.name.label), count=spelling.uses, records=records)


def _spelled_out(label: str) -> str:
    """Two spellings may differ only in a character that cannot be seen."""
    return "".join(character if character.isprintable() else f"<U+{ord(character):04X}>" for character in label)


def outcome(relinked: int) -> Message:
    return Message("names.decided", count=relinked) if relinked else Message("names.noted")


def _answer(prompt: Message, letters: str, highest: int) -> tuple[str, list[int]]:
    """One of the letters or q, if any, and then any numbers. The end of the input is q."""
    while True:
        say(prompt, err=True)
        line = sys.stdin.readline()
        if not line:
            return "q", []

        typed = " ".join(map(loose, line.split()))
        if found := re.fullmatch(f"([{letters}q]?)([0-9 ,]{{0,80}})", typed):
            numbers = [int(number) for number in dict.fromkeys(re.findall("[0-9]+", found[2]))]
            if all(1 <= number <= highest for number in numbers):
                return found[1], numbers
