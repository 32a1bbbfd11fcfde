"""The commands for whoever looks after a site as a whole: check, move, backup, restore and server-files."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

import click

from duizhao.api import Site
from duizhao.api.hosting import Server
from duizhao.cli import options as opt
from duizhao.cli.console import Console, redirected, say
from duizhao.messages import Message, joined

_PORT = click.IntRange(1, 65535)


@click.command()
@click.argument("project", required=False)
@click.option(
    "--for",
    "aggregator",
    default="",
    metavar="NAME",
    help="Also check an aggregator's requirements: union-catalog or memory-bank.",
)
@opt.as_json
@redirected
@opt.site
def check(project: str | None, aggregator: str, as_json: bool, site: Path) -> int:
    """Say what stands between this site and the public, and how to fix it."""
    obstacles = Site(site).check(aggregator, project)
    if as_json:
        found = {"ready": not obstacles, "obstacles": [obstacle._asdict() for obstacle in obstacles]}
        say(json.dumps(found, ensure_ascii=False, indent=2))
    elif not obstacles:
        say(Message("check.ready"))
    else:
        for obstacle in obstacles:
            say(joined("- ", obstacle.problem))
            if obstacle.keys:
                say(joined("  ", Message("check.such-as", keys=obstacle.keys)))
            say(joined("  ", obstacle.cure))
    return 1 if obstacles else 0


@click.command()
@click.argument("url")
@opt.site
@opt.working
def move(url: str, site: Path, **options: Any) -> None:
    """Give the site a new public address, and keep its former ones working."""
    console = Console()
    settings = Site(site, progress=console, **options).move(url)
    console.finish()
    say(Message("hosting.moved", url=settings.base_url, repository=settings.repository_id))
    if settings.former_urls:
        say(Message("hosting.former", urls=settings.former_urls))


@click.command()
@click.argument("file", type=opt.PATH)
@click.option(
    "--keep", type=click.IntRange(1), metavar="N", help="If FILE is a folder, keep only its N newest backups."
)
@opt.site
def backup(file: Path, keep: int | None, site: Path) -> None:
    """Save the whole site as one checked file. It is safe during a load."""
    console = Console()
    written = Site(site, progress=console).backup(file, keep=keep or 0)
    console.finish()
    say(Message("hosting.backed-up", file=written))


@click.command()
@click.argument("file", type=opt.PATH)
@click.option("--yes", is_flag=True, help="Replace a site that has changed since the backup.")
@click.option("--dry-run", is_flag=True, help="Check the backup and say what would change, but restore nothing.")
@opt.site
def restore(file: Path, yes: bool, dry_run: bool, site: Path) -> None:
    """Put a backup in the site's place, or make a new site from one."""
    console = Console()
    restoration = Site(site, progress=console).restore(file, yes=yes, dry_run=dry_run)
    console.finish()
    if not dry_run:
        say(Message("hosting.restored", site=site, file=file))
        if restoration.is_over_newer:
            say(Message("hosting.harvest-again"))


@click.command("server-files")
@click.option("--out", type=opt.PATH, required=True, metavar="DIR", help="The folder to write them in.")
@click.option(
    "--desk-url",
    default="",
    metavar="URL",
    help="The shared desk's address. [default: its present one, or desk. and the site's host]",
)
@click.option("--port", type=_PORT, default=Server.port, show_default=True, help="The public site's loopback port.")
@click.option("--desk-port", type=_PORT, default=Server.desk_port, show_default=True, help="The desk's loopback port.")
@click.option("--user", default=Server.user, show_default=True, help="The account that owns the site's folder.")
@click.option(
    "--backup-dir",
    default=Server.backup_dir,
    show_default=True,
    metavar="DIR",
    help="Where the nightly backups go.",
)
@opt.site
def server_files(out: Path, site: Path, **server: Any) -> None:
    """Write the systemd units and the Caddyfile that put this site on a server."""
    for path in Site(site).server_files(out, Server(**server)):
        say(str(path))
    say(Message("hosting.install", out=out), err=True)
