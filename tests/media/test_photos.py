"""Photos from a folder or zip, through a load, to the web."""

import shutil
import sqlite3
import zipfile
from contextlib import closing

import pytest
from support.gifts import Listener
from support.photos import colour_of, draw, opened
from support.samples import BASE, SHARE, costume, put, write
from support.tiny import define

from duizhao import DuizhaoError, Site, create_app
from duizhao.media import album
from duizhao.rdf.pictures import pictures_of
from duizhao.site.catalogue import viewing

SHARE_IMAGE = "數位化檔案匯入聯合目錄(是/否)"


def pictured(key, photos, changes=(), **more):
    return costume(key, changes, 影像網址=photos, **more)


@pytest.fixture
def folder(tmp_path):
    draw(tmp_path / "photos/red.JPG", "red", (900, 600))
    draw(tmp_path / "photos/掃描/blue.tif", "blue")
    return tmp_path / "photos"


@pytest.fixture
def gallery(site, browse):
    """The addresses of a record's pictures, and the colour that the site serves at an address."""

    class Gallery:
        def paths(self, key):
            with viewing(site) as catalogue:
                pictures = pictures_of(BASE, catalogue.item("lanyang", key).document)
            return [picture.url.removeprefix(BASE[:-1]) for picture in pictures]

        def served(self, path):
            client = browse()
            display, thumbnail = client.get(path), client.get(path.replace(".jpg", ".thumb.jpg"))
            assert display.status_code == thumbnail.status_code
            return colour_of(display.data) if display.status_code == 200 else display.status_code

        def colours(self, key):
            return [self.served(path) for path in self.paths(key)]

    return Gallery()


def stamp(site, key):
    with viewing(site) as catalogue:
        return catalogue.item("lanyang", key).stamp


def stored_pictures(site):
    with closing(sqlite3.connect(site / "ledger.sqlite")) as db:
        return db.execute("SELECT count(*) FROM pictures").fetchone()[0]


def test_a_record_gets_its_photos_in_order(cli, site, folder, gallery, browse, tmp_path):
    rows = write(tmp_path / "in.csv", [pictured("A", "red; BLUE.jpg"), pictured("B", "blue.tif、red.jpg")])
    result = cli("load", "lanyang", rows, "--media", folder)
    assert result.status == 0
    assert "warning" not in result.err
    assert (gallery.colours("A"), gallery.colours("B")) == (["red", "blue"], ["blue", "red"])

    (row,) = Site(site).query("SELECT ?small { <id/lanyang/A> schema:thumbnailUrl ?small }").rows
    response = browse().get(row[0].text)
    assert (response.mimetype, opened(response.data).size) == ("image/jpeg", (400, 267))
    assert response.headers["Cache-Control"] == "no-cache"
    assert browse().get(row[0].text, headers={"If-None-Match": response.headers["ETag"]}).status_code == 304


def test_a_zip_made_on_windows_in_taiwan(load, folder, gallery, tmp_path):
    with zipfile.ZipFile(tmp_path / "made.zip", "w") as archive:
        archive.write(folder / "red.JPG", "../XXXX.jpg")
        archive.write(draw(tmp_path / "scan.tif", "lime", compression="tiff_lzw"), "box/scan.tif")
        archive.write(folder / "掃描/blue.tif", "__MACOSX/XXXX.jpg")
    big5 = tmp_path / "big5.zip"
    big5.write_bytes((tmp_path / "made.zip").read_bytes().replace(b"XXXX", "許功".encode("cp950")))
    assert load(pictured("A", "許功; scan"), media=big5).findings == []
    assert gallery.colours("A") == ["red", "lime"]


def test_missing_doubtful_and_damaged_photos_are_findings(load, folder, gallery):
    draw(folder / "other/blue.tif", "lime")
    shutil.copy(folder / "red.JPG", folder / "other/red.JPG")
    (folder / "broken.jpg").write_bytes((folder / "red.JPG").read_bytes()[:900])
    names = {"A": "nowhere.jpg", "B": "blue.tif", "C": "broken.jpg; red.jpg", "D": "other/blue"}
    result = load(*(pictured(key, name) for key, name in names.items()), media=folder)

    assert [(f.key, f.cause, f.columns) for f in result.findings] == [
        ("A", "missing photo", ("影像網址",)),
        ("B", "doubtful photo", ("影像網址",)),
        ("C", "damaged photo", ("影像網址",)),
    ]
    assert [gallery.colours(key) for key in names] == [[], [], ["red"], ["lime"]]


