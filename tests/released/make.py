"""Made site.zip and answers.json.gz. They are a record of the past: never remake them with later code.

In a checkout of commit 22c9679: `python PATH/TO/make.py`.
"""

import csv
import gzip
import json
import os
import shutil
import subprocess
import sys
import tempfile
import zipfile
from itertools import count
from pathlib import Path
from types import SimpleNamespace

import observe

import duizhao
from duizhao.cli import cli
from duizhao.site import writer

HERE, RELEASE = Path(__file__).resolve().parent, Path.cwd()
PROJECTS = ("folklore", "litienlu", "shanhai", "utheatre")
ODD_KEYS = ["a(1):b,c+d", "box/7", "戲服 甲", "in\u200cvisible", "..", "100%#?"]
SHARE, SHARE_IMAGE = "後設資料匯入聯合目錄(是/否)", "數位化檔案匯入聯合目錄(是/否)"


def write_sources():
    Path("sources").mkdir()
    shutil.copy(RELEASE / "docs/lanterns.csv", "sources")
    for project in PROJECTS:
        shutil.copy(RELEASE / "mappings" / project / "examples/records.csv", f"sources/{project}.csv")
    with (RELEASE / "mappings/lanyang/examples/records.csv").open(encoding="utf-8", newline="") as file:
        examples = list(csv.DictReader(file))

    def costume(key, **changes):
        return examples[0] | {"典藏品代碼": key, "序號": "SECRET serial"} | changes

    def write(name, rows, *more_columns):
        with Path("sources", name).open("w", encoding="utf-8", newline="") as file:
            out = csv.DictWriter(file, [*examples[0], *more_columns])
            out.writeheader()
            out.writerows(rows)

    hidden_image = costume("no-image", 影像網址="http://images.example.org/SECRET.jpg", **{SHARE_IMAGE: "否"})
    write("lanyang.csv", [*examples, *map(costume, ODD_KEYS), hidden_image])
    write("lanyang-1.csv", map(costume, ["kept", "clash", "deleted", "withdrawn", "changed"]))
    second = [
        costume("kept", role="", 典藏品描述="SECRET draft"),
        costume("clash", role="SECRET one"),
        costume("clash", role="SECRET two"),
        costume("", role="SECRET keyless"),
        costume("never-valid", role="", 典藏品描述="SECRET draft"),
        costume("withheld", role="SECRET role", **{SHARE: "否"}),
        costume("withdrawn", **{SHARE: "否"}),
        costume("changed", role="鷸"),
    ]
    write("lanyang-2.csv", second, "an unknown column")
    write("later.csv", [costume("later"), costume("in\u200cvisible", role="改過")])  # for the tests to load


def make_site():
    days = count(1704110400, 86400)  # a commit a day from 2024-01-01T12:00:00Z
    writer.time = SimpleNamespace(time=lambda: next(days))
    site = duizhao.Site("site")
    site.init(observe.BASE)
    settings = Path("site/site.toml")
    settings.write_text(settings.read_text("utf-8").replace("oai_page_size = 200", "oai_page_size = 5"), "utf-8")
    Path("site/authorities.ttl").write_text(
        "@prefix skos: <http://www.w3.org/2004/02/skos/core#> .\n"
        "<name/龐元鴻> skos:closeMatch <https://authority.example.org/1234> .\n",
        "utf-8",
    )
    choices = duizhao.Choices(default={"publisher": "燈籠館", "rights": "CC BY 4.0"}, private=["庫房位置"])
    site.new("lanterns", "sources/lanterns.csv", choices)

    site.load("lanyang", ["sources/lanyang.csv", "sources/lanyang-1.csv"])
    for project in (*PROJECTS, "lanterns"):
        site.load(project, f"sources/{project}.csv")
    site.load("lanyang", "sources/lanyang-2.csv")
    site.delete("lanyang", "deleted")


def pack():
    with zipfile.ZipFile(HERE / "site.zip", "w", zipfile.ZIP_DEFLATED, compresslevel=9) as archive:
        for path in sorted(Path().rglob("*")):
            if path.is_file() and not path.name.startswith("LOG"):  # RocksDB's logs name this machine's folders
                data = path.read_bytes()
                assert not any(os.fsencode(folder) in data for folder in (Path.cwd(), RELEASE)), path
                archive.writestr(zipfile.ZipInfo(path.as_posix()), data, zipfile.ZIP_DEFLATED)


def ask():
    app = duizhao.create_app("site")
    answers = {name: question(app.test_client()) for name, question in observe.SERVED.items()}
    app.extensions["duizhao"].pool.close()
    answers |= {name: question(duizhao.Site("site")) for name, question in observe.CURATED.items()}
    answers["signatures"] = observe.signatures()
    answers["flags"] = {
        command: observe.flags(
            subprocess.check_output([sys.executable, "-m", "duizhao", *command.split(), "--help"], encoding="utf-8")
        )
        for command in ["", *cli.commands]
    }
    text = json.dumps(answers, ensure_ascii=False, indent=1)
    (HERE / "answers.json.gz").write_bytes(gzip.compress(text.encode(), mtime=0))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        write_sources()
        make_site()
        pack()
        ask()
        os.chdir(RELEASE)
