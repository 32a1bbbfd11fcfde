"""Dublin Core as a table, in CSV or a workbook. A record is a row, and an element's values are the lines of a cell."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import closing
from itertools import chain

from duizhao.formats import excel
from duizhao.formats.record import PublicRecord
from duizhao.formats.stream import Note, Stream
from duizhao.messages import Message
from duizhao.model import ELEMENTS

WORKBOOK_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
_COLUMNS = ["project", "key", *ELEMENTS, "page", "image", "iri"]
Rows = list[list[str]]


class Csv(Stream):
    def piece(self, records: list[PublicRecord]) -> Rows:
        return list(map(_row, records))

    def write(self, pieces: Iterable[Rows], about_names: str, note: Note) -> Iterator[bytes]:
        return excel.lines(chain([_COLUMNS], chain.from_iterable(pieces)))


class Workbook(Csv):
    is_text = False

    def write(self, pieces: Iterable[Rows], about_names: str, note: Note) -> Iterator[bytes]:
        with closing(excel.Workbook()) as book:
            sheet = book.add_sheet("Dublin Core", [12, 22, *[30] * (len(_COLUMNS) - 2)])
            sheet.add_row(_COLUMNS)
            for row in chain.from_iterable(pieces):
                sheet.add_row(row)
                if not all(map(excel.fits, row)):
                    note(Message("reports.cut-short", project=row[0], key=row[1], limit=excel.LONGEST_CELL))
            yield book.finish()


def _row(record: PublicRecord) -> list[str]:
    dc, image = record.dc, next((picture.url for picture in record.pictures), "")
    values = ["\n".join(dc.get(element, ())) for element in ELEMENTS]
    return [record.project.name, record.key, *values, record.archive_page, image, record.iri]
