"""Pages: their language, and what every template can use."""

from __future__ import annotations

import gc
from collections.abc import Callable, Mapping
from functools import cache, partial, wraps
from typing import Any, NamedTuple, ParamSpec
from urllib.parse import urlencode
from weakref import WeakKeyDictionary

from flask import Response, g, render_template, request
from jinja2 import Environment, PackageLoader, StrictUndefined

from duizhao.ledger.search.entry import TERM_FACETS
from duizhao.ledger.search.fields import find_field
from duizhao.messages import CHINESE, ENGLISH, language_of, phrase, worded
from duizhao.project import Project
from duizhao.project.fields import Field
from duizhao.project.rule import Rule
from duizhao.rdf.iris import RDFS, page_url
from duizhao.rdf.names import Name
from duizhao.rdf.ntriples import language_of as language_of_term
from duizhao.rdf.ntriples import text_of
from duizhao.site.catalogue import State
from duizhao.site.saved_questions import SLOT, SavedQuestion
from duizhao.web.context import catalogue, has_form, is_static, runtime
from duizhao.web.responses import local, send

P = ParamSpec("P")
#: The union catalog's labels, in its order.
LABELS = {
    "title": "題名", "identifier": "資料識別", "type": "資料類型", "creator": "著作者", "subject": "主題與關鍵字",
    "description": "描述", "publisher": "出版者", "contributor": "貢獻者", "date": "日期", "format": "格式",
    "source": "來源", "language": "語言", "relation": "關聯", "coverage": "範圍", "rights": "管理權",
}  # fmt: skip
_KINDS = {"name": "People and groups", "place": "Places", "series": "Series", "subject": "Subjects"}
#: What records can be counted by besides their fields, in the order of the pages, with each one's heading.
HEADINGS = {
    "picture": "Picture",
    "project": "Project",
    "type": "Type",
    "decade": "Decade",
    "creator": "Creator",
    "subject": "Subject",
    "county": "County or city",
    "township": "Township",
    "place": "Place",
    "language": "Language",
    "licence": "Licence",
}


class Words:
    """Says things in one language. Templates know it as `t`."""

    def __init__(self, language: str, state: State | None = None) -> None:
        self.language, self.chinese = language, language != ENGLISH
        self._projects = state.projects if state else {}

    def __call__(self, text: str, **values: object) -> str:
        text = phrase(text, self.language)
        if not values:
            return text
        return text.format(**{name: f"{v:,}" if isinstance(v, int) else v for name, v in values.items()})

    def message(self, text: str) -> str:
        return worded(text, self.language)

    def either(self, chinese: str, english: str) -> str:
        """Text that a curator gave in two languages, or in only one."""
        return (chinese or english) if self.chinese else (english or chinese)

    def records(self, count: int) -> str:
        return self("1 record") if count == 1 else self("{n} records", n=count)

    def element(self, element: str) -> str:
        return LABELS.get(element, element) if self.chinese else element.capitalize()

    def title(self, project: Project) -> str:
        return self.either(project.definition.title, project.definition.title_en)

    def description(self, project: Project) -> str:
        return self.either(project.definition.description, project.definition.description_en)

    def summary(self, query: Rule | SavedQuestion) -> str:
        return self.either(query.summary_zh, query.summary)

    def question(self, question: SavedQuestion, values: Mapping[str, str] | None = None) -> str:
        """Return a question's title, with each blank as its value or as a line."""
        given = (
            {blank.variable: blank.default for blank in question.blanks} | dict(values) if values is not None else {}
        )
        return SLOT.sub(lambda slot: given.get(slot[1]) or "____", self.summary(question)) or question.name

    def kind(self, kind: str) -> str:
        return self(_KINDS[kind])

    def term(self, iri: str) -> str:
        """Return an IRI's label in any project's vocabulary, or nothing."""
        for project in self._projects.values():
            if iri in project.vocabulary.terms:
                return project.vocabulary.label(iri, self.language)
        return ""

    def field(self, project: Project, field: Field) -> str:
        """Return a field's label: its caption, or else its label in the vocabulary, or else its column's header."""
        if self.chinese and field.caption:
            return field.caption
        if not self.chinese and field.caption_en:
            return field.caption_en

        labels = project.vocabulary.values(field.term, f"{RDFS}label")
        fitting = [label for label in labels if language_of_term(label).startswith(self.language[:2])]
        if fitting and (self.chinese or not field.caption):
            return text_of(fitting[0])
        return field.caption or (text_of(labels[0]) if labels else field.column)

    def heading(self, name: str) -> str:
        """Return what a facet, or a field given as `PROJECT:TERM`, is called."""
        public = find_field(self._projects, name)
        return self.field(public.project, public.field) if public else self(HEADINGS[name])

    def owner(self, name: str) -> str:
        """Return the title of the project whose field this is, if the site has several projects."""
        public = find_field(self._projects, name) if len(self._projects) > 1 else None
        return self.title(public.project) if public else ""

    def condition(self, name: str, value: str) -> str:
        """Return a filter in words."""
        if name == "without":
            return self("Without: {element}", element=self.heading(value))
        if ":" in name:
            return self.heading(name) + self(": ") + value
        return self.facet(name, value)

    def facet(self, name: str, value: str) -> str:
        if name in TERM_FACETS:
            return self.term(value if "://" in value else TERM_FACETS[name] + value) or value
        if name == "project" and value in self._projects:
            return self.title(self._projects[value])
        if name == "decade":
            return self("{decade}s", decade=value)
        if name == "picture":
            return self("Has a picture") if value == "yes" else self("Has no picture")
        if name == "has":
            return self("With: {element}", element=self.element(value))
        if name == "lacks":
            return self("Without: {element}", element=self.element(value))
        return value

    def citation(self, creators: list[str], title: str, date: str, *rest: str) -> str:
        """Creators, title and date, then where the record is held."""
        who = self(", ").join(creators[:3]) + (self(" et al.") if len(creators) > 3 else "")
        what = self("“{title}”, {date}", title=title, date=date) if date else self("“{title}”", title=title)
        sentences = [sentence.rstrip(".。") for sentence in (who, what, *rest) if sentence]
        return "".join(self("{sentence}. ", sentence=sentence) for sentence in sentences)


