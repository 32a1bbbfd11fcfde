"""A message as data: a code and its arguments, which can be stored, sent to a worker and worded later."""

from __future__ import annotations

import json
from collections.abc import Callable
from typing import Any

from duizhao.messages.languages import ENGLISH, catalogue

#: Starts a packed message. It is a control character that no cleaned text holds.
_PACKED = "\x1e"


class Message(str):
    """`Message("table.short-row", count=3)` is the template `[short-row]` of `catalogue/table.toml`, filled in.

    As a string it is its English wording. An f-string or `+` keeps only that, so pass a message whole: as
    an argument of another, or to `joined`.

    An argument is text, a number, a message, or a list of those. A place is given as it is. A template may
    join a list with `{names:or}`, `{names:and}` or `{names:lines}`, and put each item in quotes with
    `{names:quoted}` or `{names:quoted or}`.
    """

    code: str
    arguments: dict[str, Any]

    def __new__(cls, code: str, /, **arguments: object) -> Message:
        plain = {name: _plain(value) for name, value in arguments.items()}
        message = super().__new__(cls, _fill(code, plain, ENGLISH))
        message.code, message.arguments = code, plain
        return message

    def __reduce__(self) -> tuple[Callable[..., Message], tuple[str, dict[str, Any]]]:
        return _restore, (self.code, self.arguments)


def _restore(code: str, arguments: dict[str, Any]) -> Message:
    return Message(code, **arguments)


#: Given a message's code and its form, such as `en` or `en-one`, this returns a template to use instead, or None.
Templates = Callable[[str, str], str | None]


def worded(text: str, language: str, templates: Templates | None = None) -> str:
    """Return a message in that language. Any other text stays as it is.

    `templates` may replace the catalogue's template of this message, and of the messages among its arguments.
    """
    if isinstance(text, Message) and (language != ENGLISH or templates):
        return _fill(text.code, text.arguments, language, templates)
    return str(text)


def joined(*parts: str) -> Message:
    """Messages one after another, with nothing between them."""
    return Message("core.joined", parts=[part for part in parts if part])


def verbatim(text: str) -> Message:
    """Text that is not ours to translate: a curator's own, or a library's."""
    return text if isinstance(text, Message) else Message("core.verbatim", text=text)


def bilingual(english: str, chinese: str) -> Message:
    """Text that a project's files give in both languages, or in only one."""
    return Message("core.bilingual", english=english or chinese, chinese=chinese or english)


def _plain(value: object) -> Any:
    """Return an argument in a form that JSON can hold."""
    if isinstance(value, str | int | float):
        return value
    if hasattr(value, "as_message"):
        return value.as_message()
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return str(value)


def _fill(code: str, arguments: dict[str, Any], language: str, templates: Templates | None = None) -> str:
    area, _, name = code.partition(".")
    entry = catalogue(area)[name]
    form = f"{language}-one" if arguments.get("count") == 1 and f"{language}-one" in entry else language
    template = templates(code, form) if templates else None

    values = {name: _argument(value, language, templates) for name, value in arguments.items()}
    return (entry[form] if template is None else template).format_map(values)


def _argument(value: Any, language: str, templates: Templates | None) -> object:
    if isinstance(value, list):
        return _List([worded(item, language, templates) for item in value], language)
    return worded(value, language, templates) if isinstance(value, str) else value


class _List:
    """A list argument, joined as its template says."""

    def __init__(self, items: list[str], language: str) -> None:
        self._items, self._language = items, language

    def __format__(self, style: str) -> str:
        items, punctuation = self._items, catalogue("punctuation")
        if style.startswith("quoted"):
            items = [punctuation["quoted"][self._language].format(item) for item in items]
            style = style.removeprefix("quoted").strip()
        return punctuation[style or "list"][self._language].join(items)


def pack(text: str) -> str:
    """Return a message as a string to store. Any other text is stored as it is."""
    if not isinstance(text, Message):
        return text
    return _PACKED + json.dumps(_as_data(text), ensure_ascii=False, separators=(",", ":"))


def unpack(stored: str) -> str:
    """Do the inverse of `pack`. What an earlier release stored as English stays English."""
    if not stored.startswith(_PACKED):
        return stored
    message: str = _from_data(json.loads(stored[1:]))
    return message


def _as_data(value: Any) -> Any:
    if isinstance(value, Message):
        return {value.code: {name: _as_data(argument) for name, argument in value.arguments.items()}}
    return [_as_data(item) for item in value] if isinstance(value, list) else value


def _from_data(value: Any) -> Any:
    if isinstance(value, dict):
        ((code, arguments),) = value.items()
        return Message(code, **{name: _from_data(argument) for name, argument in arguments.items()})
    return [_from_data(item) for item in value] if isinstance(value, list) else value
