import pytest

from duizhao.media.file_names import FileIndex, names_in

INDEX = FileIndex(
    [
        *("scans/IMG_01.TIF", "cafe\u0301.jpg", "1998.1.2.png", "燈籠, 正面.jpg", "both.jpg", "both.tif"),
        *("box1/001.jpg", "box2/001.jpg", "box2/002.jpg", "Case.jpg", "case.jpg"),
        *("A1/jpg/front.jpg", "A2/jpg/back.jpg"),
    ]
)


@pytest.mark.parametrize(
    ("name", "paths"),
    [
        ("img_01.jpg", ["scans/IMG_01.TIF"]),
        ("ＩＭＧ＿０１", ["scans/IMG_01.TIF"]),
        ("D:\\My Photos\\IMG_01.tif", ["scans/IMG_01.TIF"]),
        ("../../IMG_01.tif", ["scans/IMG_01.TIF"]),
        ("caf\u00e9.JPG", ["cafe\u0301.jpg"]),
        ("1998.1.2", ["1998.1.2.png"]),
        ("1998.1", []),
        ("both.tif", ["both.tif"]),
        ("both", ["both.jpg", "both.tif"]),
        ("001.jpg", ["box1/001.jpg", "box2/001.jpg"]),
        ("BOX2\\001.tif", ["box2/001.jpg"]),
        ("box1/002.jpg", []),
        ("A1/jpg/back.jpg", []),
        ("D:/A2/jpg/back.jpg", ["A2/jpg/back.jpg"]),
        ("case.jpg", ["case.jpg"]),
        ("CASE.jpg", ["Case.jpg", "case.jpg"]),
    ],
)
def test_a_name_finds_the_files_that_fit_it_best(name, paths):
    assert INDEX.best(name) == paths


@pytest.mark.parametrize(
    ("cell", "names"),
    [
        ("a.jpg; b.jpg、c\nd|e, f", ["a.jpg", "b.jpg", "c", "d", "e", "f"]),
        ("a.jpg b c.TIF / d.png", ["a.jpg", "b c.TIF", "d.png"]),
        ("box1/001.jpg; box2/002.jpg", ["box1/001.jpg", "box2/002.jpg"]),
        ("box1/001, box2/002", ["box1/001", "box2/002"]),
        ("燈籠, 正面.jpg; a.jpg", ["燈籠, 正面.jpg", "a.jpg"]),
        ("scans/燈籠, 正面.jpg", ["scans/燈籠, 正面.jpg"]),
        ("https://images.example.org/a,b;c.jpg", []),
        ("a.jpg; https://images.example.org/a,b.jpg", ["a.jpg"]),
    ],
)
def test_a_cell_is_cut_into_names(cell, names):
    assert names_in(cell, lambda name: bool(INDEX.best(name))) == names
