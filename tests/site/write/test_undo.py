"""The history, and taking loads back."""

import json
import random

import pytest
from support.gifts import Gifts, Listener, gift
from support.samples import edit
from support.views import public

from duizhao import DuizhaoError, Site
from duizhao.ledger import history
from duizhao.site.catalogue import viewing
from duizhao.site.write.run import Run
from duizhao.site.write.undo import events, undo

VERSIONS = [{}, {"title": "Kite"}, {"title": ""}, {"status": "secret"}, {"anon": "yes"}, {"anon": "yes", "title": ""}]


@pytest.fixture
def gifts(site):
    return Gifts(site)


def fates(site):
    (report,) = Site(site).report()
    return {fate: count for fate, count in report.fates.items() if fate != "withdrawn"}


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.slow
def test_each_undo_gives_back_the_state_before(site, gifts, seed):
    chance = random.Random(seed)
    gifts.load()
    states = []
    for _ in range(5):
        before = public(site), fates(site)
        if chance.random() < 0.25:
            edit(gifts.folder / "rights.rq", "dc:rights ?v", f'dc:rights ?v, "{chance.random()}"')
        rows = [gift(chance.choice(["A", "B", "C", "D", ""]), **chance.choice(VERSIONS)) for _ in range(3)]
        gifts.load(*rows, replace=chance.random() < 0.3, yes=True)
        if events(site)[0].standing == "undoable":
            states.append(before)
    assert states
    for state in reversed(states):
        undo(Run(site, yes=True))
        assert (public(site), fates(site)) == state
    with pytest.raises(DuizhaoError, match="no load to undo"):
        undo(Run(site))


def test_harvesters_see_an_undo_as_a_new_change(cli, site, gifts, clock):
    gifts.load(gift("A"), gift("B"))
    clock.now += 10
    gifts.load(gift("A", title="Kite"), gift("B"), gift("C"))
    clock.now += 10
    assert "1 changed, 0 unchanged, 1 deleted" in cli("undo").out
    with viewing(site) as catalogue:
        items = [catalogue.item("gifts", key) for key in "ABC"]
    assert [(clock.now - item.stamp, item.live) for item in items] == [(0, 1), (20, 1), (0, 0)]

    listed = json.loads(cli("history", "--json").out)["history"]
    assert [(event["action"], event["standing"], event["added"]) for event in listed] == [
        ("undo", "final", 0), ("load", "undone", 1), ("load", "undoable", 2),
    ]  # fmt: skip
    assert all(word in cli("history").out for word in ("gifts.csv", "load (undone)", "1 added, 1 changed"))


@pytest.mark.parametrize(("cells", "said"), [({"status": "secret"}, "withheld: A"), ({"anon": "yes"}, '"donor"')])
def test_what_a_load_hid_comes_back_only_with_a_yes(cli, gifts, cells, said):
    gifts.load(gift("A"))
    shown = gifts.public()
    gifts.load(gift("A", **cells))
    hidden = gifts.public()
    assert (cli("undo", "--dry-run").status, gifts.public()) == (0, hidden)
    refused = cli("undo")
    assert refused.status == 2
    assert said in refused.err
    assert gifts.public() == hidden
    assert (cli("undo", "--yes").status, gifts.public()) == (0, shown)


def test_records_that_return_are_named_first(site, gifts):
    gifts.load(gift("A"), gift("B"))
    gifts.load(gift("A"), replace=True)
    refusing = Listener(False)
    with pytest.raises(DuizhaoError, match="nothing was undone"):
        undo(Run(site, progress=refusing))
    assert (refusing.notes, list(gifts.public())) == (
        ["Undoing this load makes 1 record of gifts public again: B."],
        ["A"],
    )


def test_an_undo_takes_back_a_changed_key_but_not_a_later_edit(site, gifts):
    gifts.load(gift("A"), gift("B"))
    before = gifts.public()
    edit(gifts.settings, 'key = "id"', 'key = "title"')
    gifts.load(gift("A"), yes=True)
    undo(Run(site))
    assert gifts.public() == before

    edit(gifts.settings, 'key = "title"', 'key = "id"\ntitle = "Gifts"')
    gifts.load(gift("A", title="Kite"))
    edit(gifts.settings, 'is = ["yes"]', 'is = ["yes", "no"]')
    Site(site).rebuild()
    undo(Run(site, yes=True))
    assert "Fan A" in gifts.public()["A"]
    assert "Ash" not in gifts.public()["A"]


@pytest.mark.parametrize("replace", [False, True])
def test_delete_forgets_for_good(site, gifts, replace):
    gifts.load(gift("A", phone="forgetme"), gift("B"))
    gifts.load(gift("B", title="Kite"), *([] if replace else [gift("A", phone="forgetmetoo")]), replace=replace)
    assert b"forgetme" in (site / "ledger.sqlite").read_bytes()
    Site(site).delete("gifts", "A")
    assert b"forgetme" not in (site / "ledger.sqlite").read_bytes()
    undo(Run(site, yes=True))
    assert list(gifts.public()) == ["B"]


def test_the_history_is_bounded(site, gifts, monkeypatch):
    monkeypatch.setattr(history, "MOST_EVENTS", 4)
    monkeypatch.setattr(history, "MOST_UNDOABLE", 3)
    for number in range(6):
        gifts.load(gift("A", title=f"Fan {number}"), gift("B", title=f"Fan {number}"))
    assert [event.standing for event in events(site)] == ["undoable"] * 3 + ["final"]

    monkeypatch.setattr(history, "MOST_ROWS", 1)
    gifts.load(gift("A"), gift("B"))
    assert [event.standing for event in events(site)][:2] == ["undoable", "final"]
    assert b"Fan 3" not in (site / "ledger.sqlite").read_bytes()


def test_an_undo_that_only_withdraws_asks_too(site, gifts):
    gifts.load(gift("A"), gift("B"))
    refusing = Listener(False)
    with pytest.raises(DuizhaoError, match="nothing was undone"):
        undo(Run(site, progress=refusing))
    assert (refusing.notes, len(gifts.public())) == (["Undoing this load withdraws 2 records of gifts."], 2)


def test_a_deleted_record_does_not_return_under_its_earlier_key(site, gifts):
    gifts.load(gift("A"), gift("B"))
    gifts.load(gift("A", phone="forgetme"), gift("B"))
    edit(gifts.settings, 'key = "id"', 'key = "title"')
    gifts.load(yes=True)
    Site(site).delete("gifts", "Fan A")
    for _ in range(2):
        undo(Run(site, yes=True))
        assert list(gifts.public()) == ["B"]
