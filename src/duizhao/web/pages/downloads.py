"""Searches and counts as files. A search is written while it is sent, from one view of the ledger."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, groupby

from flask import Response, abort, g, request

from duizhao.formats import excel, registry, streamed_workbook
from duizhao.formats.record import PublicRecord
from duizhao.ledger.search.query import Matches
from duizhao.messages import Message
from duizhao.pipeline.intake.records import batched
from duizhao.project import Project
from duizhao.site.catalogue import Catalogue
from duizhao.site.export import public_record
from duizhao.web.context import catalogue, runtime
from duizhao.web.errors import plain
from duizhao.web.pages.record_view import RecordView, has_own_layout, is_column
from duizhao.web.rendering import LABELS, Words, language
from duizhao.web.responses import content_type, negotiate

TABLES = ("csv", "xlsx")
_BATCH = 200
Row = Sequence[str | int]


def wanted_form(downloads: Sequence[str]) -> str:
    """Return `html`, `json` or one of these formats, as the `download` argument or else the Accept header asks."""
    if name := request.args.get("download") or request.args.get("format"):
        name = "xlsx" if name == "excel" else name
        if name not in ("html", "json", *downloads):
            abort(400, Message("counting.unknown-download", name=name[:40], known=downloads))
        return name
    offers = {registry.FORMATS[name].media_type: name for name in downloads if name in (*TABLES, "jsonld")}
    pages = {"text/html": "html", "application/json": "json"}
    return negotiate(request.headers.get("Accept"), pages | offers) or "html"


def table_file(name: str, form: str, header: Sequence[str], rows: Iterable[Row], size: int) -> Response:
    """Return a table of `size` rows as an attachment, in one of TABLES."""
    if form == "csv":
        return _attachment(name, form, map(b"".join, batched(excel.lines(chain([header], rows)), _BATCH)))
    if size > streamed_workbook.MOST_ROWS:
        abort(400, Message("counting.too-many-rows", limit=streamed_workbook.MOST_ROWS))
    return _attachment(name, form, streamed_workbook.workbook(header, rows))


def _attachment(name: str, form: str, body: Iterable[bytes]) -> Response:
    row = registry.FORMATS[form]
    headers = {
        "Content-Disposition": f"attachment; filename={name}.{row.extension}",
        "Cache-Control": "no-cache",
        "Vary": "Accept, Accept-Language, Cookie",
    }
    media = row.media_type if form == "xlsx" else content_type(row.media_type)
    response = Response(body, headers=headers, content_type=media)
    response.automatically_set_content_length = False  # it would read the whole file
    return response


def search_file(matches: Matches, form: str) -> Response:
    """Return all of a search's records, in its order, in any format that puts many records in one file."""
    site, view = runtime(), catalogue()
    records = _records(view, matches)
    if form in TABLES:
        projects = [project for name, project in view.state.projects.items() if matches.count_with("project", name)]
        header, row_of = _columns(projects, Words(language(), view.state))
        response = table_file("search", form, header, map(row_of, records), matches.total)
    else:
        many = registry.FORMATS[form].many
        assert many
        writer, runs = many(view.state.base, view.state.prefixes), groupby(records, lambda record: record.project)
        pieces = (writer.piece(batch) for _, run in runs for batch in batched(run, _BATCH))
        response = _attachment("search", form, writer.write(pieces, "", lambda _: None))

    # A long download holds one of the server's threads, as a dump does.
    if matches.total > _BATCH:
        if not site.dumps.acquire(blocking=False):
            return plain(Message("records.dumps-busy"), 503)
        response.call_on_close(site.dumps.release)
    response.call_on_close(g.pop("view").db.close)  # the view outlives the request
    return response


def _records(view: Catalogue, matches: Matches) -> Iterator[PublicRecord]:
    for ids in batched(matches.in_order(), _BATCH):
        yield from (public_record(view.state, item) for item in view.by_ids(ids))


def _columns(projects: list[Project], words: Words) -> tuple[list[str], Callable[[PublicRecord], Row]]:
    """Return a table's header and the function that gives a row. Its columns are those that the pages show first."""
    if len(projects) == 1 and has_own_layout(projects[0]):
        fields = [field for field in projects[0].fields if is_column(projects[0], field)]

        def own_row(record: PublicRecord) -> Row:
            cells: dict[object, list[str]] = {field: [] for field in fields}
            for field, texts in RecordView(record.project, record.content).columns():
                cells[field] += texts
            return [*map("\n".join, cells.values()), record.iri]

        return [*(words.field(projects[0], field) for field in fields), "IRI"], own_row

    def dc_row(record: PublicRecord) -> Row:
        dc = record.dc
        values = ["\n".join(dc.get(element, ())) for element in LABELS]
        return [words.title(record.project), record.key, *values, record.iri]

    return [words("Project"), words("Key"), *map(words.element, LABELS), "IRI"], dc_row
