"""/count: the records of any search, counted by one or two of their facets or fields."""

from __future__ import annotations

import math
from collections.abc import Callable
from itertools import islice
from urllib.parse import quote_plus, urlencode

from flask import Blueprint, Response, abort, request

from duizhao.errors import DuizhaoError
from duizhao.ledger.search.fields import public_fields
from duizhao.ledger.search.query import Matches, Search
from duizhao.messages import ENGLISH, Message
from duizhao.model import to_json
from duizhao.site.counts import Count
from duizhao.site.search_sparql import Written, count_query
from duizhao.web.context import catalogue
from duizhao.web.pages import maps
from duizhao.web.pages.charts import SERIES, Bar, Segment
from duizhao.web.pages.downloads import TABLES, Row, table_file, wanted_form
from duizhao.web.pages.filters import dimension, query_string, wanted_search
from duizhao.web.pages.record_view import is_column
from duizhao.web.pages.results import page_number
from duizhao.web.rendering import HEADINGS, Words, language, page, remembered
from duizhao.web.responses import local, see_other, send

blueprint = Blueprint("count", __name__)
#: How many rows and columns a page's table has, and how many bars its chart. A download has every figure.
_ROWS, _COLUMNS, _BARS = 50, 16, 30


def _asked(wanted: Search) -> Count | None:
    names = [dimension(name) for argument in ("by", "and") if (name := request.args.get(argument, "").strip())]
    if not names:
        return None
    count = Count(catalogue(), wanted, *names)
    try:
        if count.second:
            _ = count.pairs
    except DuizhaoError as error:
        abort(400, error.message)
    return count


def _linker(count: Count, root: str) -> Callable[..., str]:
    """Return a function that gives the address of the records behind a figure, from its one or two values."""
    filters = query_string(count.wanted)
    start = f"{root}search{filters}{'&' if filters else '?'}"
    names = [quote_plus(name, safe=":") for name in count.dimensions]
    return lambda *values: start + "&".join(f"{name}={quote_plus(v)}" for name, v in zip(names, values, strict=False))


@blueprint.get("/count")
@remembered
def counts() -> Response:
    wanted, form = wanted_search(), wanted_form(TABLES)
    count = _asked(wanted)
    if form == "html":
        return _page(wanted, count)
    if count is None:
        abort(400, Message("counting.needs-by"))
    if form == "json":
        return _as_json(count)

    words, figures = Words(language(), catalogue().state), count.figures()
    header = [*map(words.heading, count.dimensions), words("Number of records")]
    rows: list[Row] = [[*map(words.facet, count.dimensions, values), records] for values, records in figures]
    return table_file("count", form, header, rows, len(figures))


@blueprint.get("/count/sparql")
def as_sparql() -> Response:
    count = _asked(wanted_search()) or abort(400, Message("counting.needs-by"))
    return in_editor(count_query(catalogue(), count, Words(language()).message))


def in_editor(query: Written) -> Response:
    return see_other(f"{catalogue().state.base}sparql?{urlencode({'query': query.text})}")


def _as_json(count: Count) -> Response:
    state = catalogue().state
    words, link = Words(language(ENGLISH), state), _linker(count, state.base)
    rows = []
    for values, records in count.figures():
        row: dict[str, object] = {"value": values[0], "label": words.facet(count.by, values[0])}
        if count.second:
            row |= {"and_value": values[1], "and_label": words.facet(count.second, values[1])}
        rows.append(row | {"count": records, "search": link(*values)})

    query = count_query(catalogue(), count, words.message)
    body = {
        "by": count.by,
        "and": count.second or None,
        "total": count.matches.total,
        "without": count.without,
        "rows": rows,
        "sparql": query.text,
        "sparql_is_exact": query.is_exact,
    }
    return send(to_json(body), "application/json", headers=[("Vary", "Accept, Accept-Language, Cookie")])


def _choices(matches: Matches, words: Words, chosen: list[str]) -> dict[str, dict[str, str]]:
    """Return what can be counted by, in groups: the facets, and the fields of each project that has such records."""
    groups = {words("Any archive"): {name: words.heading(name) for name in HEADINGS}}
    for name, project in catalogue().state.projects.items():
        fields = public_fields(project)
        if matches.count_with("project", name) or fields.keys() & chosen:
            offered = [f for f in fields.values() if is_column(project, f.field) or f.field.facet or f.name in chosen]
            own = groups.setdefault(words.title(project), {})
            own |= {field.name: words.field(project, field.field) for field in offered}
    return groups


def _page(wanted: Search, count: Count | None) -> Response:
    view = catalogue()
    words, matches = Words(language(), view.state), count.matches if count else Matches(view, wanted)
    choices = _choices(matches, words, count.dimensions if count else [])
    if count is None:
        return page("count.html", wanted=wanted, total=matches.total, choices=choices, count=None)

    number, link = page_number(), _linker(count, local(view.state.base))
    rows = dict(islice(count.first(number * _ROWS).items(), (number - 1) * _ROWS, None))
    columns = _commonest(count.second_totals, _COLUMNS) if count.second else []
    series = _commonest(count.second_totals, SERIES) if count.second else []
    return page(
        "count.html",
        wanted=wanted,
        total=matches.total,
        choices=choices,
        count=count,
        rows=rows,
        columns=columns,
        records_at=link,
        number=number,
        pages=math.ceil(len(count.totals) / _ROWS),
        map=maps.of_areas(count.by, count.first(), link, words) if count.by in ("county", "township") else None,
        bars=[
            _bar(count, value, series, link, words) for value in islice(rows, _ROWS if count.by == "decade" else _BARS)
        ],
        legend=[words.facet(count.second, value) for value in series],
    )


def _commonest(totals: dict[str, int], most: int) -> list[str]:
    """Return the values with the most records, in the order that they have."""
    kept = set(sorted(totals, key=totals.__getitem__, reverse=True)[:most])
    return [value for value in totals if value in kept]


def _bar(count: Count, value: str, series: list[str], link: Callable[..., str], words: Words) -> Bar:
    label, records = words.facet(count.by, value), count.totals[value]
    if not count.second:
        return Bar(label, f"{records:,}", [Segment(records, link=link(value))])
    segments = [
        Segment(count.pairs.get((value, other), 0), words.facet(count.second, other), link(value, other))
        for other in series
    ]
    return Bar(label, f"{records:,}", segments)
