"""How pages are rendered: their language, their notices, and what every template can use."""

from __future__ import annotations

import operator
from base64 import b64encode
from datetime import datetime
from typing import Any
from urllib.parse import urlencode

from flask import render_template, request, session
from jinja2 import Environment, StrictUndefined, pass_context
from jinja2.runtime import Context

from duizhao.desk import uploads
from duizhao.desk.access import discreet, may
from duizhao.desk.context import desk
from duizhao.desk.findings import wants_photo
from duizhao.desk.wording import said
from duizhao.messages import CHINESE, Message, language_of, phrase
from duizhao.web.rendering import LABELS


class Words:
    """This translates fixed wording into one language. Templates know it as `t`."""

    def __init__(self, language: str) -> None:
        self.language, self.chinese = language, language == CHINESE

    def __call__(self, english: str, **values: object) -> str:
        shown = {name: f"{value:,}" if isinstance(value, int) else value for name, value in values.items()}
        return phrase(english, self.language).format(**shown)

    def element(self, element: str) -> str:
        return LABELS.get(element, element) if self.chinese else element.capitalize()

    def elements(self, elements: list[str]) -> str:
        return self(", ").join(map(self.element, elements))


def language() -> str:
    """Return the language that was chosen, else the browser's, else Chinese."""
    accepted = (language_of(tag) for tag in request.accept_languages.values())
    return session.get("language") or desk().language or next(filter(None, accepted), CHINESE)


def configure(environment: Environment) -> None:
    environment.undefined = StrictUndefined
    environment.trim_blocks = environment.lstrip_blocks = True
    environment.finalize = _worded
    environment.filters.update(
        number="{:,}".format, local_time=local_time, photos_wanted=wants_photo, jpeg_url=_jpeg_url
    )
    environment.tests.update(holding=operator.contains, starting=str.startswith, coded=_has_code)
    environment.globals.update(here=_here, may=may, elements=list(LABELS))


def local_time(stamp: int) -> str:
    """Return a Unix time as the clock of the desk's computer shows it."""
    return datetime.fromtimestamp(stamp).strftime("%Y-%m-%d %H:%M")


def _jpeg_url(jpeg: bytes) -> str:
    return f"data:image/jpeg;base64,{b64encode(jpeg).decode()}"


def _has_code(text: str, code: str) -> bool:
    return isinstance(text, Message) and text.code == code


def shown(text: str) -> str:
    """Return a message as the current user is to read it. Any other text stays as it is."""
    return said(discreet(text), language()) if isinstance(text, Message) else text


@pass_context
def _worded(_: Context, value: object) -> object:
    return shown(value) if isinstance(value, Message) else value


def _here(**changes: Any) -> str:
    """Return this page's query string with some arguments changed. None removes one."""
    arguments = {name: value for name, value in (request.args.to_dict() | changes).items() if value is not None}
    return f"?{urlencode(arguments)}"


def fragment(template: str, **values: Any) -> str:
    """Render a part of a page."""
    current = desk()
    common = {
        "t": Words(language()),
        "form_secret": current.form_secret,
        "account": current.account,
        "shared": bool(current.shared_url),
        "site_folder": current.site.absolute(),
        "limit_mb": uploads.limit() >> 20,
        "media_limit_mb": uploads.limit("files.drop_photos") >> 20,
    }
    return render_template(template, **(common | values))


def page(template: str, **values: Any) -> str:
    """Render a whole page. It shows the notices that are waiting, once."""
    return fragment(template, notices=desk().take_notices(), **values)
