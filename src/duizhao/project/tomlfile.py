"""Checked reading of settings files, with errors that name the line."""

from __future__ import annotations

import re
import tomllib
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import Any, NoReturn, TypeVar

from duizhao.errors import DuizhaoError, at, nearest
from duizhao.messages import Message
from duizhao.model import Location, to_json

T = TypeVar("T")
_KINDS = {str: "text", bool: "flag", int: "number", dict: "table"}
_POSITION = re.compile(r"line (\d+), column (\d+)")


def read_text(path: Path) -> str:
    """Return a settings, query or Turtle file, as Notepad may have saved it."""
    try:
        data = path.read_bytes()
        encoding = "utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
        return data.decode(encoding).replace("\r\n", "\n")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise DuizhaoError(at(Location(str(path), line, "line"), Message("project.not-utf8"))) from None
    except OSError as error:
        raise DuizhaoError(at(path, Message("project.unreadable", reason=error.strerror))) from None


def quoted(value: str | list[str]) -> str:
    """Return a string, or a list of them, in TOML syntax."""
    if isinstance(value, list):
        return f"[{', '.join(map(quoted, value))}]"
    return to_json(value).replace("\x7f", "\\u007F")


class Table:
    """One TOML table. `start` finds the line where it begins, from 0, which only an error needs."""

    def __init__(self, data: dict[str, Any], file: str, lines: list[str], start: Callable[[], int] = lambda: 0) -> None:
        self.data, self.file, self.lines, self._start = data, file, lines, start

    @classmethod
    def parse(cls, text: str, file: str) -> Table:
        lines = text.split("\n")
        try:
            return cls(tomllib.loads(text), file, lines)
        except tomllib.TOMLDecodeError as error:
            reason, _, where = str(error).partition(" (at ")
            place = Location(file, len(lines), "line").as_message()
            if position := _POSITION.match(where):
                place = Message("project.line-column", file=file, line=position[1], column=position[2])
            raise DuizhaoError(at(place, Message("project.not-toml", reason=reason))) from None

    def _line_of(self, key: str, skip: int = 0) -> int:
        name = rf"""["']?{re.escape(key)}["']?"""
        pattern = re.compile(rf"\s*(?:{name}\s*[=.]|\[+(?:[^\]]*\.)?{name}[\].])")
        start = self._start()
        found = [i for i in range(start, len(self.lines)) if pattern.match(self.lines[i])]
        return found[skip] if len(found) > skip else start

    def fail(self, key: str, problem: Message) -> NoReturn:
        line = self._line_of(key) if key in self.data else self._start()
        raise DuizhaoError(at(Location(self.file, line + 1, "line"), problem))

    def allow(self, keys: Iterable[str]) -> None:
        keys = list(keys)
        for key in self.data:
            if key not in keys:
                hint = nearest(key, keys) or Message("project.known-here", names=keys)
                self.fail(key, Message("project.unknown-setting", name=key, hint=hint))

    def get(self, key: str, default: T) -> T:
        """Return a value of the same type as its default."""
        value: T = self.data.get(key, default)
        if type(value) is not type(default):
            self.fail(key, Message(f"project.must-be-{_KINDS[type(default)]}", name=key))
        return value

    def text(self, key: str) -> str:
        return self.get(key, "") or self.fail(key, Message("project.missing", name=key))

    def texts(self, key: str) -> tuple[str, ...]:
        """Return one string or a list of them."""
        value = self.data.get(key, [])
        values = value if isinstance(value, list) else [value]
        if not all(isinstance(item, str) and item for item in values):
            self.fail(key, Message("project.must-be-texts", name=key))
        return tuple(values)

    def choice(self, key: str, *choices: str) -> str:
        """Return one of the choices, or "" if the key is not set."""
        value = self.get(key, "")
        if value and value not in choices:
            self.fail(key, Message("project.must-be-choice", name=key, choices=choices))
        return value

    def pattern(self, key: str) -> re.Pattern[str] | None:
        try:
            return re.compile(self.get(key, "")) if key in self.data else None
        except re.error as error:
            self.fail(key, Message("project.bad-pattern", name=key, reason=error))

    def table(self, key: str) -> Table:
        return Table(self.get(key, {}), self.file, self.lines, partial(self._line_of, key))

    def tables(self, key: str) -> list[Table]:
        items = self.data.get(key, [])
        if not isinstance(items, list) or not all(isinstance(item, dict) for item in items):
            self.fail(key, Message("project.must-be-tables", name=key))
        return [Table(item, self.file, self.lines, partial(self._line_of, key, n)) for n, item in enumerate(items)]
