"""What stands between a site and the public, or an aggregator, and the cure for each thing.

An aggregator's requirements are the shapes in `shapes/aggregators/`. They are tried on the published records, and
reject nothing.
"""

from __future__ import annotations

import re
import time
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from duizhao.errors import DuizhaoError, nearest
from duizhao.formats.dacatalog import Catalog
from duizhao.ledger import state
from duizhao.ledger.sources import Sources
from duizhao.messages import Message, verbatim
from duizhao.pipeline.intake.records import batched
from duizhao.pipeline.shacl.validate import Validator
from duizhao.project import Project, files
from duizhao.project.shapes import Shapes
from duizhao.project.tomlfile import read_text
from duizhao.rdf import ntriples
from duizhao.rdf.iris import record_iri
from duizhao.site import questions
from duizhao.site.catalogue import Catalogue, State
from duizhao.site.hosting import last_export
from duizhao.site.hosting.backups import last_backup
from duizhao.site.settings import Settings

#: A change that has gone this long without a backup is an obstacle.
_BACKUP_DAYS = 30
_KEYS_SHOWN = 10
_PLACEHOLDER_CONTACT = re.compile(r"admin@example\.\w+|.*@example\.(org|com|net)", re.IGNORECASE)
#: The aggregator that imports DACatalog files, which need each project's categories.
_TAKES_DACATALOG = "union-catalog"
#: The category that a draft starts with.
_UNSORTED = "未分類"


class Obstacle(NamedTuple):
    """One thing to put right. `project` is empty if it concerns the whole site.

    Where it is about records, `records` says how many, and `keys` gives the first few.
    """

    code: str
    project: str
    problem: Message
    cure: Message
    records: int = 0
    keys: tuple[str, ...] = ()


def obstacle(code: str, project: str = "", **arguments: object) -> Obstacle:
    """Make an obstacle that the message catalogue words by its code."""
    arguments["project"] = project
    return Obstacle(code, project, Message(f"check.{code}", **arguments), Message(f"check.{code}-cure", **arguments))


def has_applied(settings: Settings, published: State) -> bool:
    """Say whether the published records, if there are any, were made with these settings."""
    is_same = (published.base, published.repeated) == (settings.base_url, settings.repeat_elements)
    return is_same or not published.projects


def of_site(site: Path, catalogue: Catalogue) -> Iterator[Obstacle]:
    """Yield what keeps the site as a whole from being safely public."""
    settings, published = Settings.read(site), catalogue.state
    if not settings.is_online:
        yield obstacle("not-online", url=settings.base_url)
    elif not has_applied(settings, published):
        yield obstacle("settings-not-applied")
    if _PLACEHOLDER_CONTACT.fullmatch(settings.admin_email):
        yield obstacle("no-contact", address=settings.admin_email)
    if not any(stats["records"] for stats in published.stats.values()):
        yield obstacle("no-records")

    backed_up = last_backup(site)
    if backed_up is None:
        yield obstacle("no-backup")
    elif state.last_commit(catalogue.db).stamp > backed_up and time.time() - backed_up > _BACKUP_DAYS * 86400:
        yield obstacle("old-backup", days=int(time.time() - backed_up) // 86400)


def of_project(catalogue: Catalogue, project: Project) -> Iterator[Obstacle]:
    """Yield what a project's curator has still to decide."""
    rows = Sources(catalogue.db, project.name).waiting()
    if asked := questions.gather(finding for row in rows for finding in row.findings):
        keys = list(dict.fromkeys(key for question in asked for key in question.keys))
        found = obstacle("open-questions", project.name, count=len(asked))
        yield found._replace(records=len(keys), keys=tuple(keys[:_KEYS_SHOWN]))


def of_last_export(site: Path, catalogue: Catalogue, project: str | None) -> Iterator[Obstacle]:
    """Yield, for each project, what an uploaded copy of the site still shows although it has since been hidden."""
    stale = last_export.stale(site, catalogue)
    for name in sorted({*stale.withdrawn, *stale.reduced}) if stale else ():
        if stale and project in (None, name):
            withdrawn, reduced = stale.withdrawn.get(name, []), stale.reduced.get(name, [])
            keys, when = [*withdrawn, *reduced], time.strftime("%Y-%m-%d %H:%M", time.localtime(stale.time))
            counts = {"withdrawn": len(withdrawn), "reduced": len(reduced)}
            found = obstacle("stale-export", name, time=when, keys=keys[:_KEYS_SHOWN], **counts)
            yield found._replace(records=len(keys), keys=tuple(keys[:_KEYS_SHOWN]))


def requirements(site: Path, aggregator: str, base: str) -> Shapes:
    """Return an aggregator's shapes. A site may add an aggregator, or replace a bundled one, with a file of its own."""
    known = {path.stem: (name, path) for name, path in files.find(site, "shapes/aggregators/*.ttl").items()}
    if aggregator not in known:
        hint = nearest(aggregator, known)
        raise DuizhaoError(Message("check.unknown-aggregator", name=aggregator, hint=hint, known=sorted(known)))
    name, path = known[aggregator]
    return Shapes(base, [files.File(name, str(path), read_text(path))])


def for_aggregator(catalogue: Catalogue, project: Project, aggregator: str, shapes: Shapes) -> Iterator[Obstacle]:
    """Yield what an aggregator would find wanting in one project."""
    if aggregator == _TAKES_DACATALOG and not _has_categories(project):
        yield obstacle("no-categories", project.name)

    validator, failing = Validator(project, shapes=shapes), defaultdict[tuple[str, str], dict[str, None]](dict)
    for batch in batched(catalogue.published(project.name), 500):
        graphs = {ntriples.iri(record_iri(project.base, item.project, item.key)): item.rdf for item in batch}
        for item, results in zip(batch, validator.validate_stored(graphs), strict=True):
            for result in results:
                failing[result.shape, result.message or result.path][item.key] = None

    for (shape, message), keys in failing.items():
        problem = Message("check.records", project=project.name, count=len(keys), problem=verbatim(message))
        cure = shapes.description(shape) or Message("check.records-cure")
        yield Obstacle("records", project.name, problem, cure, len(keys), tuple(keys)[:_KEYS_SHOWN])


def _has_categories(project: Project) -> bool:
    try:
        Catalog(project, "", "utf-8")
    except DuizhaoError:
        return False
    paths = [path for key in ("subject_path", "institution_path") for path in project.definition.catalog.texts(key)]
    return not any(_UNSORTED in path.split(":") for path in paths)
