"""The bundled examples, and variations on them."""

import csv
import io
import json
import shutil
from pathlib import Path

from lxml import etree

import duizhao

ROOT = Path(__file__).parent.parent.parent
PROJECTS = ("folklore", "lanyang", "litienlu", "shanhai", "utheatre")
BASE = "http://127.0.0.1:8000/"
CLAM, PORK = "DA2010-068-cu0101", "OP2009-101-cu0101"
SHARE = "後設資料匯入聯合目錄(是/否)"
#: The changes to a costume that property tests load, one after another.
VERSIONS = {
    "first": {},
    "second": {"role": "鷸", "designer": "甲、乙", "數位化日期": "1970年代"},
    "third": {"creator": "甲", "spatial": "", "keywords": "鷸'乙"},
    "invalid": {"role": ""},
    "withheld": {SHARE: "否"},
}


def examples(project, name="records.csv"):
    return ROOT / "mappings" / project / "examples" / name


def expected(project):
    return json.loads(examples(project, "expected.json").read_text(encoding="utf-8"))


def grid(project):
    with examples(project).open(encoding="utf-8", newline="") as file:
        return list(csv.reader(file))


def row(project, changes=(), number=0):
    """An example's cells, with some columns changed."""
    header, *rows = grid(project)
    for column, value in dict(changes).items():
        rows[number][header.index(column)] = value
    return rows[number]


def costume(key, changes=(), **more):
    """A Lanyang row with this key."""
    return row("lanyang", {"典藏品代碼": key, **dict(changes), **more})


def as_csv(rows, **dialect):
    text = io.StringIO()
    csv.writer(text, **dialect).writerows(rows)
    return text.getvalue()


def write(path, rows, project="lanyang"):
    """A CSV file of these rows, under the project's header if there is a project."""
    path.write_bytes(as_csv([*(grid(project)[:1] if project else []), *rows]).encode())
    return path


def flattened(element):
    """An oai_dc:dc element as a dictionary."""
    return {etree.QName(child).localname: child.text for child in element}


def joined(dc):
    return {element: "\n".join(values) for element, values in dc.items()}


def converted(project, path, site=None, **options):
    """Each record's flattened Dublin Core, and the result with its findings."""
    out = io.BytesIO()
    result = duizhao.convert(project, [path], out, site=site, options=duizhao.ReadOptions(**options))
    return [flattened(record) for record in etree.fromstring(out.getvalue())], result


def adopt(site, project):
    """Copy a bundled project into a site, to be changed there."""
    return shutil.copytree(ROOT / "mappings" / project, site / "mappings" / project)


def put(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8", newline="")
    return path


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    put(path, text.replace(old, new))
