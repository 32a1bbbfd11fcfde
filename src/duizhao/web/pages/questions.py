"""The saved questions as pages: a list, and for each a form with its blanks and its answer in plain words."""

from __future__ import annotations

import re
from contextlib import suppress
from functools import lru_cache
from itertools import islice
from typing import NamedTuple
from urllib.parse import unquote

from flask import Blueprint, Response, abort, request

from duizhao.errors import DuizhaoError
from duizhao.graph.engine import Cell, Rows
from duizhao.model import ELEMENTS, to_json
from duizhao.rdf import names
from duizhao.rdf.iris import DC, web_link
from duizhao.rdf.sparql import QueryError
from duizhao.site.catalogue import State
from duizhao.site.saved_questions import SLOT, Blank, SavedQuestion, bound, saved_questions
from duizhao.values.folding import fold
from duizhao.web.context import catalogue, runtime
from duizhao.web.errors import plain
from duizhao.web.pages.charts import Bar, Segment
from duizhao.web.pages.downloads import TABLES, table_file, wanted_form
from duizhao.web.rendering import Words, language, page
from duizhao.web.responses import local, send
from duizhao.web.sparql import asking

blueprint = Blueprint("questions", __name__)
#: How many completions are offered at once, and how many values of a blank are known at all.
_OFFERED, _KNOWN = 50, 200_000
_BARS = 30
_NUMBER = re.compile(r"(?:0|[1-9][0-9]{0,17})(?:\.[0-9]+)?")
#: A variable with such a name holds numbers that are no amounts.
_NO_AMOUNT = re.compile("date|year|decade|earliest|latest|identifier|key|^id$|itude|日期|年|號", re.IGNORECASE)
#: The headings for the variables that saved questions commonly have. Any other is shown as it is.
COLUMNS = {
    "record": "Record", "records": "Number of records", "title": "Title", "name": "Name", "project": "Project",
    "projects": "Number of projects", "archives": "Projects", "role": "Role", "decade": "Decade", "type": "Type",
    "subject": "Subject", "place": "Place", "language": "Language", "holder": "Rights holder", "date": "Date",
    "earliest": "From year", "latest": "To year", "duration": "Duration", "instrument": "Instrument", "tune": "Tune",
    "element": "Element", "lacking": "Records without it", "kind": "Kind as stated", "first": "One record",
    "last": "Another record", "from": "From year", "to": "To year", "partner": "Name",
}  # fmt: skip
_NAMING = ("name", "partner", "holder", "subject", "place")


class Shown(NamedTuple):
    """A value of an answer in a reader's words, and the address that it leads to, if any."""

    text: str
    link: str = ""


def _question(name: str) -> SavedQuestion:
    return saved_questions(runtime().site).get(name) or abort(404)


@blueprint.get("/questions")
def index() -> Response:
    return page("questions.html", questions=asking.offered_questions())


@blueprint.get("/questions/<name>")
def question(name: str) -> Response:
    saved, form, state = _question(name), wanted_form(TABLES), catalogue().state
    blanks = {blank.variable: blank for blank in saved.blanks}
    values = {variable: value for variable in blanks if (value := request.args.get(variable, "").strip())}
    words, query, result, error = Words(language(), state), saved.text, None, None
    try:
        query = bound(saved.text, values, state.prefixes)
        # With empty blanks, a question is about everything. That is asked only once its form has been sent.
        if form != "html" or all(blank.default or variable in request.args for variable, blank in blanks.items()):
            result = asking.rows(query, asking.SHOWN if form == "html" else None)
    except DuizhaoError as failure:
        error = failure
    status = error.status if isinstance(error, QueryError) else 400 if error else 200

    if form != "html":
        return _as_data(saved, form, query, result, words) if result else plain(error.message if error else "", status)
    return page(
        "question.html",
        status,
        question=saved,
        sentence=_sentence(words.summary(saved) or saved.name, blanks),
        values=values,
        choices={variable: _completions(blank, "") for variable, blank in blanks.items() if blank.choices},
        query=query,
        error=error,
        result=result,
        table=result and _table(result, words),
        bars=result and bars_of(result, words),
        headings=COLUMNS,
    )


def _sentence(title: str, blanks: dict[str, Blank]) -> list[str | Blank]:
    """Return a title's words and blanks in their order, followed by any blank that the title does not place."""
    waiting = dict(blanks)
    pieces = [waiting.pop(piece, "…") if n % 2 else piece for n, piece in enumerate(SLOT.split(title))]
    return [*pieces, *(piece for blank in waiting.values() for piece in (f" {blank.variable} = ", blank))]