def language(default: str = CHINESE) -> str:
    """Return the switch, then the cookie that it set, then Accept-Language."""
    wanted = [request.args.get("lang", ""), request.cookies.get("lang", "")]
    wanted += [tag for tag, quality in request.accept_languages if quality > 0]
    return next(filter(None, map(language_of, wanted)), default)


class _StaticSite:
    """True while the pages are written as plain files, which have no server behind them. Imported macros see it too."""

    def __bool__(self) -> bool:
        return is_static()


def configure(environment: Environment) -> None:
    environment.undefined = StrictUndefined
    environment.trim_blocks = environment.lstrip_blocks = True
    environment.filters["number"] = "{:,}".format
    environment.globals["labels"] = LABELS
    environment.globals["has_form"] = has_form
    environment.globals["static_site"] = _StaticSite()


def collect_for_pages() -> None:
    """Set the garbage collector for a process that does little but render pages, each of which leaves some cycles."""
    gc.freeze()  # so that no collection walks through the modules
    gc.set_threshold(5000)


@cache
def standalone() -> Environment:
    """Return the templates, for pages that are made outside a request."""
    environment = Environment(loader=PackageLoader(__package__), autoescape=True)
    configure(environment)
    return environment


def here(**changes: object) -> str:
    """Return this page's query string with some arguments changed. None removes one, and a list repeats it."""
    arguments = {**request.values.to_dict(flat=False), **changes}
    kept = {name: value for name, value in arguments.items() if value not in (None, "", [""])}
    return "?" + urlencode(kept, doseq=True)


class _Page(NamedTuple):
    html: str
    link: str


#: For each commit, the pages that were shown last, by all that they depend on. A commit's pages go when it does.
_recent: WeakKeyDictionary[State, dict[object, _Page]] = WeakKeyDictionary()
_RECENT_PAGES, _LARGEST_KEPT = 400, 100_000


def remembered(view: Callable[P, Response]) -> Callable[P, Response]:
    """Let a view's page be sent again, for as long as the commit and the settings stay the same.

    It is for pages that many visitors ask for, and that depend on nothing but their address and language.
    """

    @wraps(view)
    def answer(*arguments: P.args, **named: P.kwargs) -> Response:
        pages, accept = _recent.setdefault(catalogue().state, {}), request.headers.get("Accept")
        key = request.path, request.query_string, accept, language(), runtime().settings, is_static()
        found = pages.pop(key, None)
        response = _as_response(*found, language()) if found else view(*arguments, **named)
        if (found := found or g.pop("page", None)) and len(found.html) <= _LARGEST_KEPT:
            pages[key] = found
            for oldest in list(pages)[:-_RECENT_PAGES] if len(pages) > _RECENT_PAGES else ():
                pages.pop(oldest, None)
        return response

    return answer


def page(template: str, status: int = 200, link: str = "", **values: Any) -> Response:
    state, chosen = catalogue().state, language()
    root = local(state.base)
    html = render_template(
        template,
        t=Words(chosen, state),
        state=state,
        site=runtime().settings,
        root=root,
        live=True,
        here=here,
        local=partial(local, base=state.base),
        page_url=page_url,
        name_url=lambda kind, label, extension="html": f"{Name(kind, label).iri(root + 'about/')}.{extension}",
        **values,
    )
    if status == 200:
        g.page = _Page(html, link)
    return _as_response(html, link, chosen, status)


def _as_response(html: str, link: str, chosen: str, status: int = 200) -> Response:
    headers = [("Vary", "Accept, Accept-Language, Cookie"), ("Content-Language", chosen)]
    if link:
        headers.append(("Link", link))
    response = send(html, "text/html", headers=headers) if status == 200 else Response(html, status, headers)
    if "lang" in request.args:
        response.set_cookie(
            "lang", chosen, max_age=365 * 86400, path=local(catalogue().state.base), samesite="Lax", httponly=True
        )
    return response
