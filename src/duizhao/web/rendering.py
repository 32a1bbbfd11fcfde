"""Pages: their language, and what every template can use."""

from __future__ import annotations

from typing import Any
from urllib.parse import urlencode

from flask import Response, render_template, request
from jinja2 import Environment, StrictUndefined

from duizhao.messages import LANGUAGES, phrase
from duizhao.project import Project
from duizhao.project.questions import SavedQuery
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


class Words:
    """Says things in one language. Templates know it as `t`."""

    def __init__(self, language: str, state: State) -> None:
        self.language, self.chinese, self._state = language, language != "en", state

    def __call__(self, text: str, **values: object) -> str:
        text = phrase(text, self.language)
        return text.format(**{k: f"{v:,}" if isinstance(v, int) else v for k, v in values.items()}) if values else text

    def records(self, count: int) -> str:
        return self("1 record") if count == 1 else self("{n} records", n=count)

    def element(self, element: str) -> str:
        return LABELS[element] if self.chinese else element.capitalize()

    def title(self, project: Project) -> str:
        return project.definition.title if self.chinese else project.definition.title_en

    def description(self, project: Project) -> str:
        return project.definition.description if self.chinese else project.definition.description_en

    def summary(self, query: Rule | SavedQuery) -> str:
        return query.summary_zh if self.chinese else query.summary

    def kind(self, kind: str) -> str:
        return self({"name": "People and groups", "place": "Places", "series": "Series", "subject": "Subjects"}[kind])

    def facet(self, name: str, value: str) -> str:
        projects = self._state.projects
        if name == "decade":
            return self("{decade}s", decade=value)
        if name == "project":
            return self.title(projects[value]) if value in projects else value
        iri = PREFIXES["dcmitype" if name == "type" else "iso639"] + value
        return next((p.vocabulary.label(iri, self.language) for p in projects.values()), value)


def language(default: str = LANGUAGES[0]) -> str:
    """The switch, then the cookie that it set, then Accept-Language."""
    wanted = [request.args.get("lang", ""), request.cookies.get("lang", "")]
    wanted += [tag for tag, quality in request.accept_languages if quality > 0]
    for tag in (tag.lower()[:2] for tag in wanted):
        if tag in ("zh", "en"):
            return LANGUAGES[tag == "en"]
    return default


def configure(environment: Environment) -> None:
    environment.undefined = StrictUndefined
    environment.trim_blocks = environment.lstrip_blocks = True
    environment.filters["number"] = "{:,}".format
    environment.globals["labels"] = LABELS


def _here(**changes: object) -> str:
    """This page's query string with some arguments changed; None removes one."""
    arguments = request.values.to_dict() | changes
    return "?" + urlencode({name: value for name, value in arguments.items() if value not in (None, "")})


def page(template: str, status: int = 200, link: str = "", **values: Any) -> Response:
    state, chosen = catalogue().state, language()
    root = local(state.base)
    html = render_template(
        template,
        t=Words(chosen, state),
        state=state,
        site_name=runtime().settings.name,
        root=root,
        here=_here,
        local=local,
        record_url=lambda item, extension="html": page_url(root, item.project, item.key, extension),
        name_url=lambda kind, label, extension="html": f"{Name(kind, label).iri(root + 'about/')}.{extension}",
        **values,
    )
    headers = [
        ("Vary", "Accept, Accept-Language, Cookie"),
        ("Content-Language", chosen),
        *([("Link", link)] if link else []),
    ]
    response = send(html, "text/html", headers=headers) if status == 200 else Response(html, status, headers)
    if "lang" in request.args:
        response.set_cookie("lang", chosen, max_age=365 * 86400, path=root, samesite="Lax", httponly=True)
    return response