def _as_data(saved: SavedQuestion, form: str, query: str, result: Rows, words: Words) -> Response:
    texts = [[cell.text if cell else "" for cell in row] for row in result.rows]
    if form == "json":
        body = {"rows": [dict(zip(result.columns, row, strict=True)) for row in texts], "sparql": query}
        return send(to_json(body), "application/json", headers=[("Vary", "Accept")])

    amounts = [column in ("records", "projects", "lacking") for column in result.columns]
    rows = (
        [
            int(text) if is_amount and re.fullmatch("[0-9]{1,15}", text) else text
            for text, is_amount in zip(row, amounts, strict=True)
        ]
        for row in texts
    )
    header = [words(COLUMNS.get(column, column)) for column in result.columns]
    return table_file(re.sub(r"[^A-Za-z0-9_-]", "", saved.name) or "answer", form, header, rows, len(texts))


# Completion


@blueprint.get("/questions/<name>/choices")
def choices(name: str) -> Response:
    """Return the values of a blank that hold what has been typed, commonest first."""
    blank = next((b for b in _question(name).blanks if b.variable == request.args.get("blank")), None) or abort(404)
    return send(to_json(_completions(blank, request.args.get("q", ""))), "application/json")


def _completions(blank: Blank, typed: str) -> list[str]:
    with suppress(QueryError):  # the form works without them
        known, wanted = _values(catalogue().state, blank.choices) if blank.choices else {}, fold(typed.strip())
        return list(islice((value for value, folded in known.items() if wanted in folded), _OFFERED))
    return []


@lru_cache(maxsize=16)
def _values(state: State, path: str) -> dict[str, str]:
    """Return each value at the end of a property path, with its folded form. `state` must be the request's own."""
    query = f"SELECT ?value (COUNT(*) AS ?n) {{ ?any {path} ?value }} GROUP BY ?value ORDER BY DESC(?n) ?value"
    return {value.text: fold(value.text) for value, _ in asking.rows(query, _KNOWN).rows if value}


# Answers in a reader's words


def _table(result: Rows, words: Words) -> tuple[list[str], list[list[list[Shown]]]]:
    """Return the columns and the rows to show. Beside a title, the record's IRI is only that title's link."""
    linked = {"record", "title"} <= set(result.columns)
    columns = [column for column in result.columns if not (linked and column == "record")]
    rows = []
    for row in result.rows:
        cells = {column: _shown(column, cell, words) for column, cell in zip(result.columns, row, strict=True)}
        if linked and cells["record"]:
            (record,) = cells["record"]
            cells["title"] = [Shown(title.text, record.link) for title in cells["title"]] or [record]
        rows.append([cells[column] for column in columns])
    return columns, rows


def _shown(column: str, cell: Cell | None, words: Words) -> list[Shown]:
    if cell is None:
        return []
    view, text = catalogue(), cell.text
    base, root = view.state.base, local(view.state.base)
    if cell.is_iri:
        return [Shown(_label(text, words), local(text) if text.startswith(base) and web_link(text) else "")]
    if column == "archives" and set(listed := sorted(text.split(", "))) <= view.state.projects.keys():
        return [Shown(words.facet("project", name), f"{root}project/{name}") for name in listed]
    if column == "decade" and re.fullmatch("-?[0-9]{1,4}", text):
        return [Shown(words.facet("decade", text))]
    if column in _NAMING and (kinds := view.kinds_of(text)):
        kind = column if column in kinds else kinds[0]
        return [Shown(text, f"{names.Name(kind, text).iri(root + 'about/')}.html")]
    return [Shown(text)]


def _label(iri: str, words: Words) -> str:
    base = catalogue().state.base
    if name := names.parse(base, iri):
        return name.label
    if iri.startswith(f"{base}project/"):
        return words.facet("project", iri.rpartition("/")[2])
    if iri.removeprefix(DC) in ELEMENTS:
        return words.element(iri.removeprefix(DC))
    return words.term(iri) or unquote(iri.removeprefix(f"{base}id/"))


def bars_of(result: Rows, words: Words) -> list[Bar]:
    """Return the first bars of an answer that has one label and one amount in each row. Any other has none."""
    if len(result.columns) != 2 or result.is_graph:
        return []
    for label, amount in ((0, 1), (1, 0)):
        figures = [cell.text if (cell := row[amount]) else "" for row in result.rows]
        if all(map(_NUMBER.fullmatch, figures)) and not _NO_AMOUNT.search(result.columns[amount]):
            bars = []
            for row, figure in zip(result.rows[:_BARS], figures, strict=False):
                text = ", ".join(shown.text for shown in _shown(result.columns[label], row[label], words)) or "—"
                size = float(figure)
                bars.append(Bar(text, f"{size:,.2f}".removesuffix(".00"), [Segment(size)]))
            return bars
    return []
