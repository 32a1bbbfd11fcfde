"""Changing site.toml for someone who does not edit files, and moving a site to another address."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import tomlkit

from duizhao.project.tomlfile import read_text
from duizhao.rdf.iris import DEFAULT_BASE
from duizhao.site import settings
from duizhao.site.settings import Settings
from duizhao.site.write.operations import apply_settings
from duizhao.site.write.run import Run
from duizhao.site.write.writer import locked


def configure(run: Run, **values: str) -> Settings:
    """Change some settings and bring the records into line with them. If either fails, neither is done."""
    before = read_text(run.site / "site.toml") if Settings.exists(run.site) else settings.template(DEFAULT_BASE)
    changed = change_settings(run.site, **values)
    try:
        apply_settings(run)
    except BaseException:
        settings.write(run.site, before)
        raise
    return changed


def change_settings(site: Path, **values: str) -> Settings:
    """Set some settings and keep the file's comments, creating the site if need be. Wrong values change nothing."""
    path = site / "site.toml"
    text = read_text(path) if path.exists() else settings.template(DEFAULT_BASE)
    changes: dict[str, Any] = dict(values)
    if "base_url" in values:
        changes = values | _after_move(Settings.parse(text, str(path)), settings.checked_base(values["base_url"]))

    document = tomlkit.parse(text)
    for name, value in changes.items():
        if value or name in document:
            document[name] = value
    text = tomlkit.dumps(document)
    changed = Settings.parse(text, str(path))

    with locked(site):
        settings.write(site, text)
    return changed


def _after_move(old: Settings, base: str) -> dict[str, Any]:
    """Return the settings that follow from a new address. An address that only this computer knew is not kept."""
    former = [*old.former_urls, old.base_url] if old.is_online else list(old.former_urls)
    changes: dict[str, Any] = {"base_url": base, "former_urls": [url for url in dict.fromkeys(former) if url != base]}
    # Harvesters know records by the repository's id, so only the first public address may choose it.
    if not former and old.repository_id in (Settings.repository_id, settings.repository_id_for(old.base_url)):
        changes["repository_id"] = settings.repository_id_for(base)
    return changes
