import pytest

from duizhao.values.splitting import Splitter, trim_punctuation


@pytest.mark.parametrize(
    ("separators", "text", "values"),
    [
        (";", " a ;; b;", ["a", "b"]),
        (";", "Arts &amp; crafts;R&D;caf&#233; life", ["Arts &amp; crafts", "R&D", "caf&#233; life"]),
        ("&", "A &amp; B & C", ["A &amp; B", "C"]),
        (",", "Ash, A.", ["Ash, A."]),
        (",", "Ash, A. B., Birch, Bea, 1900-1980, Drums", ["Ash, A. B.", "Birch, Bea, 1900-1980", "Drums"]),
        (",", "Kites, Inc., Fans", ["Kites, Inc.", "Fans"]),
        (",", "English, Chinese", ["English", "Chinese"]),
        (",", "kites, 1950-1960", ["kites", "1950-1960"]),
        (",", '["Toy, paper","", null, 1.10]', ["Toy, paper", "1.10"]),
        (",", "[]", []),
        (",", "[1950]", ["[1950]"]),
        (";", '["a"; "b"]', ['["a"', '"b"]']),
    ],
)
def test_a_cell_is_cut_only_between_values(separators, text, values):
    assert Splitter(separators).split(text) == values


def test_among_names_a_surname_and_a_forename_are_one():
    splitter = Splitter([";", ","], names=True)
    assert splitter.split("Ash, Ann; van Birch, Bea Mae") == ["Ash, Ann", "van Birch, Bea Mae"]
    assert splitter.split("Ann Ash, Bea Birch") == ["Ann Ash", "Bea Birch"]


def test_an_array_brings_in_no_forbidden_character_and_deep_nesting_is_text():
    splitter = Splitter([], arrays=True)
    assert splitter.split('["a\\u0000b\\ud800", 7]') == ["ab", "7"]
    assert splitter.split("[" * 50_000 + "]") == ["[" * 50_000 + "]"]


@pytest.mark.parametrize(
    ("text", "trimmed"),
    [
        ("Kites /", "Kites"), ("Boston :", "Boston"), ("Toys.", "Toys"), ("Ash, A.,", "Ash, A."), ("1900-", "1900-"),
        ("Kites, Inc.", "Kites, Inc."), ("And so ...", "And so ..."), ("[Boston :", "Boston"), ("1950].", "1950"),
        ("[1950]", "[1950]"), ("The Ashes'.", "The Ashes'"), ("Ann's.", "Ann's"), ("Kites\xa0/", "Kites"),
    ],
)  # fmt: skip
def test_catalogue_punctuation_is_trimmed(text, trimmed):
    assert trim_punctuation(text) == trimmed
