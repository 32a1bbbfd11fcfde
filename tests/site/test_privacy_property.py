"""A marker is planted in every private cell and withheld record. No run of accidents makes it public."""

import random
from contextlib import suppress

import pytest
import tomlkit
from support import exposure
from support.gifts import Gifts, Listener, gift
from support.samples import as_csv, put
from support.views import public
from support.website import all_text

from duizhao import Choices, DuizhaoError, Site
from duizhao.site.write.run import Run
from duizhao.site.write.undo import undo

MARKER = "zqxhush"
KEYS = "ABCDEF"
HEADER = ["id", "title", "creator", "ledger", "anon", "state"]
DEFAULTS = dict.fromkeys(["subject", "publisher", "format", "rights"], "open")


class Archive:
    """A drafted project, with privacy settings added by hand, and the things that befall it."""

    def __init__(self, site, seed):
        self.chance, self.path = random.Random(seed), site
        # Whenever it is asked whether hidden data may go public, the curator says no.
        self.site = Site(site, progress=Listener(False))
        self.settings = site / "mappings" / "p" / "project.toml"
        self.sample = self.write([[f"S{n}", f"Fan {n}", "Ash", "x", "no", "open"] for n in range(3)])
        self.site.new("p", self.sample, Choices(key=["id"], default=DEFAULTS, private=["ledger"]))

        settings = tomlkit.parse(self.settings.read_text(encoding="utf-8"))
        settings["fields"]["creator"]["private_if"] = {"field": "anon", "is": ["yes"]}
        settings["fields"]["state"]["split"] = ";"
        put(self.settings, f'{tomlkit.dumps(settings)}\n[[withhold]]\nfield = "state"\nis = ["secret"]\n')
        self.site.load("p", self.write([self.row(key, "open") for key in KEYS] + [self.row("W", "withheld")]))
        self.site.load("p", self.write([self.row("H", "open")]))
        self.site.hold("p", "H", "asked")

    def write(self, rows, header=HEADER):
        return put(self.path.parent / f"{self.chance.random()}.csv", as_csv([header, *rows]))

    def row(self, key, kind=None):
        pick = self.chance.choice
        kind = kind or pick(["open", "open", "anonymous", "withheld"])
        title, creator, anon, state = f"Fan {self.chance.random()}", "Ash", "no", "open"
        if kind == "anonymous":
            creator, anon = MARKER, pick(["yes", "YES ", "ｙｅｓ", "#N/A"])
        if kind == "withheld":
            title, state = MARKER, pick(["secret", "fragile;secret", "Se\u200bcret", "#REF!"])
        return [key + pick(["", "", "\u200c"]), title, creator, MARKER, anon, state]

    def rows(self):
        return [self.row(key) for key in self.chance.choices(KEYS, k=4)]

    def load(self, rows, header=HEADER):
        self.site.load("p", self.write(rows, header), replace=self.chance.random() < 0.15)

    def plain_load(self):
        self.load(self.rows())

    def damaged_rows(self):
        rows = self.rows()
        del rows[0][self.chance.randrange(len(HEADER))]
        rows[1].insert(self.chance.randrange(len(HEADER)), "stray")
        rows[2][1] = ""
        self.load(rows)

    def missing_column(self):
        lost = self.chance.randrange(len(HEADER))
        header, *rows = ([*row[:lost], *row[lost + 1 :]] for row in [HEADER, *self.rows()])
        self.load(rows, header)

    def renamed_column(self):
        header, position = list(HEADER), self.chance.randrange(len(HEADER))
        header[position] = self.chance.choice(["{} 舊", "{} (old)", "內部/{}", "x"]).format(header[position])
        self.load(self.rows(), header)

    def redraft(self):
        self.site.new("p", self.sample, Choices(default=DEFAULTS, force=True))
        self.plain_load()

    def slip(self):
        """A typo that stays in a project file for as long as one command runs."""
        rule = self.chance.choice(sorted(self.settings.parent.glob("*.rq")))
        path, old, new = self.chance.choice([
            (self.settings, 'column = "state"', 'column = "stat"'), (self.settings, 'column = "anon"', 'column = "a"'),
            (self.settings, 'column = "ledger"', 'column = "l"'), (self.settings, 'column = "title"', 'column = "t"'),
            (self.settings, '"secret"', '"secert"'), (self.settings, '"yes"', '"yse"'),
            (self.settings, "private = true", ""), (self.settings, "[[withhold]]", "[[withold]]"),
            (rule, "?record p:", "?record p:x"), (rule, "WHERE", "WERE"),
        ])  # fmt: skip
        text = path.read_text(encoding="utf-8")
        put(path, text.replace(old, new))
        try:
            self.chance.choice([self.site.rebuild, self.load_another_project])()
        finally:
            put(path, text)

    def load_another_project(self):
        Gifts(self.path).load(gift("X"))

    def invented_value(self):
        rows = self.rows()
        rows[0] = [rows[0][0], MARKER, "Ash", MARKER, "no", f"state {self.chance.random()}"]
        rows[1] = [rows[1][0], "Fan", MARKER, MARKER, f"ask {self.chance.random()}", "open"]
        self.load(rows[:2])

    def new_column(self):
        header, refusal = self.chance.choice(
            [("是否公開", "否"), ("Hide", "x"), ("備註", "請勿上網"), ("級", "限館內")]
        )
        key = self.chance.choice(KEYS)
        self.load([[key, MARKER, "Ash", MARKER, "no", "open", refusal]], [*HEADER, header])

    def refusal_in_a_title(self):
        self.load([[self.chance.choice(KEYS), f"【不公開】{MARKER}", "Ash", MARKER, "no", "open"]])

    def respelt_key(self):
        self.load([[self.chance.choice("hＨ"), MARKER, "Ash", MARKER, "no", "open"]])

    def refuse_all(self):
        asked = [question for question in self.site.review("p") if question.kind != "key"]
        self.site.answer("p", {question.id: False for question in asked})

    def held_record(self):
        self.load([["H", MARKER, MARKER, MARKER, "no", "open"], self.row("A")])

    def redraft_from_this_month(self):
        rows = [["H", MARKER, "Ash", MARKER, "no", "open"], *self.rows(), self.row("Z", "open")]
        self.site.new("p", self.write(rows), Choices(default=DEFAULTS, force=True))

    def undo(self):
        undo(Run(self.path), "p")


