"""A marker is planted in every private cell and withheld record. No run of accidents makes it public."""

import random
from contextlib import suppress

import pytest
import tomlkit
from support import exposure
from support.gifts import Gifts, Listener, gift
from support.samples import as_csv, put
from support.views import public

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

    def undo(self):
        undo(Run(self.path), "p")


STEPS = ["plain_load", "damaged_rows", "missing_column", "renamed_column", "redraft", "slip", "slip", "undo"]


@pytest.mark.parametrize("seed", range(5))
def test_the_marker_never_goes_public(site, browse, tmp_path, seed):
    archive, taken = Archive(site, seed), []
    for step in archive.chance.sample(STEPS * 2, 2 * len(STEPS)):
        with suppress(DuizhaoError):
            getattr(archive, step)()
            taken.append(step)
        assert MARKER not in str(public(site)), taken
    assert len(taken) > 5

    archive.site.load("p", archive.write([archive.row("A", "open"), archive.row("B", "anonymous")]))
    client = browse()
    shown = exposure.routes(client, "p", [*KEYS, "W"]) + exposure.exports(site, tmp_path / "exports")
    assert ("Ash" in shown, exposure.finds(client, "Ash")) == (True, True)
    assert (MARKER in shown, exposure.finds(client, MARKER)) == (False, False)
