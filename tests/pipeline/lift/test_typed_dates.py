"""Whatever a date cell holds, every literal that is written for it is well-typed."""

import calendar
import random
import re

from support.drafts import drafted, rdf
from support.samples import write

YEARS = ["1", "5", "9", "12", "31", "79", "100", "618", "0000", "0001", "1200", "1900", "1930", "2000", "9999", "19XX"]
BEFORE = ["", "", "", "-", "ca. ", "西元前", "公元前 ", "民國", "民國前", "昭和", "明", "光緒", "before ", "約", "["]
AFTER = [
    "", "", "年", "年3月", "年2月29日", "年2月30日", "-02", "-02-29", "-13", "/2/29", ".3", "s", "年代", "世紀", " BCE",
    "?", "~", "-", "以後", "]", "-21",
]  # fmt: skip
JOINTS = ["-", "/", " - ", "至", ", ", "–"]

YEAR = r"(?P<year>-?\d{4})"
XSD = {"gYear": YEAR, "gYearMonth": rf"{YEAR}-(?P<month>\d\d)", "date": rf"{YEAR}-(?P<month>\d\d)-(?P<day>\d\d)"}
EDTF_POINT = r"(?P<year>-?\d[\dX]{3})(-(?P<month>\d\d)(-(?P<day>\d\d))?)?[~?%]?"


def exists(point):
    """Whether a match is of a month and a day that its year has. EDTF counts the seasons from 21."""
    parts = point.groupdict() if point else None
    if not parts or not parts.get("month"):
        return bool(parts)
    year, month = int(parts["year"].replace("X", "0")) % 400 + 2000, int(parts["month"])
    if not parts.get("day"):
        return 1 <= month <= 12 or (point.re.pattern == EDTF_POINT and 21 <= month <= 24)
    return 1 <= month <= 12 and 1 <= int(parts["day"]) <= calendar.monthrange(year, month)[1]


def is_well_typed(text, datatype):
    if datatype == "integer":
        return bool(re.fullmatch(r"-?\d+", text))
    if datatype == "EDTF":
        points = text.split("/")
        return len(points) <= 2 and all(p == ".." or exists(re.fullmatch(EDTF_POINT, p)) for p in points)
    return exists(re.fullmatch(XSD[datatype], text))


def test_every_literal_is_well_typed(site, tmp_path):
    chance = random.Random(24)

    def point():
        return "".join(map(chance.choice, (BEFORE, YEARS, AFTER)))

    cells = [point() for _ in range(1500)] + [point() + chance.choice(JOINTS) + point() for _ in range(1000)]
    rows = [["id", "title", "date"], *([f"k{number}", "Kite", cell] for number, cell in enumerate(cells))]
    drafted(site, write(tmp_path / "sample.csv", [rows[0], ["k", "Kite", "1930"]], None))
    graph = rdf(site, write(tmp_path / "in.csv", rows, None))

    literals = set(re.findall(r'"([^"]*)"\^\^<\S*[#/](\w+)>', graph))
    assert {datatype for _, datatype in literals} == {"gYear", "gYearMonth", "date", "EDTF", "integer"}
    assert [literal for literal in literals if not is_well_typed(*literal)] == []
