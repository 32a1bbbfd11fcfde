"""Coordinates in the source become a point."""

import pytest
from support.samples import as_csv
from support.tiny import convert, define

from duizhao.values.places.points import point_in, point_of

SCHEMA = "http://schema.org/"


@pytest.mark.parametrize(
    ("latitude", "longitude", "point"),
    [
        ("24.845200", "121.317305", ("24.8452", "121.317305")),
        ("-33.5", "-70", ("-33.5", "-70")),
        ("24°30'36\"N", "120°15′W", ("24.51", "-120.25")),
        ("北緯24度30分", "東經１２１度", ("24.5", "121")),
        ("0", "100", ("0", "100")),
        ("0", "0.0", None),
        ("121.3", "24.8", None),
        ("2748000", "302000", None),
        ("24°75'", "121", None),
        ("24.5E", "121", None),
        ("NaN", "121", None),
    ],
)
def test_two_cells(latitude, longitude, point):
    assert point_of(latitude, longitude) == point


@pytest.mark.parametrize(
    "text", ["24.5, 121.25", "(121.25,24.5)", "POINT(121.25 24.5)", "24°30' N 121°15' E", "E121.25 N24.5"]
)
def test_one_cell(text):
    assert point_in(text) == ("24.5", "121.25")


def test_only_a_record_with_both_numbers_has_a_point(site):
    define(site, '[fields.y]\neach = "core:latitude"\n[fields.x]\neach = "core:longitude"')
    graph = convert(site, as_csv([["id", "title", "y", "x"], ["A", "t", "24.50", "121"], ["B", "t", "24.5", ""]])).graph
    assert graph["A"]["core:point"] == graph["A"][f"{SCHEMA}spatialCoverage"] == ["A#point"]
    assert graph["A#point"][f"{SCHEMA}latitude"] == ["24.5"]
    assert graph["A#point"][f"{SCHEMA}longitude"] == ["121"]
    assert "core:point" not in graph["B"]
