"""Sound, film and PDFs, from a folder or zip, through a load, to the web and the other formats."""

import struct
import subprocess
import zipfile

import psutil
import pytest
from lxml import etree
from rdflib import Graph
from rdflib.compare import graph_diff
from support import desk
from support.photos import colour_of, draw
from support.recordings import SECRET, document, heard, record
from support.samples import BASE, SHARE, costume, put, write
from support.servers import DUIZHAO, wait_for

from duizhao import Site, create_app
from duizhao.media import album as matching
from duizhao.media import originals, recordings

pytestmark = pytest.mark.slow

PLAYED = {
    "mp4": "video/mp4", "webm": "video/webm", "mp3": "audio/mpeg", "m4a": "audio/mp4", "ogg": "audio/ogg",
    "wav": "audio/wav",
}  # fmt: skip
CONVERTED = {
    "wmv": "video/mp4", "flv": "video/mp4", "mpg": "video/mp4", "mov": "video/mp4", "avi": "video/mp4",
    "wma": "audio/mpeg", "flac": "audio/mpeg",
}  # fmt: skip


@pytest.fixture
def no_extra(monkeypatch):
    for module in (recordings, matching):
        monkeypatch.setattr(module, "can_convert", lambda: False)


@pytest.fixture
def get(browse):
    def request(url, **headers):
        with browse().get(url.removeprefix(BASE[:-1]), headers=headers) as response:
            response.make_sequence()
            return response

    return request


@pytest.fixture
def files_of(get):
    return lambda key, project="album": get(f"/doc/{project}/{key}.json").json["media"]


def kept(site):
    return sorted(path.suffix for path in (site / "media").glob("*"))


def seconds(file):
    return float(file["duration"][2:-1])


def causes(result):
    return {finding.key: finding.cause for finding in result.findings}


def test_what_browsers_play_needs_no_extra_and_loses_its_tags(publish, folder, files_of, get, no_extra):
    for extension in PLAYED:
        assert SECRET in record(folder / f"tape.{extension}").read_bytes()
    assert publish(**{extension: f"tape.{extension}" for extension in PLAYED}).findings == []

    for extension, media_type in PLAYED.items():
        (file,) = files_of(extension)
        response = get(file["url"])
        assert (file["mediaType"], response.content_type) == (media_type, media_type)
        assert seconds(file) == pytest.approx(2, abs=0.1)
        assert heard(response.data) == pytest.approx(2, abs=0.1)
        assert SECRET not in response.data


@pytest.mark.parametrize(("extension", "media_type"), [*CONVERTED.items(), ("webm", "video/webm")])
def test_the_extra_makes_a_copy_that_plays_and_a_poster(publish, folder, files_of, get, extension, media_type):
    record(folder / f"tape.{extension}")
    assert publish(A=f"tape.{extension}").findings == []
    (file,) = files_of("A")
    response = get(file["url"])
    assert response.content_type == media_type
    assert heard(response.data) == pytest.approx(2, abs=0.2)
    assert SECRET not in response.data
    if media_type.startswith("video"):
        assert colour_of(get(file["poster"]).data) == "red"


def test_without_the_extra_the_warning_says_what_to_install(publish, folder, files_of, no_extra):
    record(folder / "tape.wmv")
    (finding,) = publish(A="tape.wmv").findings
    assert 'pip install "duizhao[media]"' in finding.message
    assert files_of("A") == []


def test_a_pdf_has_its_first_page_as_thumbnail_and_its_author_is_told_of(publish, folder, files_of, get):
    document(folder / "plain.pdf")
    document(folder / "signed.pdf", author="SECRET")
    assert causes(publish(A="plain.pdf", B="signed")) == {"B": "an author or a location remains in the file"}
    assert colour_of(get(get("/doc/album/A.json").json["thumbnail"][0]).data) == "lime"
    response = get(files_of("A")[0]["url"])
    assert (response.content_type, response.data) == ("application/pdf", (folder / "plain.pdf").read_bytes())


