"""A privacy test that cannot be decided lets nothing through."""

import json

import pytest
from support import tiny
from support.gifts import HEADER, Gifts, gift
from support.samples import ROOT, converted, edit, put

from duizhao import DuizhaoError, Site
from duizhao.site.catalogue import viewing

CASES = ROOT / "tests" / "cases" / "privacy"


@pytest.fixture
def gifts(site):
    return Gifts(site)


def documents(site, project):
    with viewing(site) as catalogue:
        return {item.key: item.document for item in catalogue.published(project)}


@pytest.mark.parametrize("column", ["anon", "status"])
def test_a_file_without_a_tested_column_is_refused(gifts, column):
    kept = [position for position, name in enumerate(HEADER) if name != column]
    with pytest.raises(DuizhaoError, match=f'no column "{column}"'):
        gifts.load([gift("A")[i] for i in kept], header=[HEADER[i] for i in kept])


def test_a_file_with_nothing_to_guard_needs_no_test(gifts):
    assert gifts.load(["A", "Fan", "open"], header=["id", "title", "status"]).added == 1


@pytest.mark.parametrize("status", ["secret;fragile", "fragile ; SECRET", "se\u202acret", "ｓｅｃｒｅｔ"])
def test_any_part_of_a_cell_withholds(gifts, status):
    assert (gifts.load(gift("A", status=status), gift("B", status="secretary")).withheld, [*gifts.public()]) == (
        1,
        ["B"],
    )


def test_unless_holds_for_every_part(gifts):
    edit(gifts.settings, 'is = ["secret"]', 'unless = ["open", "fragile"]')
    gifts.load(gift("A", status="open;fragile"), gift("B", status="open;lent"), gift("C", status=";"))
    assert list(gifts.public()) == ["A"]


@pytest.mark.parametrize("lost", range(1, len(HEADER)))
def test_a_row_that_has_lost_a_cell_is_rejected(gifts, lost):
    row = gift("A", status="secret")
    del row[lost]
    result = gifts.load(row, gift("B"))
    assert (result.rejected, list(gifts.public())) == (1, ["B"])
    assert any("row 2" in str(finding) and "ends before" in str(finding) for finding in result.findings)


def test_a_row_may_leave_out_its_last_private_cell_unless_that_has_shifted(gifts):
    rows = [["A", "open", "Fan"], ["B", "open", "0912-345-678"]]
    assert (gifts.load(*rows, header=["id", "status", "title", "phone"]).rejected, list(gifts.public())) == (1, ["A"])


@pytest.mark.parametrize(
    ("test", "public"),
    [
        ('is = ["secret"]', "AC"),
        ('is = ["secret"]\nempty = true', "A"),
        ('unless = ["open"]', "A"),
        ('unless = ["open"]\nempty = true', "AC"),
    ],
)
def test_an_empty_cell_may_count_as_one_of_the_texts_and_a_ditto_never_passes(gifts, test, public):
    edit(gifts.settings, 'is = ["secret"]', test)
    gifts.load(gift("A"), gift("B", status="secret"), gift("C", status=""), gift("D", status="同上"))
    assert list(gifts.public()) == list(public)


@pytest.mark.parametrize("status", [{"value": "secret"}, {"@value": "secret"}, ["open", {"name": "secret"}]])
def test_a_tested_value_one_level_down_is_not_taken_for_empty(gifts, site, tmp_path, status):
    records = [{"id": "A", "title": "Fan", "status": "open"}, {"id": "B", "title": "Kite", "status": status}]
    Site(site).load("gifts", put(tmp_path / "gifts.json", json.dumps(records)))
    assert list(gifts.public()) == ["A"]


