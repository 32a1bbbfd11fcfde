"""Changing site.toml for a curator who does not edit files."""

from pathlib import Path

import tomlkit

from duizhao.project.tomlfile import read_text
from duizhao.rdf.iris import DEFAULT_BASE
from duizhao.site import settings
from duizhao.site.catalogue import viewing
from duizhao.site.settings import Settings
from duizhao.site.write.writer import locked


def change_settings(site: Path, **values: str) -> Settings:
    """Set some settings and keep the file's comments, creating the site if need be. Wrong values change nothing.

    A new base_url reaches the records with the next load or rebuild.
    """
    path = site / "site.toml"
    if "base_url" in values:
        values["base_url"] = settings.checked_base(values["base_url"])
        if not _has_published(site):  # afterwards harvesters know the records by it
            values.setdefault("repository_id", settings.repository_id_for(values["base_url"]))

    document = tomlkit.parse(read_text(path) if path.exists() else settings.template(DEFAULT_BASE))
    for name, value in values.items():
        if value or name in document:
            document[name] = value
    text = tomlkit.dumps(document)
    changed = Settings.parse(text, str(path))

    with locked(site):
        settings.write(site, text)
    return changed


def _has_published(site: Path) -> bool:
    if not Settings.exists(site):
        return False
    with viewing(site) as catalogue:
        return catalogue.last_id() > 0
