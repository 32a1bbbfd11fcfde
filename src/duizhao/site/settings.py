"""site.toml."""

from __future__ import annotations

import re
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from duizhao.errors import DuizhaoError
from duizhao.project.tomlfile import Table, quoted, read_text
from duizhao.rdf.iris import DEFAULT_BASE, web_link
from duizhao.values.text import clean

_DOMAIN = re.compile(r"[a-zA-Z][a-zA-Z0-9-]*(\.[a-zA-Z][a-zA-Z0-9-]*)+")


@dataclass(frozen=True)
class Settings:
    base_url: str = DEFAULT_BASE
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

    @staticmethod
    def exists(site: Path) -> bool:
        return (site / "site.toml").exists()

    @classmethod
    def read(cls, site: Path) -> Settings:
        path = site / "site.toml"
        table = Table.parse(read_text(path), str(path))
        table.allow(field.name for field in fields(cls))
        values: dict[str, Any] = {}
        for key, value in table.data.items():
            default = getattr(cls, key)
            if key != "query_timeout" or not isinstance(value, float):
                table.get(key, default)
            if type(default) is int and value <= 0:
                table.fail(key, f"{key} must be more than 0.")
            values[key] = clean(value) if isinstance(value, str) else value
        try:
            values["base_url"] = checked_base(values.get("base_url", DEFAULT_BASE))
        except DuizhaoError as error:
            table.fail("base_url", str(error))
        settings = cls(**values)
        if not re.fullmatch(r"\S+@(\S+\.)+\S+", settings.admin_email):
            table.fail("admin_email", "admin_email must be an e-mail address; OAI-PMH requires one.")
        if not _DOMAIN.fullmatch(settings.repository_id):
            table.fail("repository_id", 'repository_id must look like a domain name, such as "archive.example.org".')
        return settings


def checked_base(url: str) -> str:
    link = web_link(url)
    if not link or re.search(r"[?#\s@]|/\.\.?(/|$)", url):
        raise DuizhaoError(f'"{url}" cannot be the base URL. Give one like https://archive.example.org/data/.')
    return link.rstrip("/") + "/"


def template(base_url: str) -> str:
    host, default = urlsplit(base_url).hostname or "", Settings()
    return f"""\
# Where the public reaches this site. Every IRI starts with it. After a change, run `duizhao rebuild`.
base_url = {quoted(base_url)}

# Shown on pages and to harvesters.
name = {quoted(default.name)}
admin_email = {quoted(default.admin_email)}

# Part of every OAI-PMH identifier. Never change it once the site has been harvested.
repository_id = {quoted(host if _DOMAIN.fullmatch(host) else default.repository_id)}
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
