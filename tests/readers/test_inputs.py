"""Folders, archives and standard input."""

import gzip
import io
import sys
import tarfile
import zipfile
from types import SimpleNamespace

import pytest
from support.reading import opened
from support.samples import converted, put
from support.tiny import CASES

from duizhao import DuizhaoError
from duizhao.readers import shown_as

FILES = CASES / "files"
TABLE = b"id,title\nA1,Kite\n"


def zipped(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return path


@pytest.mark.parametrize(("given", "first"), [("folder", "folder/a.json"), ("folder.zip", "folder.zip/folder/a.json")])
def test_a_file_for_each_record(given, first):
    found = opened(FILES / given)
    assert [cells[0] for cells in found.cells] == ["acno=A1", "acno=A2"]
    assert found.rows[0].place.file.replace("\\", "/").endswith(first)


@pytest.mark.parametrize("packed", [True, False])
def test_gzip_and_standard_input(monkeypatch, packed):
    data = (FILES / "plain.csv.gz").read_bytes()
    monkeypatch.setattr(sys, "stdin", SimpleNamespace(buffer=io.BytesIO(data if packed else gzip.decompress(data))))
    from_file, _ = converted("utheatre", FILES / "plain.csv.gz")
    assert converted("utheatre", "-")[0] == from_file != []


def test_a_folder_is_read_in_order_without_its_litter(tmp_path):
    for name in ("10.csv", "2.csv", "more/3.txt", ".hidden.csv", "~$lock.xlsx", "__MACOSX/2.csv", "photo.JPG"):
        put(tmp_path / "in" / name, f"id,title\n{name},Kite\n")
    put(tmp_path / "in" / "README.txt", "These are our kites, and drums.\nEnjoy them.\n")
    put(tmp_path / "in" / "letter.docx", "")

    found = opened(tmp_path / "in")
    assert [cells[0] for cells in found.cells] == ["id=2.csv", "id=10.csv", "id=more/3.txt"]
    assert [w.message.split(": ")[1].split(". ")[0] for w in found.warnings] == ["README.txt, letter.docx"]


def test_archives_within_archives(tmp_path):
    with tarfile.open(tmp_path / "in.tar.gz", "w:gz") as archive:
        archive.add(zipped(tmp_path / "a.zip", {"b.csv.gz": gzip.compress(TABLE)}), "./a.zip")
    with shown_as({tmp_path / "in.tar.gz": "upload"}):
        found = opened(tmp_path / "in.tar.gz")
    assert (found.cells, found.rows[0].place.file) == ([["id=A1", "title=Kite"]], "upload/a.zip/b.csv.gz")


def test_a_members_name_is_only_a_name(tmp_path):
    (tmp_path / "deep").mkdir()
    path = zipped(tmp_path / "deep" / "in.zip", {"../out.csv": TABLE, "XXXX.csv": TABLE})
    path.write_bytes(path.read_bytes().replace(b"XXXX", "清冊".encode("cp950")))  # as Windows writes it
    found = opened(path)
    assert [row.place.file.rpartition("in.zip/")[2] for row in found.rows] == ["../out.csv", "清冊.csv"]
    assert sorted(file.name for file in tmp_path.rglob("*")) == ["deep", "in.zip"]
    assert not any(source.path.exists() for source in found.sources)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda path: zipped(path, {"a.csv": bytes(101 << 20)}), "unpacks to 101 MB"),
        (lambda path: path.write_bytes(gzip.compress(bytes(1 << 20)) * 101), "over the limit"),
        (lambda path: path.write_bytes(gzip.compress(TABLE)[:-9]), "cannot be unpacked"),
        (lambda path: zipped(path, {"a.pdf": b"%PDF"}), "holds no CSV"),
        (lambda path: path.mkdir(), "holds no CSV"),
        (lambda path: None, "no such file"),
    ],
)
def test_refusals(tmp_path, make, words):
    make(tmp_path / "in")
    with pytest.raises(DuizhaoError, match=words):
        opened(tmp_path / "in")


@pytest.mark.skipif(sys.platform == "win32", reason="only an administrator may make links there")
def test_a_link_to_a_folder_is_named_as_skipped(tmp_path):
    put(tmp_path / "all" / "a.csv", "id,title\nA,a\n")
    put(tmp_path / "more" / "b.csv", "id,title\nB,b\n")
    (tmp_path / "all" / "linked").symlink_to(tmp_path / "more", target_is_directory=True)
    (warning,) = opened(tmp_path / "all").warnings
    assert "linked" in warning.message