STEPS = ["plain_load", "damaged_rows", "missing_column", "renamed_column", "redraft", "slip", "slip", "undo"]
MONTHS = [
    "invented_value", "new_column", "refusal_in_a_title", "respelt_key", "refuse_all", "held_record",
    "redraft_from_this_month",
]  # fmt: skip


@pytest.mark.parametrize("seed", [0, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(1, 5))])
def test_the_marker_never_goes_public(site, browse, tmp_path, seed):
    archive, taken = Archive(site, seed), []
    for step in archive.chance.sample(STEPS * 2 + MONTHS, 2 * len(STEPS) + len(MONTHS)):
        with suppress(DuizhaoError):
            getattr(archive, step)()
            taken.append(step)
        assert MARKER not in str(public(site)), taken
        assert MARKER not in "".join(path.read_text("utf-8") for path in site.glob("mappings/p/examples/*")), taken
    assert len(taken) > 5

    archive.site.load("p", archive.write([archive.row("A", "open"), archive.row("B", "anonymous")]), yes=True)
    client = browse()
    shown = exposure.routes(client, "p", [*KEYS, "W"]) + exposure.exports(site, tmp_path / "exports")
    archive.site.export_site(tmp_path / "website")
    shown += all_text(tmp_path / "website")
    assert "Ash" in shown
    assert exposure.finds(client, "Ash")
    assert MARKER not in shown
    assert not exposure.finds(client, MARKER)
