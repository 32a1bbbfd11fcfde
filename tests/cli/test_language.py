"""The command line in Chinese, and on machines that are not set up for it."""

import io
import os
import re
import subprocess
import sys

import pytest
from support.gifts import Gifts, gift
from support.samples import put
from support.servers import DUIZHAO

from duizhao.cli import cli as commands
from duizhao.cli import options
from duizhao.cli.language import described, language, paragraphs
from duizhao.messages import phrases


def test_every_help_text_is_translated():
    texts = [text for owner in described(commands) if owner.help for text in paragraphs(owner.help)]
    assert len(texts) > 100
    assert sorted(set(texts) - set(phrases())) == []


@pytest.mark.parametrize("arguments", [["--language", "zh-Hant", "load", "-h"], ["load", "-h", "--language=zh_TW"]])
def test_help_is_in_the_chosen_language(cli, arguments):
    shown = cli(*arguments).out
    assert "用法：" in shown
    assert "新增或更新專案的紀錄。" in shown
    assert "Show" not in shown
    assert "Add and update" in cli("load", "-h").out


def test_findings_errors_and_counts_are_in_chinese_but_json_is_not(cli, site, monkeypatch):
    file = Gifts(site).file(gift("A"), gift("B", title=""), gift("C", status="secret"), gift("A", title="Kite"))
    monkeypatch.setenv("DUIZHAO_LANGUAGE", "zh-Hant")
    for command in (
        ["load", "gifts", file],
        ["load", "gifts", file],
        ["explain", "gifts", "B"],
        ["load", "x", file],
        ["load"],
    ):
        result = cli(*command)
        shown = (result.out + result.err).replace(str(file), "")
        assert re.search("[一-鿿]", shown)
        assert re.findall(r"\b(?:is|the|has|no|of|row|column)\b", shown) == [], shown
    assert "B has no dc:title" in cli("load", "gifts", file, "--json").out
    assert "B has no dc:title" in cli("explain", "gifts", "B", "--language", "en").out


@pytest.mark.parametrize(("terminal", "expected"), [(True, "zh-Hant"), (False, "en")])
def test_the_systems_language_counts_only_on_a_terminal(monkeypatch, terminal, expected):
    monkeypatch.setenv("LC_ALL", "zh_TW.UTF-8")
    monkeypatch.setattr(sys, "stderr", type("Stream", (io.StringIO,), {"isatty": lambda _: terminal})())
    assert language() == expected


def test_an_unknown_language_is_refused(cli):
    result = cli("history", "--language", "fr")
    assert result.status == 2
    assert "zh-Hant or en" in result.err


def test_an_ascii_locale(site, tmp_path):
    file = put(tmp_path / "清冊.csv", "編號,題名,材質\nA,燈籠,紙\n")
    ascii_only = os.environ | {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    defaults = [f"--default={element}=館" for element in ("subject", "publisher", "rights")]
    subprocess.run([*DUIZHAO, "new", "p", file, *defaults], env=ascii_only, check=True, capture_output=True)
    done = subprocess.run([*DUIZHAO, "convert", "p", file], env=ascii_only, check=True, capture_output=True)
    assert "<dc:rights>館</dc:rights>" in done.stdout.decode()


def test_a_value_cannot_drive_the_terminal(cli, site):
    gifts = Gifts(site)
    shown = cli("load", "gifts", gifts.file(gift("A", title="a\u202eb\u009b2J")), "--dry-run").out
    assert "a\\u202eb\\u009b2J" in shown


def test_out_writes_what_stdout_would_get(cli, site, tmp_path):
    file, out = Gifts(site).file(gift("A", title="燈籠")), tmp_path / "out.xml"
    assert cli("convert", "gifts", file, "--out", out).data == b""
    assert out.read_bytes() == cli("convert", "gifts", file).data
    assert cli("convert", "gifts", tmp_path / "none.csv", "--out", out).status == 2
    assert cli("convert", "gifts", file, "--out", file).status == 2
    assert "燈籠" in out.read_text(encoding="utf-8")
    assert file.read_bytes()[:3] == b"id,"


def test_only_file_names_are_expanded_on_windows(tmp_path, monkeypatch):
    files = [put(tmp_path / name, "") for name in ("a.csv", "b.csv")]
    monkeypatch.setattr(options.sys, "platform", "win32")
    assert options.expanded(None, None, (tmp_path / "*.csv", tmp_path / "*.xml")) == [*files, tmp_path / "*.xml"]
