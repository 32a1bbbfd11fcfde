"""Commands about names: names and reconcile."""

from __future__ import annotations

from pathlib import Path

import click

from duizhao.cli import options as opt
from duizhao.cli import reviewing
from duizhao.cli.console import Console, say, table
from duizhao.cli.output import redirected
from duizhao.errors import DuizhaoError
from duizhao.messages import Message
from duizhao.model import to_json
from duizhao.rdf.names import KINDS, Name
from duizhao.values.text import clean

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
    from duizhao.names.similar import proposals

    chosen = {action: value for action, value in actions.items() if value}
    if len(chosen) + (similar or review) > 1 or bool(chosen) != bool(labels):
        raise DuizhaoError(Message("names.one-action"))

    if chosen:
        ((action, value),) = chosen.items()
        relinked = _decide(site, action, value, [Name(kind or "name", clean(label)) for label in labels])
        say(to_json({"relinked": relinked}) if as_json else reviewing.outcome(relinked))
    elif review:
        reviewing.review_proposals(site, proposals(site, kind))
    elif similar and as_json:
        say(to_json([proposal.as_dict() for proposal in proposals(site, kind)]))
    elif similar:
        reviewing.show_proposals(proposals(site, kind))
    else:
        _list(site, kind or "name", as_json)


def _decide(site: Path, action: str, iri: str, chosen: list[Name]) -> int:
    from duizhao.names import decide

    first, *others = chosen
    if action in ("link", "refuse") and others:
        raise DuizhaoError(Message("names.one-name", option=f"--{action}"))

    match action:
        case "merge":
            return decide.merge(site, first, others)
        case "apart":
            return decide.keep_apart(site, chosen)
        case "no_name":
            return decide.no_name(site, chosen)
        case "link":
            return decide.link(site, first, iri)
        case "refuse":
            return decide.refuse(site, first, [iri])
        case _:
            return decide.forget(site, chosen)


def _list(site: Path, kind: str, as_json: bool) -> None:
    from duizhao.names.mentions import uses_of
    from duizhao.rdf.authorities import authorities_of
    from duizhao.site.catalogue import viewing

    with viewing(site) as view:
        uses, known = uses_of(view, kind), authorities_of(view.state.base, view.state.authorities)
    also = {name: [spelling.label for spelling in known.spellings(name)] for name in uses}

    if as_json:
        listed = [
            {**name._asdict(), "uses": uses[name], "also": also[name], "links": known.links(name)} for name in uses
        ]
        say(to_json(listed))
        return

    headings = [Message(f"names.column-{column}") for column in ("name", "records", "also", "links")]
    table(
        headings,
        [(name.label, f"{uses[name]:,}", " | ".join(also[name]), " ".join(known.links(name))) for name in uses],
    )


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
    from duizhao.names.reconcile import Question, ask, pending
    from duizhao.site.settings import Settings

    url = url or Settings.read(site).reconcile_url
    if not url:
        raise DuizhaoError(Message("reconcile.no-url"))

    question, progress = Question(url, kind, type_id), Console()
    done = ask(site, question, progress, limit, again)
    progress.finish()

    suggestions = pending(site, question)
    if as_json:
        say(to_json({**done._asdict(), "pending": [suggestion.as_dict() for suggestion in suggestions]}))
        return

    say(Message("reconcile.asked", asked=done.asked, remaining=done.remaining, pending=len(suggestions)), err=True)
    if review:
        reviewing.review_suggestions(site, suggestions)
    else:
        reviewing.show_suggestions(suggestions)