@pytest.mark.parametrize(
    "changes",
    [{SHARE: "否"}, {SHARE_IMAGE: "否"}, {SHARE_IMAGE: "否", "role": ""}, {"影像網址": ""}],
    ids=["withheld", "private", "private and rejected", "cleared"],
)
def test_a_photo_goes_with_its_record_or_field(site, load, folder, gallery, changes):
    load(pictured("A", "red; blue"), pictured("B", "blue"), media=folder)
    red, blue = gallery.paths("A")
    load(costume("A", {"影像網址": "red; blue"} | changes))
    assert (gallery.served(red), gallery.served(blue)) == (404, "blue")
    Site(site).rebuild()
    assert gallery.served(red) == 404


def test_a_hidden_photo_is_there_once_it_is_cleared(load, folder, gallery):
    load(pictured("A", "red", {SHARE: "否"}), pictured("B", "blue", {SHARE_IMAGE: "否"}), media=folder)
    assert gallery.paths("B") == []
    load(pictured("A", "red"), pictured("B", "blue"))
    assert (gallery.colours("A"), gallery.colours("B")) == (["red"], ["blue"])


def test_only_a_changed_file_moves_the_datestamp(site, load, folder, gallery, clock, monkeypatch):
    rows = pictured("A", "red"), pictured("B", "blue")
    load(*rows, media=folder)
    first, (old,) = clock.now, gallery.paths("A")
    clock.now += 60

    with monkeypatch.context() as patch:
        patch.setattr(album, "_digest_of", None)
        assert load(*rows, media=folder).unchanged == 2
    with monkeypatch.context() as patch:
        patch.setattr(album, "derive", None)
        assert load(*rows, media=shutil.copytree(folder, folder.with_name("copy"))).unchanged == 2

    draw(folder / "red.JPG", "yellow")
    assert load(*rows, media=folder).changed == 1
    assert (stamp(site, "A"), stamp(site, "B")) == (clock.now, first)
    assert (gallery.colours("A"), gallery.served(old)) == (["yellow"], 404)


def test_no_later_load_loses_a_photo(site, load, folder, gallery, tmp_path):
    draw(folder / "front, left.png", "white")
    rows = pictured("A", "red"), pictured("B", "front, left.png")
    load(*rows, media=folder)
    assert load(*rows, replace=True).unchanged == 2

    (folder / "red.JPG").write_bytes(b"spoilt")
    (folder / "front, left.png").unlink()
    result = load(*rows, media=folder)
    assert [f.cause for f in result.findings if "loaded earlier stays" in f.message] == [
        "damaged photo",
        "missing photo",
    ]
    load(pictured("A", "red", role=""), pictured("B", "front, left.png", role="改"))
    Site(site).rebuild()
    assert (gallery.colours("A"), gallery.colours("B")) == (["red"], ["white"])


def test_next_months_photo_of_the_same_name_stays_with_its_own_record(load, gallery, tmp_path):
    load(pictured("A", "001.jpg"), media=draw(tmp_path / "may/001.jpg", "red").parent)
    load(pictured("B", "001.jpg"), media=draw(tmp_path / "june/001.jpg", "blue").parent)
    load(pictured("C", "001.jpg"))
    assert [gallery.colours(key) for key in "ABC"] == [["red"], ["blue"], []]


def test_photos_may_come_after_their_rows_and_be_taken_back(cli, site, load, folder, gallery):
    assert "--media" in load(pictured("A", "red.jpg")).findings[0].message
    result = cli("load", "lanyang", "--media", folder)
    assert result.status == 0
    assert "1 photo is named by no record" in result.err
    assert gallery.colours("A") == ["red"]

    Site(site).load("lanyang", [], media=draw(folder / "red.JPG", "yellow"))
    assert gallery.colours("A") == ["yellow"]
    assert cli("undo", "--yes").status == 0
    load(pictured("A", "red.jpg"))
    assert (gallery.colours("A"), stored_pictures(site)) == (["red"], 1)
    assert cli("load", "lanyang", "--media", folder, "--replace").status == 2


def test_a_dry_run_and_a_deleted_record_leave_no_picture(site, load, folder):
    load(pictured("A", "red"), media=folder)
    assert load(pictured("B", "blue"), media=folder, dry_run=True).added == 1
    assert stored_pictures(site) == 1
    Site(site).delete("lanyang", "A")
    assert stored_pictures(site) == 0