def test_one_donors_yes_does_not_speak_for_the_next(site, tmp_path):
    guarded = 'private_if = { field = "ok", unless = ["yes"] }'
    tiny.define(
        site, f'spread = ["name"]\n[fields.name]\naliases = "by/name"\n{guarded}\n[fields.ok]\naliases = "by/ok"'
    )
    ash, birch = {"name": "Ash", "ok": "yes"}, {"name": "Birch", "ok": "yes"}
    records = [{"id": "A", "title": "a", "by": [ash, birch]}, {"id": "B", "title": "b", "by": [ash, {"name": "Yew"}]}]
    rows = "id,title,name,ok\nA,a,Ash,yes\n,,Birch,yes\nB,b,Ash,yes\n,,Yew,\n"
    for file in (put(tmp_path / "in.json", json.dumps(records)), rows):
        result = tiny.convert(site, file)
        assert result.published == 2
        assert "Birch" in result.text
        assert "Yew" not in result.text
        assert result.causes == ["a privacy test cannot be decided"]


def test_a_short_row_that_lacks_only_public_cells_is_published(gifts):
    assert gifts.load(["A", "Fan", "open"], header=["id", "title", "status", "note"]).added == 1


@pytest.mark.parametrize("error", ["#N/A", "#REF!", " #VALUE! ", "Err:502", "#####"])
def test_an_error_cell_hides_with_a_warning(gifts, error):
    result = gifts.load(gift("A", status=error), gift("B", anon=error))
    assert list(gifts.public()) == ["B"]
    assert "Ash" not in gifts.public()["B"]
    warned = [(f.key, f.columns) for f in result.findings if f.cause == "a privacy test cannot be decided"]
    assert warned == [("A", ("status",)), ("B", ("anon",))]


def test_json_may_leave_an_empty_field_out(gifts, site, tmp_path):
    records = [{"id": "A", "title": "Fan"}, {"id": "B", "title": "Kite", "status": "secret"}]
    Site(site).load("gifts", put(tmp_path / "gifts.json", json.dumps(records)))
    assert list(gifts.public()) == ["A"]


def test_a_rejected_row_still_takes_the_image_down(site):
    Site(site).load("lanyang", CASES / "image-yes.csv")
    assert "B.jpg" in documents(site, "lanyang")["B"]
    assert Site(site).load("lanyang", CASES / "image-no-rejected.csv").rejected == 1
    assert "B.jpg" not in documents(site, "lanyang")["B"]
    Site(site).rebuild()
    assert "B.jpg" not in documents(site, "lanyang")["B"]


@pytest.mark.parametrize(
    "rows",
    [
        [gift("A", anon="yes"), gift("A", anon="yes", title="Other")],
        [gift("A", title="Other"), gift("A", anon="yes")],
        [gift("A", anon="#N/A", title="")],
        [gift("A")[:3]],
        [[*gift("A"), "stray"]],
    ],
)
def test_the_last_good_version_loses_a_field_until_a_good_row_comes(gifts, rows):
    gifts.load(gift("A"))
    gifts.load(*rows)
    gifts.load(gift("A", title=""))
    assert "Fan A" in gifts.public()["A"]
    assert "Ash" not in gifts.public()["A"]
    gifts.load(gift("A"))
    assert "Ash" in gifts.public()["A"]


def test_a_last_good_version_that_is_invalid_without_the_field_goes(gifts):
    edit(gifts.folder / "rights.rq", "g:id", "g:donor")
    gifts.load(gift("A"))
    assert (gifts.load(gift("A", anon="yes")).rejected, gifts.public()) == (1, {})


def test_an_invisible_character_makes_no_second_key(site):
    Site(site).load("lanyang", CASES / "image-yes.csv")
    Site(site).load("lanyang", CASES / "withhold-zwnj.csv")
    assert documents(site, "lanyang") == {}

    _, result = converted("utheatre", CASES / "keys-invisible.csv")
    assert [finding.key for finding in result.findings if finding.cause == "duplicate key"] == ["A1"] * 5


def test_a_public_field_that_looks_personal_is_warned_about_once(gifts):
    rows = [gift(f"K{n}", donor=f"d{n}@example.org", phone="0912-345-678") for n in range(5)]
    assert [f.columns for f in gifts.load(*rows).findings if f.cause == "looks personal"] == [("donor",)]
    edit(gifts.settings, "[fields.donor]", "[fields.donor]\nprivate = false")
    assert gifts.load(*rows).findings == []
