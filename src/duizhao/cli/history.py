"""Commands that look back: history and undo."""

from __future__ import annotations

import json
from datetime import UTC, datetime
from pathlib import Path

import click

from duizhao.api import Site
from duizhao.api.loading import Event, some_of
from duizhao.cli import options as opt
from duizhao.cli.console import Console, local_time, redirected, say, summary, table
from duizhao.cli.load import show_result
from duizhao.messages import Message, joined
from duizhao.pipeline.workers import Workers


@click.command()
@click.argument("project", required=False)
@opt.as_json
@redirected
@opt.site
def history(project: str | None, as_json: bool, site: Path) -> None:
    """List what was done to the site, the newest first."""
    events = Site(site).history(project)
    if as_json:
        say(json.dumps({"history": list(map(_as_dict, events))}, ensure_ascii=False, indent=2))
    elif events:
        headings = [
            Message(f"cli.heading-{name}") for name in ("when", "project", "action", "files", "changes", "user")
        ]
        width = len(headings) - (not any(event.user for event in events))
        table(headings[:width], (_as_row(event)[:width] for event in events))
        for event in events:
            for reason, count, keys in event.withdrawals:
                where = {"when": local_time(event.stamp), "project": event.project}
                say(Message("cli.withdrawal", **where, count=count, reason=reason, keys=some_of(keys)))
    else:
        say(Message("cli.no-history"))


@click.command()
@click.argument("project", required=False)
@click.option("--yes", is_flag=True, help="Go ahead without asking, even if hidden data becomes public again.")
@opt.dry_run
@opt.site
@opt.working
def undo(project: str | None, yes: bool, dry_run: bool, site: Path, workers: Workers) -> None:
    """Take back the last load, as a new change that harvesters see."""
    console = Console()
    undone = Site(site, workers=workers, progress=console).undo(project, yes=yes, dry_run=dry_run)
    console.finish()

    event = undone.event
    say(Message("cli.undoing", when=local_time(event.stamp), files=some_of(event.files)), err=True)
    show_result(event.project, undone.result, dry_run)


def _as_row(event: Event) -> list[str]:
    action = Message(f"cli.action-{event.action}")
    if event.standing != "final":
        action = joined(action, Message(f"cli.standing-{event.standing}"))
    counts = {what: count for what, count in event.counts.items() if count}
    return [
        local_time(event.stamp),
        event.project,
        action,
        ", ".join(some_of(event.files)),
        summary(counts),
        event.user,
    ]


def _as_dict(event: Event) -> dict[str, object]:
    time = f"{datetime.fromtimestamp(event.stamp, UTC):%Y-%m-%dT%H:%M:%SZ}"
    described: dict[str, object] = {"time": time, "project": event.project, "action": event.action}
    if event.user:
        described["user"] = event.user
    if event.withdrawals:
        described["withdrawals"] = [withdrawal._asdict() for withdrawal in event.withdrawals]
    return described | {"files": event.files, "standing": event.standing} | dict(event.counts)
