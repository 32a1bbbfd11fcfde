"""Loading again: datestamps, replacements, withdrawals and changed rules."""

import json
import tempfile
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.samples import SHARE, VERSIONS, adopt, costume, edit, put, write
from support.views import public

from duizhao import DuizhaoError, Site
from duizhao.site.catalogue import viewing

A, B, C = map(costume, "ABC")


def stamps(site):
    with viewing(site) as catalogue:
        return {item.key: (item.stamp, item.live) for item in catalogue.harvest("", (0, 2**40), 0, 100, True)}


def counts(result):
    return {name: count for name, count in result.counts().items() if count}


def test_a_datestamp_moves_only_when_what_is_published_changes(site, load, clock):
    clock.now = 100
    assert counts(load(A, B, C)) == {"added": 3}
    clock.now = 200
    assert counts(load(C, B, A)) == {"unchanged": 3}
    assert counts(load(costume("A", {"序號": "private"}), costume(" B "))) == {"unchanged": 2}
    assert counts(Site(site).rebuild()["lanyang"]) == {"unchanged": 3}
    assert counts(load(costume("C", role="鷸"))) == {"changed": 1}
    clock.now = 150  # the clock was set back
    load(costume("D"))
    assert stamps(site) == {"A": (100, 1), "B": (100, 1), "C": (200, 1), "D": (200, 1)}


def test_a_rejected_version_leaves_the_last_good_one(site, load):
    load(A)
    before = public(site)
    for _ in range(2):
        assert counts(load(costume("A", role=""), replace=True)) == {"rejected": 1}
        Site(site).rebuild()
        assert public(site) == before
    assert counts(load(A)) == {"unchanged": 1}
    assert Site(site).report()[0].findings == []


@pytest.mark.parametrize("how", ["delete", "replace", "withhold"])
def test_a_withdrawn_record_leaves_a_tombstone_and_can_return(cli, site, load, browse, how):
    load(A, B, C)
    client = browse()
    if how == "delete":
        assert cli("delete", "lanyang", "A").status == 0
    else:
        load(B, C, *[costume("A", {SHARE: "否"})] * (how == "withhold"), replace=how == "replace")
    Site(site).rebuild()
    assert [client.get(path).status_code for path in ("/id/lanyang/A", "/doc/lanyang/A.xml")] == [410, 410]
    assert counts(load(A)) == {"added": 1}
    assert client.get("/doc/lanyang/A.xml").status_code == 200


def test_what_was_never_public_leaves_no_trace(site, load):
    load(A, costume("W", {SHARE: "否"}), costume("R", role=""))
    load(A, replace=True)
    assert list(stamps(site)) == ["A"]


def test_replacing_more_than_half_needs_yes(cli, site, load, tmp_path):
    load(A, B, C)
    command = ["load", "lanyang", write(tmp_path / "one.csv", [A]), "--replace", "--json"]
    refused = cli(*command)
    assert refused.status == 2
    assert "--yes" in refused.err
    assert len(public(site)["dc"]) == 3
    assert json.loads(cli(*command, "--yes").out) == {
        "added": 0, "changed": 0, "unchanged": 1, "deleted": 2, "withheld": 0, "rejected": 0, "findings": [],
    }  # fmt: skip


def test_an_unknown_key_stops_a_deletion(site, load):
    load(A)
    with pytest.raises(DuizhaoError, match='no record "Z"'):
        Site(site).delete("lanyang", ["A", "Z"])
    assert len(public(site)["dc"]) == 1


def test_a_dry_run_shows_each_value_and_changes_nothing(cli, site, load, tmp_path):
    path = write(tmp_path / "next.csv", [costume("A", role="鷸"), costume("C"), costume("D")])
    assert cli("load", "lanyang", path, "--dry-run").status == 0
    assert not site.exists()
    load(A, B, C)
    before = public(site)
    shown = cli("load", "lanyang", path, "--replace", "--dry-run").out
    assert "changed A\n  - dc:subject: 蚌殼\n  + dc:subject: 鷸\n" in shown
    assert "deleted B\n  - dc:title: 鷸蚌相爭(B)" in shown
    assert "added D\n  + dc:title: 鷸蚌相爭(D)" in shown
    assert public(site) == before


