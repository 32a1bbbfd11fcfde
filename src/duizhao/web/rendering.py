"""Pages: their language, and what every template can use."""

from __future__ import annotations

from functools import cache
from typing import Any
from urllib.parse import urlencode

from flask import Response, render_template, request
from jinja2 import Environment, PackageLoader, StrictUndefined

from duizhao.messages import CHINESE, ENGLISH, language_of, phrase, worded
from duizhao.project import Project
from duizhao.project.files import SavedQuery
from duizhao.project.rule import Rule
from duizhao.rdf.iris import PREFIXES, page_url
from duizhao.rdf.names import Name
from duizhao.site.catalogue import State
from duizhao.web.context import catalogue, runtime
from duizhao.web.responses import local, send

#: The union catalog's labels, in its order.
LABELS = {
    "title": "題名", "identifier": "資料識別", "type": "資料類型", "creator": "著作者", "subject": "主題與關鍵字",
    "description": "描述", "publisher": "出版者", "contributor": "貢獻者", "date": "日期", "format": "格式",
    "source": "來源", "language": "語言", "relation": "關聯", "coverage": "範圍", "rights": "管理權",
}  # fmt: skip
_KINDS = {"name": "People and groups", "place": "Places", "series": "Series", "subject": "Subjects"}
#: The facets whose values the vocabularies label → what makes an IRI of a value.
_TERM_FACETS = {"type": PREFIXES["dcmitype"], "language": PREFIXES["iso639"], "licence": ""}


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

    def summary(self, query: Rule | SavedQuery) -> str:
        return self.either(query.summary_zh, query.summary)

    def kind(self, kind: str) -> str:
        return self(_KINDS[kind])

    def term(self, iri: str) -> str:
        """An IRI's label in any project's vocabulary, or nothing."""
        for project in self._projects.values():
            if iri in project.vocabulary.terms:
                return project.vocabulary.label(iri, self.language)
        return ""

    def facet(self, name: str, value: str) -> str:
        if name in _TERM_FACETS:
            return self.term(_TERM_FACETS[name] + value) or value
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
    """The switch, then the cookie that it set, then Accept-Language."""
    wanted = [request.args.get("lang", ""), request.cookies.get("lang", "")]
    wanted += [tag for tag, quality in request.accept_languages if quality > 0]
    return next(filter(None, map(language_of, wanted)), default)


def configure(environment: Environment) -> None:
    environment.undefined = StrictUndefined
    environment.trim_blocks = environment.lstrip_blocks = True
    environment.filters["number"] = "{:,}".format
    environment.globals["labels"] = LABELS


@cache
def standalone() -> Environment:
    """The templates, for pages that are made outside a request."""
    environment = Environment(loader=PackageLoader(__package__), autoescape=True)
    configure(environment)
    return environment


def here(**changes: object) -> str:
    """This page's query string with some arguments changed. None removes one, and a list repeats it."""
    arguments = {**request.values.to_dict(flat=False), **changes}
    kept = {name: value for name, value in arguments.items() if value not in (None, "", [""])}
    return "?" + urlencode(kept, doseq=True)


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
        local=local,
        page_url=page_url,
        name_url=lambda kind, label, extension="html": f"{Name(kind, label).iri(root + 'about/')}.{extension}",
        **values,
    )

    headers = [("Vary", "Accept, Accept-Language, Cookie"), ("Content-Language", chosen)]
    if link:
        headers.append(("Link", link))
    response = send(html, "text/html", headers=headers) if status == 200 else Response(html, status, headers)
    if "lang" in request.args:
        response.set_cookie("lang", chosen, max_age=365 * 86400, path=root, samesite="Lax", httponly=True)
    return response
