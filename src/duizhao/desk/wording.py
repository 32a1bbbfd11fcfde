"""Messages as a curator reads them: with no flag, command or settings file, and with each project under its title.

The catalogue's messages are written for the command line, where the cure is a flag or a line of project.toml. On the
desk the cure is a control on a page. `catalogue/on_desk.toml` words the messages that have such a cure. Every other
message just loses the sentences that only a command line could follow.
"""

from __future__ import annotations

import re
from datetime import datetime
from functools import cache

from flask import g, has_request_context

from duizhao.desk.context import desk
from duizhao.messages import Message, worded
from duizhao.messages.languages import catalogue

#: What a template shows of the command line or of a project's files.
TECHNICAL = re.compile(r"`|(?<![\w-])--[a-z]|\.toml|\[\[|\[(source|fields|catalog)\b", re.ASCII)
_SENTENCE_END = re.compile(r"(?<=[。；])|(?<=[.;])(?= )")
#: Chinese has three words for a project, and the desk uses one. The union catalog's own heading stays.
_OTHER_WORDS = re.compile("(?<!典藏機構與)(典藏)?(計畫|專案)")
_UTC_TIME = re.compile(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ")


def said(message: str, language: str) -> str:
    """Return a message as the desk says it. A user's own text, within a message or not, stays as it is."""
    return worded(_familiar(message), language, template_on_desk) if isinstance(message, Message) else message


@cache
def template_on_desk(code: str, form: str) -> str:
    """Return the desk's template for one form of a message, such as `en` or `en-one`."""
    area, _, name = code.partition(".")
    if own := catalogue("on_desk").get(code):
        return own.get(form) or own[form.removesuffix("-one")]

    template = _OTHER_WORDS.sub("典藏", catalogue(area)[name][form])
    if not TECHNICAL.search(template):
        return template
    plain = "".join(sentence for sentence in _SENTENCE_END.split(template) if not TECHNICAL.search(sentence))
    return re.sub("；$", "。", re.sub(";$", ".", plain.strip())) or template.replace("`", "")


def _familiar(message: Message) -> Message:
    """Return the message with titles in place of projects' names, and with local times."""

    def familiar(name: str, value: object) -> object:
        if isinstance(value, Message):
            return _familiar(value)
        if isinstance(value, list):
            return [familiar(name, item) for item in value]
        if name == "project" and isinstance(value, str):
            return _titles().get(value, value)
        if name == "time" and isinstance(value, str) and _UTC_TIME.fullmatch(value):
            return datetime.fromisoformat(value).astimezone().strftime("%Y-%m-%d %H:%M")
        return value

    problem = message.arguments.get("problem")
    if (
        message.code == "core.at"
        and isinstance(problem, Message)
        and message.arguments["place"].startswith("site.toml")
    ):
        return _familiar(problem)  # it is about a form's values, which are in no file yet
    return Message(message.code, **{name: familiar(name, value) for name, value in message.arguments.items()})


def _titles() -> dict[str, str]:
    """Return the titles of the user's projects, by name. A page about unpublished work adds its own to `g.titles`."""
    if not has_request_context():
        return {}
    if "loaded_titles" not in g:
        loaded, account = desk().api.projects(), desk().account
        g.loaded_titles = {name: loaded[name].definition.title for name in loaded if account.may_use(name)}
    titles: dict[str, str] = g.loaded_titles | g.get("titles", {})
    return titles