def test_rows_that_share_a_key_and_differ_are_both_rejected(load):
    result = load(A, B, costume("A", role="鷸"), B)
    assert counts(result) == {"added": 1, "unchanged": 1, "rejected": 2}
    first, second = (str(f) for f in result.findings if f.cause == "duplicate key")
    assert all("row 2" in message and "row 4" in message for message in (first, second))


def test_a_changed_rule_reaches_records_that_are_not_in_the_file(site, load, clock):
    load(A, costume("B", spatial=""), C)
    edit(adopt(site, "lanyang") / "description-3-place.rq", '"拍攝場地："', '"地點："')
    clock.now += 1
    assert counts(load(A)) == {"changed": 2, "unchanged": 1}
    assert [stamp - clock.now for stamp, _ in stamps(site).values()] == [0, -1, 0]


def test_a_changed_shape_is_noticed(site, load):
    shape = site / "shapes" / "lanyang" / "creator.ttl"
    put(shape, """@prefix sh: <http://www.w3.org/ns/shacl#> . <s> sh:targetClass <ns/core#Record> ;
        sh:property [ sh:path <http://purl.org/dc/elements/1.1/creator> ; sh:minCount 1 ] .""")  # fmt: skip
    assert counts(load(A, costume("B", creator=""))) == {"added": 1, "rejected": 1}
    shape.unlink()
    assert counts(Site(site).rebuild()["lanyang"]) == {"added": 1, "unchanged": 1}


def test_rebuild_moves_every_iri_to_a_new_base(site, load):
    load(A, B)
    load(costume("B", role=""))
    edit(site / "site.toml", "http://127.0.0.1:8000/", "https://archive.example.org/")
    Site(site).rebuild()
    view = public(site)
    assert len(view["dc"]) == 2
    assert not any("127.0.0.1" in quad for quad in view["graph"])


STEPS = st.tuples(
    st.sampled_from(["load", "load", "replace", "delete"]),
    st.dictionaries(st.sampled_from("ABCD"), st.sampled_from(list(VERSIONS)), min_size=1),
)


@settings(max_examples=20)
@given(st.lists(STEPS, min_size=3, max_size=6))
@pytest.mark.slow
def test_any_history_ends_like_a_fresh_load_of_the_survivors(steps):
    with tempfile.TemporaryDirectory() as folder:
        site, fresh, file = Site(Path(folder) / "site"), Site(Path(folder) / "fresh"), Path(folder) / "in.csv"
        site.load("lanyang", [write(file, [])])
        surviving, known = {}, set()
        for action, versions in steps:
            if action == "delete":
                gone = known & set(versions)
                site.delete("lanyang", gone)
            else:
                rows = [costume(key, VERSIONS[version]) for key, version in versions.items()]
                site.load("lanyang", [write(file, rows)], replace=action == "replace", yes=True)
                gone = known - set(versions) if action == "replace" else set()
                known |= set(versions)
                surviving |= {key: version for key, version in versions.items() if version != "invalid"}
            known -= gone
            surviving = {key: v for key, v in surviving.items() if key not in gone and v != "withheld"}
        fresh.load("lanyang", [write(file, [costume(key, VERSIONS[v]) for key, v in surviving.items()])])
        assert public(site.path) == public(fresh.path)


def test_a_repeat_of_a_rejected_row_is_not_unchanged(load):
    assert counts(load(A, costume("R", role=""), costume("R", role=""))) == {"added": 1, "rejected": 2}


def test_rows_with_no_key_go_once_all_the_others_have_come_in_another_file(site, load, tmp_path, cli):
    def rejected():
        return Site(site).report("lanyang")[0].fates["rejected"]

    load(A, B, costume(""))
    Site(site).load("lanyang", [write(tmp_path / "part.csv", [A])])
    assert rejected() == 1
    Site(site).load("lanyang", [write(tmp_path / "mended.csv", [A, B, C])])
    assert rejected() == 0
    cli("undo", "lanyang", "--yes")
    assert rejected() == 1
