"""A site's settings, as site.toml gives them."""

from __future__ import annotations

import ipaddress
import re
from contextlib import suppress
from dataclasses import dataclass, field, fields
from pathlib import Path, PurePosixPath
from typing import Any
from urllib.parse import unquote, urlsplit

from duizhao.errors import DuizhaoError
from duizhao.messages import Message
from duizhao.project.tomlfile import Table, quoted, read_text
from duizhao.rdf.iris import DEFAULT_BASE, web_link
from duizhao.values.text import clean

_DOMAIN = re.compile(r"[a-zA-Z][a-zA-Z0-9-]*(\.[a-zA-Z][a-zA-Z0-9-]*)+")
_PICTURES = (".png", ".jpg", ".jpeg", ".svg", ".webp", ".gif")


@dataclass(frozen=True)
class Settings:
    """docs/technicians/operations.md describes each setting."""

    base_url: str = DEFAULT_BASE
    #: The public addresses that the site has moved from, the oldest first.
    former_urls: tuple[str, ...] = ()
    name: str = "對照 duizhao"
    admin_email: str = "admin@example.org"
    repository_id: str = "duizhao.localhost"
    repeat_elements: bool = False
    oai_page_size: int = 200
    query_timeout: float = 30
    query_workers: int = 2
    query_memory_mb: int = 1024
    query_size_kb: int = 64
    result_size_mb: int = 32
    introduction: str = ""
    introduction_en: str = ""
    #: The text of the About page. A blank line starts a new paragraph.
    about: str = ""
    about_en: str = ""
    #: A picture's path inside the site's folder.
    logo: str = ""
    colour: str = ""
    publisher: str = ""
    publisher_url: str = ""
    #: The IRI of the licence of the site's metadata.
    license: str = ""
    reconcile_url: str = ""
    #: What each user of a shared desk may take: for one drop, for unpublished work, in memory, and for one job.
    desk_upload_mb: int = 512
    desk_space_mb: int = 4096
    desk_memory_mb: int = 2048
    desk_minutes: int = 60
    #: The addresses of an outside SPARQL store. graph/ checks them.
    store: dict[str, Any] = field(default_factory=dict, hash=False)

    @property
    def is_online(self) -> bool:
        """Whether the address is one that the public could reach, and not one of this computer or its network."""
        host = urlsplit(self.base_url).hostname or ""
        try:
            return ipaddress.ip_address(host).is_global
        except ValueError:
            return "." in host and not host.endswith((".localhost", ".local"))

    @staticmethod
    def exists(site: Path) -> bool:
        return (site / "site.toml").exists()

    @classmethod
    def read(cls, site: Path) -> Settings:
        path = site / "site.toml"
        return cls.parse(read_text(path), str(path))

    @classmethod
    def of(cls, site: Path | None) -> Settings:
        """Return the site's settings, or the defaults if there is no site yet."""
        return cls.read(site) if site and cls.exists(site) else cls()

    @classmethod
    def parse(cls, text: str, file: str) -> Settings:
        table = Table.parse(text, file)
        table.allow(setting.name for setting in fields(cls))
        values = {key: _typed_value(table, key) for key in table.data}
        try:
            values["base_url"] = checked_base(values.get("base_url", DEFAULT_BASE))
        except DuizhaoError as error:
            table.fail("base_url", error.message)

        settings = cls(**values)
        _check(settings, table)
        return settings


def _typed_value(table: Table, key: str) -> Any:
    value, default = table.data[key], getattr(Settings(), key)
    if key == "former_urls":
        return _addresses(table, key)
    if key != "query_timeout" or not isinstance(value, float):
        table.get(key, default)
    if type(default) is int and value <= 0:
        table.fail(key, Message("settings.positive", key=key))
    return clean(value) if isinstance(value, str) else value


def _addresses(table: Table, key: str) -> tuple[str, ...]:
    urls: list[object] = table.get(key, [])
    try:
        return tuple(checked_base(str(url)) for url in urls)
    except DuizhaoError as error:
        table.fail(key, error.message)


def _check(settings: Settings, table: Table) -> None:
    if not re.fullmatch(r"\S+@(\S+\.)+\S+", settings.admin_email):
        table.fail("admin_email", Message("settings.email"))
    if not _DOMAIN.fullmatch(settings.repository_id):
        table.fail("repository_id", Message("settings.repository-id"))
    if not re.fullmatch(r"(#([0-9A-Fa-f]{3}){1,2})?", settings.colour):
        table.fail("colour", Message("settings.colour"))

    logo = PurePosixPath(settings.logo)
    outside = logo.is_absolute() or ".." in logo.parts or re.search(r"[\\:]", settings.logo)
    if settings.logo and (outside or logo.suffix.lower() not in _PICTURES):
        table.fail("logo", Message("settings.logo", kinds=_PICTURES))

    for key in ("publisher_url", "license", "reconcile_url"):
        address = getattr(settings, key)
        if address and web_link(address) != address:
            table.fail(key, Message("settings.address", key=key))


def checked_base(url: str) -> str:
    link = web_link(url)
    if not link or re.search(r"[?#\s@]|/\.\.?(/|$)", url):
        raise DuizhaoError(Message("settings.base", url=url))
    return link.rstrip("/") + "/"


def repository_id_for(base_url: str) -> str:
    """Return the OAI-PMH repository id for an address. OAI-PMH wants each of its labels to start with a letter."""
    host = urlsplit(base_url).hostname or ""
    with suppress(UnicodeError):
        host = unquote(host).encode("idna").decode("ascii")
    if Settings(base_url).is_online:
        host = re.sub(r"(^|\.)(?=\d)", r"\1n", host.strip(".").replace("_", "-"))
    return host if _DOMAIN.fullmatch(host) else Settings.repository_id


def write(site: Path, text: str) -> None:
    """Replace site.toml in one step, since a server may be reading it."""
    draft = site / "site.toml.new"
    draft.write_text(text, encoding="utf-8")
    draft.replace(site / "site.toml")


def template(base_url: str) -> str:
    default = Settings()
    return f"""\
# Where the public reaches this site. Every IRI starts with it. Change it with `duizhao move URL`.
base_url = {quoted(base_url)}

# Shown on pages and to harvesters.
name = {quoted(default.name)}
admin_email = {quoted(default.admin_email)}

# Part of every OAI-PMH identifier. Never change it once the site has been harvested.
repository_id = {quoted(repository_id_for(base_url))}
oai_page_size = {default.oai_page_size}

# false: one XML element holds all of its values, a line each, as the union catalog wants.
# true: one element for each value, as other aggregators want. After a change, run `duizhao rebuild`.
repeat_elements = false

# Limits of /sparql. The timeout is in seconds; the memory is for each worker.
query_timeout = {default.query_timeout}
query_workers = {default.query_workers}
query_memory_mb = {default.query_memory_mb}
query_size_kb = {default.query_size_kb}
result_size_mb = {default.result_size_mb}
"""
