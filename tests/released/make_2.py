"""Made site-2.zip and answers-2.json.gz. They are a record of the past: never remake them with later code.

With the `src` of commit 5817151 and this `tests` folder on the Python path: `python -m released.make_2`.
"""

import gzip
import json
import os
import subprocess
import sys
import tempfile
import zipfile
from contextlib import redirect_stdout
from io import StringIO
from itertools import count
from pathlib import Path
from types import SimpleNamespace

from support.photos import draw
from support.provider import providing

import duizhao
from duizhao.cli import cli, run
from duizhao.site import writer
from released import observe, observe_2

HERE = Path(__file__).resolve().parent
DEFAULTS = [f"--default={element}=Museum" for element in ("subject", "publisher", "format", "rights")]
HEADER = "id,title,maker_id,image,備註,public\n"
#: The release published the remark on 004, which a later one would ask about.
SOURCES = {
    "objects-1.csv": f"""{HEADER}001,紙傘,m1,001.jpg,,yes
002,竹籃,m2,002.jpg,,yes
003,木屐,m3,,,yes
004,燈籠,m1,,暫不對外,yes
005,SECRET 面具,m3,005.jpg,,no
006,陀螺,m2,,,yes
007,蓑衣,m3,,,yes
""",
    "objects-2.csv": f"""{HEADER}001,油紙傘,m1,001.jpg,,yes
003,木屐,m3,,,no
008,風箏,m1,,,yes
,SECRET 無號,m1,,,yes
""",
    "makers.csv": "maker_id,name,phone\nm1,陳阿土,SECRET 0912-345-678\nm2,陳阿圡,SECRET 0922-345-678\nm3,林美,\n",
    "papers.xml": """<ead xmlns="urn:isbn:1-931666-22-9"><eadheader><eadid>F1</eadid></eadheader>
<archdesc level="fonds"><did><unitid>F1</unitid><unittitle>Family papers</unittitle></did><dsc>
<c id="S1" level="series"><did><unittitle>Letters</unittitle></did>
<c id="I1" level="item"><did><unittitle>A letter</unittitle><unitdate>1935</unitdate></did></c></c>
<c id="S2" level="series" audience="internal"><did><unittitle>SECRET accounts</unittitle></did>
<c id="I2" level="item"><did><unittitle>SECRET bill</unittitle></did></c></c>
</dsc></archdesc></ead>""",
}


def command(*arguments):
    with redirect_stdout(StringIO()) as out:
        assert run(list(arguments)) < 2, arguments
    return out.getvalue()


def make_site():
    for name, colour in {"001": "red", "002": "blue", "005": "lime"}.items():
        draw(Path(f"sources/scans/{name}.jpg"), colour)
    for name, text in SOURCES.items():
        Path("sources", name).write_text(text, encoding="utf-8")

    hours = count(1735732800, 3600)  # from 2025-01-01T12:00:00Z
    writer.time = SimpleNamespace(time=lambda: next(hours))
    command("init", "--base-url", observe.BASE)
    command("new", "objects", "sources/objects-1.csv", "sources/makers.csv", "--map=creator=name", *DEFAULTS)
    command("load", "objects", "sources/objects-1.csv", "sources/makers.csv", "--media", "sources/scans")
    command("new", "papers", "sources/papers.xml", *DEFAULTS)
    command("load", "papers", "sources/papers.xml")
    with providing() as provider:
        command("harvest", "kites", provider.url)
        provider.change("5", None)
        command("harvest", "kites")
    command("names", "--merge", "陳阿土", "陳阿圡")
    command("delete", "objects", "007")
    command("load", "objects", "sources/objects-2.csv")


def pack():
    with zipfile.ZipFile(HERE / "site-2.zip", "w", zipfile.ZIP_DEFLATED, compresslevel=9) as archive:
        for path in sorted(Path().rglob("*")):
            if path.is_file() and not path.name.startswith("LOG"):  # RocksDB's logs name this machine's folders
                data = path.read_bytes()
                assert os.fsencode(Path.cwd()) not in data, path
                archive.writestr(zipfile.ZipInfo(path.as_posix()), data, zipfile.ZIP_DEFLATED)


def ask():
    app = duizhao.create_app("site")
    answers = {name: question(app.test_client()) for name, question in observe_2.SERVED.items()}
    app.extensions["duizhao"].close()
    answers["listings"] = observe_2.listings(command)
    answers["signatures"] = observe.signatures()
    answers["results"] = observe_2.results(duizhao.Site("site"))
    answers["flags"] = {
        name: observe.flags(
            subprocess.check_output([sys.executable, "-m", "duizhao", *name.split(), "--help"], encoding="utf-8")
        )
        for name in ["", *cli.commands]
    }
    text = json.dumps(answers, ensure_ascii=False, indent=1)
    (HERE / "answers-2.json.gz").write_bytes(gzip.compress(text.encode(), mtime=0))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        make_site()
        pack()
        ask()
        os.chdir(HERE)
