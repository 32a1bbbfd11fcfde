"""Commands are found without being imported."""

import pkgutil
import subprocess
import sys
from importlib import import_module

import click
import pytest

import duizhao.cli
from duizhao.cli.commands import Commands


def test_every_command_is_found_with_its_own_name_and_help():
    modules = [import_module(module.name) for module in pkgutil.iter_modules(duizhao.cli.__path__, "duizhao.cli.")]
    defined = {value for module in modules for value in vars(module).values() if isinstance(value, click.Command)}
    defined -= {inner for group in defined for inner in getattr(group, "commands", {}).values()}
    commands = Commands()
    assert dict(commands) == {command.name: command for command in defined}
    listed = {outline.name: outline.get_short_help_str(200) for outline in commands.outlines()}
    assert listed == {command.name: command.get_short_help_str(200) for command in defined}


@pytest.mark.parametrize(("language", "listed"), [("en", "Add and update"), ("zh-Hant", "新增或更新專案的紀錄")])
def test_help_imports_no_command(language, listed):
    code = "import sys; from duizhao.cli import run; run(sys.argv[1:]); print(*sys.modules)"
    command = [sys.executable, "-X", "utf8", "-c", code, "--language", language, "--help"]
    shown = subprocess.run(command, capture_output=True, encoding="utf-8", check=True).stdout
    assert listed in shown
    assert {"duizhao.api", "duizhao.model", "pyoxigraph"}.isdisjoint(shown.split())
