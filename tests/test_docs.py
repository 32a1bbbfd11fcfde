"""The manual's commands and code run, and it leaves nothing out."""

import re
import shlex
import shutil

import click
import pytest
from support.samples import ROOT, put
from support.servers import DUIZHAO, fetch, serving

from duizhao.cli import cli as commands

DOCS = {path: path.read_text(encoding="utf-8") for path in [ROOT / "README.md", *(ROOT / "docs").rglob("*.md")]}


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("DUIZHAO_SITE")
    shutil.copy(ROOT / "docs" / "curators" / "lanterns.csv", tmp_path)
    return tmp_path


def test_the_tutorial(cli, folder):
    steps = re.findall(
        r"Save this as `(\S+)`:\s+```\w+\n([^`]+)|^\$ duizhao (.*)\n([^$`]*)",
        DOCS[ROOT / "docs/curators/tutorial.md"],
        re.M,
    )
    assert steps.pop()[2] == "serve"
    for name, text, command, shown in steps:
        if name:
            put(folder / name, text)
            continue
        result = cli(*shlex.split(command))
        assert [line for line in shown.splitlines() if line not in result.err + result.out] == [], result
    with serving([*DUIZHAO, "serve"]) as server:
        harvest = fetch(f"{server.url}oai?verb=ListRecords&metadataPrefix=oai_rdf").body.decode()
    assert (harvest.count("<record>"), "尺寸未量測" in harvest, "A-3" in harvest) == (3, True, False)


def test_the_python_example(folder):
    (code,) = re.findall(r"```python\n([^`]+)", DOCS[ROOT / "docs/reference/commands.md"])
    names = {}
    exec(code, names)
    assert names["app"].test_client().get("/doc/lanterns/001.ttl").status_code == 200


@pytest.mark.parametrize("name", commands.commands)
def test_every_command_and_option_is_documented(name):
    text = "".join(DOCS.values())
    flags = [
        flag for option in commands.commands[name].params if isinstance(option, click.Option) for flag in option.opts
    ]
    assert [word for word in [f"`duizhao {name}", *flags] if word not in text] == []


def test_links_lead_somewhere():
    for path, text in DOCS.items():
        for target, anchor in re.findall(r"\]\((?!http)([^)#]+)#?([^)]*)\)", text):
            found = (path.parent / target).resolve()
            assert found.exists(), (path, target)
            assert not anchor or f"# {anchor.replace('-', ' ')}\n" in DOCS[found].lower(), (path, anchor)
