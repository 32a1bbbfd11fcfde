"""The commands, each imported only when it is run. Importing them all takes several times as long as --help does."""

from __future__ import annotations

import ast
from collections.abc import Iterator, Mapping
from functools import cached_property
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

import click

from duizhao.cli import global_options


class _Definition(NamedTuple):
    module: str
    function: str
    #: A command with the same name and help, which does nothing.
    outline: click.Command


class Commands(Mapping[str, click.Command]):
    """Every function of this package under `@click.command` or `@click.group`, by the command's name.

    They are found by reading the modules' source. Each takes --language.
    """

    @cached_property
    def _definitions(self) -> dict[str, _Definition]:
        found = {}
        for path in sorted(Path(__file__).parent.glob("[a-z]*.py")):
            source = path.read_text(encoding="utf-8")
            for node in ast.parse(source).body if "\n@click." in source else ():
                if isinstance(node, ast.FunctionDef) and (name := _command_name(node)):
                    outline = click.Command(name, help=ast.get_docstring(node))
                    found[name] = _Definition(f"{__package__}.{path.stem}", node.name, outline)
        return found

    def outlines(self) -> list[click.Command]:
        """Return enough of each command to list it, without importing any."""
        return [definition.outline for definition in self._definitions.values()]

    def __getitem__(self, name: str) -> click.Command:
        definition = self._definitions[name]
        command: click.Command = getattr(import_module(definition.module), definition.function)
        if not any("--language" in parameter.opts for parameter in command.params):
            global_options.language(command)
        return command

    def __contains__(self, name: object) -> bool:
        return name in self._definitions

    def __iter__(self) -> Iterator[str]:
        return iter(self._definitions)

    def __len__(self) -> int:
        return len(self._definitions)


def _command_name(function: ast.FunctionDef) -> str | None:
    for call in function.decorator_list:
        if isinstance(call, ast.Call) and ast.unparse(call.func) in ("click.command", "click.group"):
            return ast.literal_eval(call.args[0]) if call.args else function.name.replace("_", "-")
    return None
