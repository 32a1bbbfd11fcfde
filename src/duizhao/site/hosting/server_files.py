"""The files that put a site on a Linux server: systemd units, and a Caddyfile that gets HTTPS by itself."""

from __future__ import annotations

import re
import sys
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlsplit

from duizhao.errors import DuizhaoError, storage_errors
from duizhao.messages import Message
from duizhao.site import accounts
from duizhao.site.settings import Settings, checked_base


@dataclass(frozen=True)
class Server:
    """How a site is to run on its server."""

    #: The shared desk's address, which needs a host name of its own. By default it is the address that the desk
    #: already has, or else `desk.` and the site's host.
    desk_url: str = ""
    #: The loopback ports of the public site and of the desk.
    port: int = 8000
    desk_port: int = 8001
    #: The account that owns the site's folder, and runs the desk and the backups.
    user: str = "duizhao"
    backup_dir: str = "/var/backups/duizhao"


def write(site: Path, out: Path, server: Server) -> list[Path]:
    """Write the units and the Caddyfile into a folder, and return their paths."""
    from jinja2 import Environment, PackageLoader, StrictUndefined

    if not Settings.exists(site):
        raise DuizhaoError(Message("ledger.no-site", site=site))
    settings = Settings.read(site)
    desk_url = _checked_desk(site, settings, server)

    environment = Environment(
        loader=PackageLoader(__package__), undefined=StrictUndefined, trim_blocks=True, keep_trailing_newline=True
    )
    environment.filters |= {"quoted": _quoted, "origin": _origin}
    hosts: dict[str, list[str]] = {}
    for url in (settings.base_url, *settings.former_urls):
        hosts.setdefault(_origin(url), []).append(urlsplit(url).path)
    facts = {"site": str(site.resolve()), "python": sys.executable, "desk_url": desk_url, "hosts": hosts}

    written = []
    with storage_errors(out):
        out.mkdir(parents=True, exist_ok=True)
        for name in environment.list_templates():
            text = environment.get_template(name).render(settings=settings, server=server, **facts)
            written.append(out / name.removesuffix(".jinja"))
            written[-1].write_text(text, encoding="utf-8", newline="\n")
    with accounts.editing(site) as register:  # so that the first user's link is whole before the desk has started
        register.desk_url = _origin(desk_url).lower().removesuffix(":443")
    return written


def _checked_desk(site: Path, settings: Settings, server: Server) -> str:
    public = urlsplit(settings.base_url)
    if not (settings.is_online or public.scheme == "https"):
        raise DuizhaoError(Message("hosting.move-first", url=settings.base_url))
    if server.port == server.desk_port:
        raise DuizhaoError(Message("hosting.same-port", port=server.port))
    if not re.fullmatch(r"[a-z_][a-z0-9_-]{0,23}", server.user):
        raise DuizhaoError(Message("hosting.bad-user", user=server.user))

    url = checked_base(server.desk_url or accounts.read(site).desk_url or f"https://desk.{public.netloc}/")
    desk, taken = urlsplit(url), [urlsplit(other).hostname for other in (settings.base_url, *settings.former_urls)]
    if desk.scheme != "https" or desk.path != "/" or desk.hostname in taken:
        raise DuizhaoError(Message("hosting.bad-desk", url=url, example=f"https://desk.{public.hostname}/"))
    return url


def _origin(url: str) -> str:
    return "{0.scheme}://{0.netloc}".format(urlsplit(url))


def _quoted(text: str) -> str:
    """Return text as one word of a systemd unit."""
    escaped = re.sub(r'[\\"]', r"\\\g<0>", text).replace("%", "%%").replace("\n", "\\n")
    return escaped if re.fullmatch(r"[\w@%+=:,./-]+", escaped) else f'"{escaped}"'