def test_a_backup_of_the_ledger_has_the_photos(site, load, folder, gallery, tmp_path):
    load(pictured("A", "red"), media=folder)
    (backup := tmp_path / "backup").mkdir()
    shutil.copy(site / "site.toml", backup)
    shutil.copy(site / "ledger.sqlite", backup)
    assert colour_of(create_app(backup).test_client().get(gallery.paths("A")[0]).data) == "red"


def test_a_source_file_cannot_claim_a_hidden_picture(load, folder, gallery):
    load(pictured("A", "red"), media=folder)
    (path,) = gallery.paths("A")
    note = f'x\ufdd1media=[["x","{path.removeprefix("/media/").removesuffix(".jpg")}","",[]]]'
    load(pictured("A", "red", {SHARE: "否"}), pictured("B", note), pictured("C", BASE + path[1:]))
    assert gallery.served(path) == 404


def test_wrong_folders_are_named(site, load, tmp_path):
    (tmp_path / "half.zip").write_bytes(b"PK\3\4")
    for name, said in [("absent", "no folder or zip"), ("half.zip", "zip is damaged")]:
        with pytest.raises(DuizhaoError, match=said):
            load(pictured("A", "red"), media=tmp_path / name)
    assert not site.exists()

    (tmp_path / "empty").mkdir()
    listener = Listener()
    Site(site, progress=listener).load("lanyang", tmp_path / "rows.csv", media=tmp_path / "empty")
    assert "no JPEG, PNG or TIFF" in listener.notes[0]


def test_a_name_does_not_take_the_photo_of_another_folders_record(site, load, gallery, tmp_path):
    """box1 has not been scanned yet, and the photo in box2 is of a record that is withheld."""
    rows = pictured("A", "box1/001.jpg"), pictured("W", "box2/001.jpg", {SHARE: "否"})
    folder = draw(tmp_path / "scans/box2/001.jpg", "blue").parent.parent
    for given, media in [(rows, folder), (rows[:1], folder), (rows, folder / "box2")]:
        result = load(*given, media=media)
        assert (gallery.paths("A"), result.findings[0].cause) == ([], "missing photo")

    result = load(*rows, media=shutil.copytree(folder / "box2", tmp_path / "loose"))
    assert (gallery.paths("A"), result.findings[0].cause) == ([], "doubtful photo")
    assert "box1/001.jpg or box2/001.jpg" in result.findings[0].message


def test_the_name_of_a_given_folder_or_zip_tells_namesakes_apart(load, gallery, tmp_path):
    with zipfile.ZipFile(tmp_path / "box2.zip", "w") as archive:
        archive.write(draw(tmp_path / "blue.jpg", "blue"), "001.jpg")
    media = [draw(tmp_path / "box1/001.jpg", "red").parent, tmp_path / "box2.zip"]
    rows = pictured("A", "box1/001.jpg"), pictured("B", "D:\\box2\\001.jpg"), pictured("C", "box2/001.jpg")
    assert load(*rows, media=media).findings == []
    assert [gallery.colours(key) for key in "ABC"] == [["red"], ["blue"], ["blue"]]


def test_replacements_mend_and_drop_the_names_of_photos(site, folder, tmp_path):
    def shown():
        with viewing(site) as catalogue:
            return [len(pictures_of(BASE, item.document)) for item in catalogue.published("p")]

    field = '[fields.photo]\nlink = "image"\nreplace = { "rde.jpg" = "red.jpg"'
    define(site, field + " }")
    Site(site).load("p", put(tmp_path / "in.csv", "id,title,photo\nA,a,rde.jpg\nB,b,blue.tif\n"), media=folder)
    assert shown() == [1, 1]

    define(site, field + ', "blue.tif" = "" }')
    Site(site).rebuild()
    assert shown() == [1, 0]


def test_a_file_of_an_unknown_extension_is_tried_and_not_called_missing(load, folder, gallery):
    draw(folder / "scan.001", "lime", format="TIFF")
    for name in ("layers.psd", "red"):
        (folder / name).write_bytes(b"8BPS")
    result = load(pictured("A", "scan.001"), pictured("B", "layers.psd"), pictured("C", "red"), media=folder)
    assert [(finding.key, finding.cause) for finding in result.findings] == [("B", "damaged photo")]
    assert [gallery.colours(key) for key in "ABC"] == [["lime"], [], ["red"]]
