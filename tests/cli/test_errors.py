"""Mistakes give one clear message, exit status 2 and an unchanged site."""

import pytest
from support.samples import adopt, costume, edit, examples, put, write
from support.views import public

RULE = "PREFIX dc: <http://purl.org/dc/elements/1.1/>\nPREFIX ly: <ns/lanyang#>\nCONSTRUCT { %s }\nWHERE { %s }"
BROKEN = [
    ("mappings/lanyang/title.rq", RULE % ("?r dc:title ?t", "?r ly:name"), "title.rq, line 4"),
    ("mappings/lanyang/title.rq", RULE % ("?r dc:titel ?t", "?r ly:name ?t"), 'line 3: dc:titel is not one of the 15'),
    ("mappings/lanyang/title.rq", RULE % ("?r dc:title ?t", "?r ly:serial ?t"), "line 4: the field serial is private"),
    ("mappings/lanyang/title.rq", RULE % ("?r dc:title []", "?r ly:name ?t"), "makes a blank node"),
    ("mappings/lanyang/title.rq", RULE % ("ly:x dc:title ?t", "?r ly:name ?t"), "may describe only a record"),
    ("mappings/lanyang/title.rq", "SELECT * {}", "title.rq, line 1: a rule must be"),
    ("ontology/lanyang.ttl", "\n<a> <b> ", "lanyang.ttl, line 2"),
    ("shapes/lanyang.ttl", "\n\nno:such <b> <c> .", "lanyang.ttl, line 3"),
    ("shapes/lanyang.ttl", '@prefix sh: <http://www.w3.org/ns/shacl#> . <s> sh:targetClass <ns/core#Record> ; '
     'sh:property [ sh:path <ns/core#key> ; sh:minCount "one" ] .', "not valid SHACL"),
    ("mappings/lanyang/project.toml", 'title = "x"\nkey = ', "project.toml, line 2"),
    ("mappings/lanyang/project.toml", 'title = "x"\nkye = "a"', 'line 2: unknown setting "kye". Did you mean "key"?'),
    ("site.toml", '\nbase_url = "ftp://x"', "site.toml, line 2"),
    ("authorities.ttl", "<a> <b>", "authorities.ttl, line 1"),
]  # fmt: skip


def assert_refused(result, words):
    assert (result.status, result.out) == (2, "")
    assert [line[:7] for line in result.err.splitlines()] == ["error: "]
    assert words in result.err


@pytest.mark.parametrize(("name", "text", "words"), BROKEN)
def test_a_broken_project_file(cli, site, load, tmp_path, name, text, words):
    load(costume("A"))
    before, settings = public(site), (site / "site.toml").read_text(encoding="utf-8")
    put(site / name, text)
    assert_refused(cli("load", "lanyang", write(tmp_path / "new.csv", [costume("B")])), words)
    put(site / "site.toml", settings)
    assert public(site) == before


@pytest.mark.parametrize("command", ["load", "convert"])
def test_a_missing_file_or_an_unknown_project(cli, site, command):
    assert_refused(cli(command, "lanyang", examples("lanyang"), "gone.csv"), "gone.csv: no such file")
    assert_refused(cli(command, "lanyan", examples("lanyang")), 'Did you mean "lanyang"?')
    assert_refused(cli(command, "lanyang", examples("shanhai")), "check the project's name")
    assert not site.exists()


@pytest.mark.parametrize(
    "arguments",
    [["serve"], ["report"], ["rebuild"], ["query", "ASK {}"], ["delete", "lanyang", "A"], ["explain", "lanyang", "A"]],
)
def test_commands_that_need_a_site(cli, site, arguments):
    assert_refused(cli(*arguments), "no site here")
    assert not site.exists()


def test_a_field_without_a_term(cli, site):
    edit(adopt(site, "lanyang") / "project.toml", "[fields.theme]", "[fields.topic]")
    assert_refused(cli("convert", "lanyang", examples("lanyang")), 'the term "topic" is not in ontology/lanyang.ttl')


def test_init_never_overwrites(cli):
    assert cli("init", "--base-url", "https://archive.example.org/data").status == 0
    assert_refused(cli("init"), "is a site already")
