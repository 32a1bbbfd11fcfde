"""The commands about names, `names` and `reconcile`, and how they ask the curator about each proposal."""

from __future__ import annotations

import re
import sys
from pathlib import Path

import click

from duizhao.api import Site
from duizhao.api.naming import Proposal, PublicName, Spelling, Suggestion
from duizhao.cli import options as opt
from duizhao.cli.console import Console, redirected, say, table
from duizhao.errors import DuizhaoError
from duizhao.messages import Message
from duizhao.model import to_json
from duizhao.rdf.names import KINDS
from duizhao.values.text import loose, shorten


def show_proposals(proposals: list[Proposal]) -> None:
    for proposal in proposals:
        _show_proposal(proposal)
    say(Message("names.how-to-decide", count=len(proposals)) if proposals else Message("names.none-alike"), err=True)


def review_proposals(site: Site, proposals: list[Proposal]) -> None:
    if not proposals:
        say(Message("names.none-alike"), err=True)

    for proposal in proposals:
        _show_proposal(proposal)
        kind, names = proposal.spellings[0].name.kind, [spelling.name.label for spelling in proposal.spellings]
        letter, numbers = _answer(Message("names.prompt"), "ax", len(names))
        chosen = [names[number - 1] for number in numbers]

        if letter == "q":
            return
        if letter == "a":
            relinked = site.keep_names_apart(chosen if len(chosen) > 1 else names, kind=kind)
        elif letter == "x" and chosen:
            relinked = site.mark_not_names(chosen, kind=kind)
        elif not letter and chosen:
            relinked = site.merge_names(chosen[0], chosen[1:] or names, kind=kind)
        else:
            say(Message("names.skipped"))
            continue
        say(outcome(relinked))


def show_suggestions(suggestions: list[Suggestion]) -> None:
    for suggestion in suggestions:
        _show_suggestion(suggestion)
    if suggestions:
        say(Message("reconcile.how-to-accept"), err=True)


def review_suggestions(site: Site, suggestions: list[Suggestion]) -> None:
    for suggestion in suggestions:
        _show_suggestion(suggestion)
        name, candidates = suggestion.spelling.name, suggestion.candidates
        letter, numbers = _answer(Message("reconcile.prompt"), "n", len(candidates))

        if letter == "q":
            return
        if letter == "n":
            site.refuse_links(name.label, [candidate.iri for candidate in candidates], kind=name.kind)
            continue
        for number in numbers:
            site.link_name(name.label, candidates[number - 1].iri, kind=name.kind)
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
    """Read one of the letters or q, if any, and then any numbers. The end of the input is q."""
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


_KIND = click.Choice(list(KINDS))
_review = click.option("--review", is_flag=True, help="Ask what to do with each, one by one.")


@click.command()
@click.argument("labels", nargs=-1, metavar="[NAME]...")
@click.option("--kind", type=_KIND, help="People and groups (name), or places, series or subjects.")
@click.option("--similar", is_flag=True, help="List the spellings that may be one name, with their records.")
@_review
@click.option("--merge", is_flag=True, help="The NAMEs are one name. Records will link to the first.")
@click.option("--apart", is_flag=True, help="The NAMEs are different. They will not be proposed again.")
@click.option("--no-name", is_flag=True, help="The NAMEs are not names. Records will not link to them.")
@click.option("--link", metavar="IRI", help="Link the NAME to this outside IRI.")
@click.option("--refuse", metavar="IRI", help="This outside IRI is not the NAME's. A link to it is removed.")
@click.option("--forget", is_flag=True, help="Take back every decision about the NAMEs.")
@opt.as_json
@redirected
@opt.site
def names(
    labels: tuple[str, ...], kind: str | None, similar: bool, review: bool, as_json: bool, site: Path, **actions: str
) -> None:
    """List the public names, find spellings of one name, and decide about them.

    Decisions are kept in the site's names.toml. They change links, never a record's text.
    """
    chosen = {action: value for action, value in actions.items() if value}
    if len(chosen) + (similar or review) > 1 or bool(chosen) != bool(labels):
        raise DuizhaoError(Message("names.one-action"))

    opened = Site(site)
    if chosen:
        ((action, value),) = chosen.items()
        relinked = _decide(opened, action, value, labels, kind or "name")
        say(to_json({"relinked": relinked}) if as_json else outcome(relinked))
    elif review:
        review_proposals(opened, opened.similar_names(kind))
    elif similar and as_json:
        say(to_json([proposal.as_dict() for proposal in opened.similar_names(kind)]))
    elif similar:
        show_proposals(opened.similar_names(kind))
    elif as_json:
        say(to_json([name._asdict() for name in opened.names(kind or "name")]))
    else:
        _show_names(opened.names(kind or "name"))


def _decide(site: Site, action: str, iri: str, labels: tuple[str, ...], kind: str) -> int:
    first, *others = labels
    if action in ("link", "refuse") and others:
        raise DuizhaoError(Message("names.one-name", option=f"--{action}"))

    match action:
        case "merge":
            return site.merge_names(first, others, kind=kind)
        case "apart":
            return site.keep_names_apart(labels, kind=kind)
        case "no_name":
            return site.mark_not_names(labels, kind=kind)
        case "link":
            return site.link_name(first, iri, kind=kind)
        case "refuse":
            return site.refuse_links(first, iri, kind=kind)
        case _:
            return site.forget_names(labels, kind=kind)


def _show_names(listed: list[PublicName]) -> None:
    headings = [Message(f"names.column-{column}") for column in ("name", "records", "also", "links")]
    table(headings, [(name.label, f"{name.uses:,}", " | ".join(name.also), " ".join(name.links)) for name in listed])


@click.command()
@click.argument("url", required=False)
@click.option("--kind", type=_KIND, default="name", help="People and groups (name), or places, series or subjects.")
@click.option(
    "--type", "type_id", metavar="ID", default="", help="Only candidates of this type, such as Wikidata's Q5."
)
@click.option("--limit", type=click.IntRange(0), help="Ask about at most this many names now; with 0, about none.")
@click.option("--again", is_flag=True, help="Drop the answers kept from earlier runs, and ask anew.")
@_review
@opt.as_json
@redirected
@opt.site
def reconcile(
    url: str | None, kind: str, type_id: str, limit: int | None, again: bool, review: bool, as_json: bool, site: Path
) -> None:
    """Ask a reconciliation service, such as Wikidata's, for links for the public names.

    It goes on from where it last stopped. Nothing is linked until you accept it.
    """
    console = Console()
    opened = Site(site, progress=console)
    done = opened.reconcile(url or "", kind=kind, type=type_id, limit=limit, again=again)
    console.finish()

    suggestions = opened.suggested_links(url or "", kind=kind, type=type_id)
    if as_json:
        say(to_json({**done._asdict(), "pending": [suggestion.as_dict() for suggestion in suggestions]}))
        return

    say(Message("reconcile.asked", asked=done.asked, remaining=done.remaining, pending=len(suggestions)), err=True)
    if review:
        review_suggestions(opened, suggestions)
    else:
        show_suggestions(suggestions)
