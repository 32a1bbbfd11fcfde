"""XML, JSON and JSON Lines."""

import json
import re
from xml.sax.saxutils import escape, quoteattr

import pytest
from support.samples import converted, examples, expected, grid, joined, put
from support.servers import mock

from duizhao import DuizhaoError, ReadOptions
from duizhao.readers import Source, read

HEADER, *ROWS = grid("lanyang")
RECORDS = [dict(zip(HEADER, cells, strict=True)) for cells in ROWS]
CLEAN = [joined(dc) for dc in expected("lanyang").values()]


def xml(record, field):
    def fields(values):
        return "".join(
            field.format(tag=re.sub(r"\W", "_", name), name=name, text=escape(text), quoted=quoteattr(text))
            for name, text in values.items()
        )

    return (
        f'<list xmlns="urn:a" xmlns:b="urn:b"><made>today</made>{"".join(record % fields(r) for r in RECORDS)}</list>'
    )


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("elements.xml", xml("<item>%s</item>", "<b:{tag}>{text}</b:{tag}>")),
        ("attributes.xml", xml("<item %s/>", " {tag}={quoted}")),
        ("named.xml", xml("<row>%s</row>", '<field name="{name}">{text}</field>')),
        ("array.json", json.dumps(RECORDS)),
        ("wrapped.json", json.dumps({"count": 2, "data": {"items": RECORDS}}, indent=1)),
        ("by-id.json", json.dumps({record["序號"]: record for record in RECORDS})),
        ("lines.jsonl", "\n\n".join(map(json.dumps, RECORDS))),
    ],
    ids=lambda value: value[:14],
)
def test_layouts(tmp_path, name, text):
    assert converted("lanyang", put(tmp_path / name, text))[0] == CLEAN


def test_xml_declared_as_big5_may_hold_cp950(tmp_path):
    (tmp_path / "in.xml").write_bytes(
        '<?xml version="1.0" encoding="Big5"?><l><r><a>碁&#29482;</a></r></l>'.encode("cp950")
    )
    assert [row.values for row in read(Source(tmp_path / "in.xml", ReadOptions(record_path="r")))] == [["碁猪"]]


def test_nested_json_groups_and_arrays(tmp_path):
    header, first = grid("shanhai")[:2]
    record = {"著作者": [{"角色": first[i], "姓名": first[i + 1].split("\n")} for i in (2, 4)]}
    for name, value in [*zip(header[:2], first[:2], strict=True), *zip(header[6:], first[6:], strict=True)]:
        group, _, field = name.rpartition("-")
        (record.setdefault(group, {}) if group else record)[field] = value
    path = put(tmp_path / "in.json", json.dumps([record]))
    assert converted("shanhai", path)[0] == converted("shanhai", examples("shanhai"))[0][:1]


def test_json_numbers_keep_their_digits(tmp_path):
    path = put(tmp_path / "in.jsonl", '{"id": 1961.100, "n": 12345678901234567890, "none": null}')
    assert next(read(Source(path))).values == ["1961.100", "12345678901234567890", ""]


def test_one_broken_line_rejects_one_record(tmp_path):
    records, result = converted("lanyang", put(tmp_path / "in.jsonl", json.dumps(RECORDS[0]) + '\n{"role": \n'))
    assert (records, result.rejected, result.findings[0].place.row) == (CLEAN[:1], 1, 2)


@pytest.mark.slow
def test_a_saved_harvest_can_be_published_again(cli, demo, tmp_path):
    path = put(tmp_path / "in.xml", demo.get("/oai?verb=ListRecords&metadataPrefix=oai_dc&set=lanyang").text)
    assert cli("new", "again", path).status == 0
    records, _ = converted("again", path, tmp_path / "site")
    assert records == CLEAN


def test_external_entities_are_never_resolved(cli, tmp_path):
    secret = put(tmp_path / "secret.txt", "hushhush")
    with mock() as server:
        for target in (secret.as_uri(), server.url):
            prologue = f'<!DOCTYPE list SYSTEM "{server.url}" [<!ENTITY e SYSTEM "{target}">]>'
            body = xml("<item>%s</item>", "<{tag}>{text}</{tag}>").replace("蚌殼", "&e;")
            result = cli("convert", "lanyang", put(tmp_path / "in.xml", prologue + body))
            assert (result.status, result.out, server.seen) == (2, "", [])
            assert "External entities are never read" in result.err


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("in.xml", "<a>\n<b></a>", "line 2: not well-formed"),
        ("in.xml", "<a>" * 100 + "x" + "</a>" * 100, "limit of 64 levels"),
        ("in.json", '[{"a": 1},\n{"a": }]', "line 2: not valid JSON"),
        ("in.json", "[" * 100_000, "limit of 64 levels"),
        ("in.json", '{"a": [{"x": 1}, {"x": 2}], "b": [{"y": 1}, {"y": 2}]}', "--record-path"),
    ],
    ids=lambda value: value[:20],
)
def test_refusals(tmp_path, name, text, words):
    with pytest.raises(DuizhaoError, match=words):
        list(read(Source(put(tmp_path / name, text))))
