"""Catalogues that others published, drafted with nothing but defaults.

Twenty records of each are compared with the cells that a librarian would choose, which are read here without duizhao.
The choice of cells is model-labelled.
"""

import csv
import json
import re
import zipfile

import openpyxl
import pytest
from lxml import etree
from support.drafts import DEFAULTS, judged, rdf
from support.outside import shared
from support.samples import put

from duizhao import Choices, Site
from duizhao.values.dates import interpret


def rows_of(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return [{name: cell.strip() for name, cell in row.items()} for row in csv.DictReader(file)]


def parts(text, marks):
    return list(dict.fromkeys(filter(None, map(str.strip, re.split(marks, text or "")))))


def colby(path):
    for row in rows_of(path):
        yield row["Accession_num"], {
            "title": [row["Title"]], "creator": [row["Artist"]], "contributor": [row["Printer"]],
            "date": [row["Year_Made"]], "format": [row["Media"], row["Dimensions"]],
        }  # fmt: skip


def collection_builder(path):
    for row in rows_of(path):
        if row["title"]:
            yield row["objectid"], {
                **{name: parts(row[name], ";") for name in ("creator", "subject", "type")},
                **{name: [row[name]] for name in ("title", "description", "date", "format", "source", "language")},
                "coverage": parts(row["location"], ";"), "rights": [row["rights"], row["rightsstatement"]],
            }  # fmt: skip


def mplus(objects, constituents):
    names = {int(row["id"]): row["name"] for row in rows_of(constituents)}
    for row in rows_of(objects):
        yield row["objectNumber"], {
            "title": [row["title"], row["titleTC"]], "date": [row["displayDate"]],
            "creator": [names.get(number) for number in json.loads(row["constituents"])],
            "subject": json.loads(row["category"]) + json.loads(row["categoryTC"]), "type": json.loads(row["category"]),
            "format": [row[name] for name in ("medium", "mediumTC", "dimension", "dimensionTC")],
        }  # fmt: skip


def tate(path):
    def leaves(node):
        return [name for child in node["children"] for name in leaves(child)] if "children" in node else [node["name"]]

    with zipfile.ZipFile(path) as archive:
        works = [json.loads(archive.read(name)) for name in archive.namelist() if name.endswith(".json")]
    for work in works:
        yield work["acno"], {
            "title": [work["title"]], "creator": [work["all_artists"]], "date": [work["dateText"]],
            "subject": leaves(work["subjects"]) if "subjects" in work else [], "type": [work["classification"]],
            "format": [work["medium"], work["dimensions"]],
        }  # fmt: skip


def amon_carter_objects(path):
    for record in etree.parse(path).getroot().iterfind("tuple"):

        def cell(name, record=record):
            return "\n".join(record.xpath("*[@name=$name]//text()", name=name)).strip()

        yield cell("TitAccessionNo"), {
            "title": [cell("TitMainTitle")], "date": parts(cell("CreDateCreated_tab"), "\n"),
            "type": [cell("MedObjectType")], "format": [cell("MedMedium"), cell("MedFormat")],
            "rights": [cell("RefCopyright_tab")],
        }  # fmt: skip


def amon_carter_media(path):
    """The workbook has no title. Ids that it stores as numbers collide, so those that are text are compared."""
    book = openpyxl.load_workbook(path, read_only=True)
    header, *rows = book.active.iter_rows(values_only=True)
    book.close()
    for row in (dict(zip(header, cells, strict=False)) for cells in rows):
        if isinstance(row["AccessionNo"], str):
            yield row["AccessionNo"], {"rights": [] if row["Copyright"] == "NULL" else [row["Copyright"]]}


def tcmb(path):
    for line in path.read_text("utf-8").splitlines():
        record = json.loads(line)
        cells = {name: (text or "").strip() for name, text in record["CustomColumns"].items()}
        subjects = parts(cells["Keyword_Subject_1"], " / ") + parts(cells.get("Keywords"), " / |、")
        yield str(record["Id"]), {
            "title": [record["Title"].strip()], "subject": subjects, "type": [cells.get("mediaType")],
            "creator": [name for name in parts(cells.get("Creator"), "[、；;]") if name != "不詳"],
            "rights": parts(cells["Keyword_Rights_2"], " / "),
            "publisher": [cells.get("publisher") or cells.get("createOrgName")],
            "date": parts(cells.get("dates") or cells.get("startDate"), "\n"),
        }  # fmt: skip


#: The files → their oracle, how many keys are published and rejected, and the elements that the oracle leaves out.
CATALOGUES = {
    "colby/colby_data.csv": (colby, 1952, 0, ()),
    "collectionbuilder/demo-compoundobjects-metadata.csv": (collection_builder, 32, 2, ()),
    "mplus/objects_sigg_collection.csv mplus/constituents.csv": (mplus, 1444, 0, ()),
    "tate/artworks.zip": (tate, 131, 0, ()),
    "amon-carter/acm-objects7.xml": (amon_carter_objects, 334, 0, ()),
    "amon-carter/ACMAA_Media_data_final.xlsx": (amon_carter_media, 3007, 33, ()),
    "tcmb/records.jsonl": (tcmb, 995, 0, ("description", "contributor", "format", "language", "coverage", "source")),
}


def comparable(dc):
    """Each element's values as a set, with dates in the form that dc:date gives them."""
    found = {element: {value.strip().replace("\r", "") for value in values if value} for element, values in dc.items()}
    found["date"] = {interpret(value, "").text for value in found.get("date", ())}
    return {element: values for element, values in found.items() if values}


@pytest.mark.parametrize("names", CATALOGUES, ids=lambda names: CATALOGUES[names][0].__name__)
@pytest.mark.slow
def test_twenty_records_are_right(site, names):
    oracle, published, rejected, unchecked = CATALOGUES[names]
    files = [shared(f"real/{name}") for name in names.split()]
    titled = {"title": "-"} if oracle is amon_carter_media else {}
    Site(site).new("p", files, Choices(default=DEFAULTS | titled))
    records = judged(site, *files)
    fates = [record if isinstance(record, str) else "published" for record in records.values()]
    assert (fates.count("published"), fates.count("rejected")) == (published, rejected)

    expected = list(oracle(*files))
    for key, wanted in expected[:: len(expected) // 20][:20]:
        made = {element: values for element, values in records[key].items() if element not in unchecked}
        assert comparable(made) == comparable({"identifier": [key], **wanted})


@pytest.mark.slow
def test_the_memory_banks_quirks(site, tmp_path):
    path = shared("real/tcmb/records.jsonl")
    Site(site).new("p", path, Choices(default=DEFAULTS))
    lines = path.read_text("utf-8").splitlines()

    def first_with(text):
        line = next(line for line in lines if text in json.dumps(json.loads(line), ensure_ascii=False))
        one = put(tmp_path / "one.jsonl", f"{line}\n")
        return next(iter(judged(site, one).values())), rdf(site, one)

    assert first_with('"CC BY / CC BY"')[0]["rights"] == ["CC BY"]
    assert {"蔡明志", "林立晨"} <= set(first_with("蔡明志/ 林立晨")[0]["contributor"])
    assert "locationCreated" not in first_with('"place": "白石埤"')[1]
    for kind in ("有形文物", "報紙", "底片"):
        assert "/dcmitype/" in first_with(f'"mediaType": "{kind}"')[1]
