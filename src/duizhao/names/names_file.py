"""Editing names.toml. The curator's comments and layout stay, unless that would change what the file says."""

from __future__ import annotations

from dataclasses import asdict, replace
from typing import Any

import tomlkit

from duizhao.errors import DuizhaoError
from duizhao.rdf.names import Name
from duizhao.site import name_decisions
from duizhao.site.name_decisions import Decision

_HEADING = """\
# 名稱的裁定。手動修改後，請執行 `duizhao rebuild`。
# Decisions about names. After an edit by hand, run `duizhao rebuild`.
#
# also     同一名稱的其他寫法      other spellings of this name
# apart    寫法相近，但不是同一個  alike, but another name
# no_name  不是名稱                not a name at all
# links    對應的外部 IRI          outside IRIs for this name
# refused  不對應的外部 IRI        outside IRIs that are not this name
"""


class Book:
    def __init__(self, text: str, file: str) -> None:
        self._text = text
        self._before = name_decisions.parse(text, file)
        self.decisions = dict(self._before)

    def __getitem__(self, name: Name) -> Decision:
        return self.decisions.get(name, Decision())

    def change(self, name: Name, **changes: Any) -> None:
        self.decisions[name] = replace(self[name], **changes)

    def add(self, name: Name, field: str, *values: str) -> None:
        self.change(name, **{field: tuple(dict.fromkeys([*getattr(self[name], field), *values]))})

    def remove(self, name: Name, field: str, *values: str) -> None:
        self.change(name, **{field: tuple(value for value in getattr(self[name], field) if value not in values)})

    def preferred(self, name: Name) -> Name:
        """Return the name that a spelling is merged into, or itself."""
        return next(iter(self.listing(name, "also")), name)

    def listing(self, name: Name, field: str) -> list[Name]:
        """Return the names that have this one in their `also` or `apart`."""
        return [
            other
            for other, decision in self.decisions.items()
            if other.kind == name.kind and name.label in getattr(decision, field)
        ]

    def as_text(self) -> str:
        changed = [name for name in self.decisions if self[name] != self._before.get(name, Decision())]
        if not changed:
            return self._text

        text = self._edited(self._text or _HEADING, changed)
        if self._says_all(text):
            return text
        # tomlkit can misplace a key that is added beside dotted ones. The decisions matter more than the layout.
        return self._edited(_HEADING, [name for name in self.decisions if self[name] != Decision()])

    def _says_all(self, text: str) -> bool:
        try:
            written = name_decisions.parse(text, name_decisions.FILE)
        except DuizhaoError:
            return False
        return all(written.get(name, Decision()) == self[name] for name in {*written, *self.decisions})

    def _edited(self, text: str, changed: list[Name]) -> str:
        document = tomlkit.parse(text)
        for name in changed:
            if name.kind not in document:
                document[name.kind] = tomlkit.table(is_super_table=True)
            self._write(document[name.kind], name)
        return tomlkit.dumps(document)

    def _write(self, of_kind: Any, name: Name) -> None:
        if self[name] == Decision():
            del of_kind[name.label]
            return

        if name.label not in of_kind:
            of_kind[name.label] = {field: value for field, value in asdict(self[name]).items() if value}
            return

        entry = of_kind[name.label]
        for field, value in asdict(self[name]).items():
            if not value:
                entry.pop(field, None)
            elif value != getattr(self._before[name], field):
                entry[field] = value
