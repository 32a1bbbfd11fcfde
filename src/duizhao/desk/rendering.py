"""Pages: their language, their notices, and what every template can use."""

from __future__ import annotations

import operator
from typing import Any
from urllib.parse import urlencode

from flask import render_template, request
from jinja2 import Environment, StrictUndefined, pass_context
from jinja2.runtime import Context

from duizhao.desk.access import may
from duizhao.desk.context import desk
from duizhao.desk.findings import wants_photo
from duizhao.desk.uploads import LIMIT_MB
from duizhao.messages import CHINESE, Message, language_of, phrase, worded
from duizhao.web.rendering import LABELS


class Words:
    """Says fixed wording in one language. Templates know it as `t`. Messages are worded wherever they are shown."""

    def __init__(self, language: str) -> None:
        self.language, self.chinese = language, language == CHINESE

    def __call__(self, english: str, **values: object) -> str:
        shown = {name: f"{value:,}" if isinstance(value, int) else value for name, value in values.items()}
        return phrase(english, self.language).format(**shown)

    def element(self, element: str) -> str:
        return LABELS.get(element, element) if self.chinese else element.capitalize()


def language() -> str:
    """The one that was chosen, else the browser's, else Chinese."""
    accepted = (language_of(tag) for tag in request.accept_languages.values())
    return desk().language or next(filter(None, accepted), CHINESE)


def configure(environment: Environment) -> None:
    environment.undefined = StrictUndefined
    environment.trim_blocks = environment.lstrip_blocks = True
    environment.finalize = _worded
    environment.filters["number"] = "{:,}".format
    environment.tests.update(holding=operator.contains, starting=str.startswith, coded=_has_code, photoless=wants_photo)
    environment.globals.update(here=_here, may=may, limit_mb=LIMIT_MB, elements=list(LABELS))


def _has_code(text: str, code: str) -> bool:
    return isinstance(text, Message) and text.code == code


@pass_context
def _worded(_: Context, value: object) -> object:
    return worded(value, language()) if isinstance(value, Message) else value


def _here(**changes: Any) -> str:
    """This page's query string with some arguments changed. None removes one."""
    arguments = {name: value for name, value in (request.args.to_dict() | changes).items() if value is not None}
    return f"?{urlencode(arguments)}"


def fragment(template: str, **values: Any) -> str:
    """Render a part of a page."""
    current = desk()
    common = {"form_secret": current.form_secret, "account": current.account, "shared": bool(current.shared_url)}
    return render_template(template, t=Words(language()), **(common | values))


def page(template: str, **values: Any) -> str:
    """Render a whole page. It shows the notices that are waiting, once."""
    return fragment(template, notices=desk().take_notices(), **values)
