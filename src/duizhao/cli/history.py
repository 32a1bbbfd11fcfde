"""Commands that look back: history and undo."""

from __future__ import annotations

import json
from datetime import datetime
from pathlib import Path

import click

from duizhao.cli import options as opt
from duizhao.cli.console import Console, redirected, say, summary, table
from duizhao.cli.load import show_result
from duizhao.ledger.history import Event
from duizhao.messages import Message, joined
from duizhao.pipeline.workers import Workers
from duizhao.site.catalogue import timestamp
from duizhao.site.write import undo as undoing
from duizhao.site.write.changes import some_of
from duizhao.site.write.run import Run


@click.command()
@click.argument("project", required=False)
@opt.as_json
@redirected
@opt.site
def history(project: str | None, as_json: bool, site: Path) -> None:
    """List what was done to the site, the newest first."""
    events = undoing.events(site, project)
    if as_json:
        say(json.dumps({"history": list(map(_as_dict, events))}, ensure_ascii=False, indent=2))
    elif events:
        headings = [Message(f"cli.heading-{name}") for name in ("when", "project", "action", "files", "changes")]
        table(headings, map(_as_row, events))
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
    undone = undoing.undo(Run(site, workers, console, dry_run, yes), project)
    console.finish()

    event = undone.event
    say(Message("cli.undoing", when=_local_time(event), files=some_of(event.files)), err=True)
    show_result(event.project, undone.result, dry_run)


def _local_time(event: Event) -> str:
    return datetime.fromtimestamp(event.stamp).strftime("%Y-%m-%d %H:%M:%S")


def _as_row(event: Event) -> list[str]:
    action = Message(f"cli.action-{event.action}")
    if event.standing != "final":
        action = joined(action, Message(f"cli.standing-{event.standing}"))
    counts = {what: count for what, count in event.counts.items() if count}
    return [_local_time(event), event.project, action, ", ".join(some_of(event.files)), summary(counts)]


def _as_dict(event: Event) -> dict[str, object]:
    described: dict[str, object] = {"time": timestamp(event.stamp), "project": event.project, "action": event.action}
    return described | {"files": event.files, "standing": event.standing} | dict(event.counts)
