"""The manual's commands and code run, and it leaves nothing out."""

import re
import shutil

import command_reference
import pytest
from support.manual import PAGES, Reader, has_examples
from support.samples import ROOT

pytestmark = pytest.mark.slow

WITH_EXAMPLES = [path.relative_to(ROOT).as_posix() for path, text in PAGES.items() if has_examples(text)]


@pytest.fixture
def follow(tmp_path, monkeypatch, cli, browse):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("DUIZHAO_SITE")
    for table in ROOT.glob("docs/**/*.csv"):
        shutil.copy(table, tmp_path)
    return Reader(cli, browse).follow


@pytest.mark.parametrize("page", WITH_EXAMPLES)
def test_the_examples_of_a_page_do_what_it_says(follow, page):
    follow(PAGES[ROOT / page])


def test_an_example_that_shows_other_output_fails(follow):
    with pytest.raises(AssertionError, match="did not print"):
        follow("Try this:\n\n```console\n$ duizhao --version\nduizhao, version 0.0\n```\n")


def test_the_tutorial_ends_with_its_records_published(follow, browse):
    follow(PAGES[ROOT / "docs/curators/tutorial.md"])
    harvest = browse().get("/oai?verb=ListRecords&metadataPrefix=oai_rdf").text
    assert harvest.count("<record>") == 3
    assert "尺寸未量測" in harvest
    assert "A-3" not in harvest


def test_the_command_reference_is_that_of_the_commands():
    """If this fails, run tools/command_reference.py."""
    assert PAGES[command_reference.PAGE.resolve()] == command_reference.text()


def test_links_lead_somewhere():
    for path, text in PAGES.items():
        for target, anchor in re.findall(r"\]\((?!http)([^)#]+)#?([^)]*)\)", text):
            found = (path.parent / target).resolve()
            assert found.exists(), (path, target)
            assert not anchor or f"# {anchor.replace('-', ' ')}\n" in PAGES[found].lower(), (path, anchor)