@pytest.mark.parametrize("extension", [*PLAYED, "pdf", "wmv", "wma", "avi", "mov", "flv", "flac"])
def test_half_a_file_is_a_finding(site, publish, folder, files_of, extension):
    path = folder / f"a.{extension}"
    data = (document(path) if extension == "pdf" else record(path, 4)).read_bytes()
    path.write_bytes(data[: len(data) // 2])
    assert causes(publish(A=path.name)) == {"A": "damaged sound, film or PDF"}
    assert (files_of("A"), kept(site)) == ([], [])


def test_a_file_is_what_its_bytes_show(publish, folder, files_of, get):
    record(folder / "a.wav").rename(folder / "sound.mp4")
    (folder / "page.mp3").write_text("<html><script>alert(1)</script>")
    (folder / "page.pdf").write_text("<svg xmlns='http://www.w3.org/2000/svg'/> %PDF-1.4")
    (folder / "list.ts").write_text("#EXTM3U\n#EXTINF:2,\nsound.mp4\n")
    result = publish(A="sound.mp4", B="page.mp3", C="page.pdf", D="list.ts", E="lost.wav")
    assert causes(result) == dict.fromkeys("BCD", "damaged sound, film or PDF") | {"E": "missing sound, film or PDF"}

    url = files_of("A")[0]["url"]
    response = get(url)
    assert (response.content_type, response.headers["X-Content-Type-Options"]) == ("audio/wav", "nosniff")
    assert get(url.replace(".wav", ".html")).status_code == 404


@pytest.mark.parametrize(
    ("module", "limit", "name"),
    [
        (originals, "MAX_RECORDING_BYTES", "a.wav"),
        (recordings, "MAX_SECONDS", "a.wav"),
        (recordings, "MOST_PATIENCE", "a.wmv"),
        (recordings, "MAX_MEMORY", "a.wmv"),
    ],
)
def test_a_file_over_a_limit_is_a_finding(site, publish, folder, monkeypatch, module, limit, name):
    record(folder / name)
    monkeypatch.setattr(module, limit, 0)
    assert causes(publish(A=name)) == {"A": "sound, film or PDF over the limits"}
    assert kept(site) == []


def test_ranges(publish, folder, files_of, get):
    record(folder / "a.wav")
    publish(A="a.wav")
    url = files_of("A")[0]["url"]
    whole = get(url)
    size, tag = len(whole.data), whole.headers["ETag"]
    for asked, start, end in [("10-19", 10, 20), ("10-", 10, size), ("-5", size - 5, size), ("0-999999999", 0, size)]:
        response = get(url, Range=f"bytes={asked}")
        assert (response.status_code, response.data) == (206, whole.data[start:end])
        assert response.headers["Content-Range"] == f"bytes {start}-{end - 1}/{size}"
    assert get(url, Range=f"bytes={size}-").status_code == 416
    assert get(url, Range="bytes=0-1", **{"If-Range": '"other"'}).data == whole.data
    assert get(url, **{"If-None-Match": tag}).status_code == 304


def test_the_commit_decides_what_is_public_and_what_is_kept(site, load, folder, files_of, get, cli, tmp_path):
    with zipfile.ZipFile(tmp_path / "tapes.zip", "w") as archive:
        archive.write(record(folder / "a.wav"), "卷一/A.WAV")
    assert load(costume("A", 影像網址="a.wav"), media=tmp_path / "tapes.zip", dry_run=True).findings == []
    assert kept(site) == []

    load(costume("A", 影像網址="a.wav"), media=tmp_path / "tapes.zip")
    url = files_of("A", "lanyang")[0]["url"]
    load(costume("A", {SHARE: "否"}, 影像網址="a.wav"), costume("B", 影像網址=url))
    assert [get(url).status_code, get(url, Range="bytes=0-9").status_code] == [404, 404]

    load(costume("A", 影像網址="a.wav"))
    assert get(url).status_code == 200
    load(costume("A", 影像網址="a.wav"), media=record(folder / "a.wav", 1))
    assert get(url).status_code == 404
    assert cli("undo", "--yes").status == 0
    assert heard(get(url).data) == pytest.approx(2)

    Site(site).delete("lanyang", "A")
    assert (get(url).status_code, kept(site)) == (404, [])


def test_a_loose_name_never_takes_a_hidden_records_file(publish, folder, files_of):
    record(folder / "tape.wav")
    result = publish(A="TAPE.mp3", W={"image": "tape.wav", "status": "secret"})
    assert (causes(result)["A"], files_of("A")) == ("the file may be a hidden record's", [])


def test_a_held_records_files_are_gone_at_once_and_come_back(site, publish, folder, browse, cli):
    record(folder / "a.webm"), draw(folder / "b.jpg")
    publish(A="a.webm; b.jpg")
    client = browse()
    plain = client.get("/doc/album/A.json").json
    urls = [plain["media"][0]["url"], *plain["image"], *plain["thumbnail"]]

    def statuses(**headers):
        return [client.get(url, headers=headers, buffered=True).status_code for url in urls]

    assert statuses(Range="bytes=0-9") == [206] * 4
    assert cli("hold", "album", "A", "--reason", "The family objects").status == 0
    assert statuses() + statuses(Range="bytes=0-9") + statuses(**{"If-None-Match": "*"}) == [404] * 12
    assert client.get("/iiif/album/A/manifest.json").status_code == 410
    assert client.get("/iiif/album/collection.json").json["items"] == []

    assert causes(publish(B="A.mp4"))["B"] == "the file may be a hidden record's"
    Site(site).lift("album", "A")
    assert statuses() == [200] * 4
    Site(site).remove("album", yes=True)
    assert (statuses(), kept(site)) == ([404] * 4, [])


def test_a_recording_in_a_folder_that_says_private_waits(site, publish, folder, get):
    record(folder / "不公開/a.wav")
    publish(A="a.wav")
    (file,) = (site / "media").iterdir()
    assert get(f"/media/{file.name}").status_code == 404


def test_a_backup_holds_the_recordings(site, publish, folder, files_of, get, tmp_path):
    record(folder / "a.mp3")
    publish(A="a.mp3")
    url = files_of("A")[0]["url"]
    put(site / "media/.unfinished-1/copy", "what a load is writing")
    Site(tmp_path / "other").restore(Site(site).backup(tmp_path / "backup.zip"))
    with create_app(tmp_path / "other").test_client().get(url) as response:
        assert response.data == get(url).data
    assert kept(tmp_path / "other") == [".mp3"]


def test_the_facts_reach_every_format(site, publish, folder, get, tmp_path):
    record(folder / "a.wav")
    draw(folder / "b.jpg")
    far = "https://films.example.org/a.mp4?t=1"
    publish(A={"image": "a.wav; b.jpg"}, B=far)
    plain = get("/doc/album/A.json").json
    url = plain["media"][0]["url"]
    assert plain["media"] == [
        {"id": f"{BASE}id/album/A#recording-1", "url": url, "mediaType": "audio/wav", "duration": "PT2S"}
    ]
    assert [(file["url"], file["mediaType"]) for file in get("/doc/album/B.json").json["media"]] == [(far, "video/mp4")]
    plain["@context"] = get("/context/record-v1.jsonld").json["@context"]
    assert not graph_diff(
        Graph().parse(data=plain, format="json-ld"), Graph().parse(data=get("/doc/album/A.ttl").text)
    )[1]

    query = "SELECT * { <id/album/A> schema:associatedMedia [ schema:contentUrl ?a; "
    query += "schema:duration ?b; schema:encodingFormat ?c ] }"
    assert [term.text for term in Site(site).query(query).rows[0]] == [url, "PT2S", "audio/wav"]

    qdc = etree.fromstring(
        get("/oai?verb=GetRecord&metadataPrefix=oai_qdc&identifier=oai:duizhao.localhost:album/A").data
    )
    terms = "{http://purl.org/dc/terms/}"
    found = [qdc.findtext(f".//{name}") for name in ("{*}isShownBy", f"{terms}extent", f"{terms}format")]
    assert found == [url, "PT2S", "audio/wav"]
    assert f'<{url}>; rel="item"; type="audio/wav"' in get("/doc/album/A.html").headers["Link"]


def test_dacatalog_delivers_recordings_and_takes_them_back(site, load, folder, tmp_path):
    record(folder / "a.wav")
    load(costume("A", 影像網址="a.wav"), costume("B", 影像網址="http://films.example.org/b.wmv"), media=folder)
    Site(site).export("dacatalog", out := tmp_path / "out")
    own, far = (etree.parse(out / f"lanyang_{key}.xml").find("AdminDesc/Multimedia") for key in "AB")
    assert (dict(own.attrib), heard((out / own.text).read_bytes())) == (
        {"type": "audio/wav", "duration": "PT2S"},
        pytest.approx(2),
    )
    assert (dict(far.attrib), far.text) == ({}, "http://films.example.org/b.wmv")

    load(costume("A", {SHARE: "否"}, 影像網址="a.wav"))
    Site(site).export("dacatalog", out)
    assert [path.name for path in out.iterdir()] == ["lanyang_B.xml"]


def test_a_draft_links_the_columns_of_recordings(cli, folder, files_of, get, tmp_path):
    record(folder / "1.wav"), document(folder / "1.pdf"), draw(folder / "1.jpg")
    rows = [
        ["編號", "題名", "照片", "錄音檔", "逐字稿", "影片"],
        ["1", "歌", "1.jpg", "1.wav", "1.pdf", "https://example.org/1.mp4"],
    ]
    write(tmp_path / "songs.csv", rows, None)
    defaults = [word for name in ("subject", "publisher", "format", "rights") for word in ("--default", f"{name}=x")]
    assert cli("new", "songs", tmp_path / "songs.csv", *defaults).status == 0
    assert cli("load", "songs", tmp_path / "songs.csv", "--media", folder).status == 0
    assert [file["mediaType"] for file in files_of("1", "songs")] == ["audio/wav", "application/pdf", "video/mp4"]
    plain = get("/doc/songs/1.json").json
    assert (len(plain["image"]), plain["page"]) == (2, [])


def test_recordings_may_be_dropped_on_the_desk(site, folder, files_of):
    rows = [["1", "歌", "民謠", "a.wav"], ["2", "戲", "戲曲", "b.wmv"], ["3", "譜", "樂譜", "c.pdf"]]
    curator = desk.Curator(site)
    curator.begin({"a.csv": desk.csv(rows, ["編號", "題名", "主題", "數位檔"])}).edit(desk.DEFAULTS)
    files = [record(folder / "a.wav"), record(folder / "b.wmv"), document(folder / "c.pdf")]
    curator.open("/p/lanterns/publish").drop("照片", {file.name: file.read_bytes() for file in files})
    assert curator.open("/p/lanterns/map?at=1").page.xpath("//*[@id='preview']//img")
    curator.publish()
    assert [files_of(key, "lanterns")[0]["mediaType"] for key in "123"] == ["audio/wav", "video/mp4", "application/pdf"]


def test_a_file_that_is_not_loaded_has_a_thumbnail(site, folder):
    assert colour_of(Site(site).thumbnail_of(document(folder / "a.pdf"))) == "lime"
    assert Site(site).thumbnail_of(record(folder / "a.wav")) is None


def silence(path, size):
    """A WAV of that many bytes, which takes no room on most disks."""
    header = struct.pack(
        "<4sI8sIHHIIHH4sI", b"RIFF", size - 8, b"WAVEfmt ", 16, 1, 2, 48000, 192000, 4, 16, b"data", size - 44
    )
    with path.open("wb") as file:
        file.write(header)
        file.truncate(size)


def test_memory_stays_flat_and_a_killed_load_leaves_no_harm(site, load, folder, files_of, tmp_path):
    load(costume("A"))
    silence(folder / "long.wav", 600 << 20)
    command = [
        *DUIZHAO,
        "load",
        "lanyang",
        write(tmp_path / "in.csv", [costume("A", 影像網址="long.wav")]),
        "--media",
        folder,
    ]
    with subprocess.Popen(command) as process:
        wait_for(lambda: list(site.glob("media/*/copy")))
        process.kill()
    assert files_of("A", "lanyang") == []

    most = 0
    with psutil.Popen(command) as process:
        while process.poll() is None:
            most = max(most, process.memory_info().rss)
    assert (process.returncode, kept(site)) == (0, [".wav"])
    assert most < 300 << 20
    Site(site).delete("lanyang", "A")
