"""What a load would make of some rows, worked out by the pipeline while nothing is stored."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import NamedTuple

from duizhao.ledger import connection
from duizhao.media import originals
from duizhao.model import Progress, Record, Row
from duizhao.pipeline import privacy
from duizhao.pipeline.batch import Outcome, process
from duizhao.pipeline.cells import Cells
from duizhao.project import Project
from duizhao.rdf.pictures import own_pictures
from duizhao.readers import ReadOptions, Source, read
from duizhao.site.catalogue import viewing
from duizhao.site.memory import remembering, with_precedents
from duizhao.site.reports.explain import stored_records
from duizhao.site.write import photos

_JSON = (".json", ".jsonl", ".ndjson")


class Sample:
    """Files that do not change, on which one set of rules after another is tried. Each is parsed only once.

    With no files, it stands for the rows that the site has stored.
    """

    def __init__(self, site: Path, files: list[Path], options: ReadOptions) -> None:
        self._site, self._files, self._options = site, files, options
        #: A file and sheet → its rows, and the source as reading them left it.
        self._parsed: dict[tuple[str, str], tuple[list[Row], Source]] = {}

    def records(self, rules: Project) -> list[Record]:
        """Return the rows as a load under `rules` would take them in, with the site's holds on them."""
        with remembering(self._site, rules) as intake:
            if not self._files:
                stored = stored_records(self._site, rules.name) if connection.exists(self._site) else []
                return list(map(intake.bars().put_on, stored))
            intake.read(self._files, self._options, Progress(), self._rows)
            return list(intake.records())

    def _rows(self, source: Source) -> Iterator[Row]:
        place = (source.name, source.sheet)
        if place not in self._parsed or not _reads_alike(self._parsed[place][1], source):
            fresh = source.afresh()
            self._parsed[place] = list(read(fresh)), fresh

        rows, earlier = self._parsed[place]
        source.header, source.harvested, source.deletions = earlier.header, earlier.harvested, earlier.deletions
        return iter(rows)


def _reads_alike(earlier: Source, source: Source) -> bool:
    """Privacy settings decide what an XML element's text takes in, and what a nested record inherits."""
    is_flat = earlier.header or (earlier.suffix in _JSON and not earlier.detected.get("nested"))
    return earlier.options == source.options and bool(is_flat or earlier.roles == source.roles)


class Illustrated(NamedTuple):
    """A record with its files noted on its cells."""

    record: Record
    #: A picture's id → its thumbnail as a JPEG. Those of private cells are here too.
    thumbnails: dict[str, bytes]


def illustrated(
    site: Path, rules: Project, record: Record, media: Sequence[Path], others: Iterable[Record]
) -> Illustrated:
    """Give a record the files that it names among `media`, or else those that it has on the site."""
    if not any(field.link == "image" for field in rules.fields):
        return Illustrated(record, {})
    with ExitStack() as stack:
        ledger = stack.enter_context(viewing(site)).db if connection.exists(site) else None
        return Illustrated(*photos.preview(ledger, rules, media, others, record))


class RecordPreview(NamedTuple):
    """One record as a load would leave it."""

    outcome: Outcome
    #: The JPEG thumbnails of the pictures that the public would get from the site itself.
    thumbnails: list[bytes]
    #: The first file that the record names, and that has not been given.
    awaited: str


def of_record(site: Path, rules: Project, shown: Illustrated) -> RecordPreview:
    (outcome,) = process(_as_loaded(site, rules), [shown.record])
    pictures = own_pictures(rules.base, outcome.document().decode()) if outcome.mapped else []
    _, awaited = photos.awaited(rules, shown.record) or ("", "")
    return RecordPreview(outcome, [shown.thumbnails[id] for id in pictures if id in shown.thumbnails], awaited)


def count_hidden(site: Path, rules: Project, records: Iterable[Record]) -> int:
    """Count the records that a load would withhold, or keep waiting."""
    rules = _as_loaded(site, rules)
    return sum(privacy.screen(rules, record, Cells(rules, record)).withheld for record in records)


def _as_loaded(site: Path, rules: Project) -> Project:
    if not connection.exists(site):
        return rules
    with viewing(site) as catalogue:
        return with_precedents(catalogue.db, rules)


class MediaFile(NamedTuple):
    """A file that a load's `media` holds."""

    path: str
    #: A JPEG, if one was asked for and could be made.
    thumbnail: bytes | None


def media_files(media: Sequence[Path], thumbnails: int) -> list[MediaFile]:
    """List the media in these folders, zips and files, and make thumbnails of the first few."""
    from duizhao.media.album import first_thumbnail  # only now, as it imports Pillow

    with ExitStack() as stack:
        return [
            MediaFile(original.path, first_thumbnail([original]) if number < thumbnails else None)
            for number, original in enumerate(originals.find(media, stack))
        ]
