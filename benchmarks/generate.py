"""Seeded records in the layout of two bundled projects. All text is made up; one record in 100 is invalid."""

from __future__ import annotations

import csv
import random
import re
from collections.abc import Iterator
from itertools import accumulate, cycle
from pathlib import Path

import xlsxwriter

from duizhao.model import Column, pack_layout
from duizhao.project import Project

MAPPINGS = Path(__file__).parent.parent / "mappings"


class Text:
    """Two-character words of common hanzi, drawn by Zipf's law, so that searches meet rare and common ones."""

    def __init__(self, seed: int) -> None:
        self.random = random.Random(seed)
        hanzi = [bytes([lead, trail]).decode("big5") for lead in range(0xA5, 0xB9) for trail in range(0xA1, 0xFF)]
        self.vocabulary = list(dict.fromkeys("".join(self.random.sample(hanzi, 2)) for _ in range(20_000)))
        self._weights = list(accumulate(1 / rank for rank in range(1, len(self.vocabulary) + 1)))

    def words(self, count: int) -> list[str]:
        return self.random.choices(self.vocabulary, cum_weights=self._weights, k=count)

    def prose(self, clauses: int) -> str:
        return "，".join("".join(self.words(self.random.randint(3, 7))) for _ in range(clauses)) + "。"

    def names(self, kind: str, among: int, most: int = 1) -> list[str]:
        return [f"{kind}{n:04}" for n in self.random.sample(range(among), self.random.randint(1, most))]

    def date(self) -> tuple[int, int, int]:
        return self.random.randint(1960, 2015), self.random.randint(1, 12), self.random.randint(1, 28)


def is_invalid(number: int) -> bool:
    return number % 100 == 37


def valid(count: int) -> int:
    return count - sum(map(is_invalid, range(count)))


def key(project: str, number: int) -> str:
    return f"DA{1990 + number % 25}-{number:07}-cu" if project == "lanyang" else f"TP{number:07}-098-tivb"


def _lanyang(text: Text, number: int, row: list[str]) -> None:
    code, name, role = key("lanyang", number), "".join(text.words(2)), text.words(1)[0]
    designers = text.names("設計者", 2000, 2)
    row[0], row[5], row[6], row[7] = str(number), code, name, "" if is_invalid(number) else role
    row[8], row[10], row[11] = text.names("攝影者", 300)[0], text.names("場地", 500)[0], "、".join(designers)
    row[9] = "'".join([*text.words(2), role, designers[0]])
    row[15], row[16] = f"http://example.org/images/{code}.jpg", f"http://example.org/detail?id={number}&type=costumes"
    row[17], row[18] = "{}-{}-{}".format(*text.date()), f"「{name}」{text.prose(text.random.randint(1, 3))}"


def _shanhai(text: Text, number: int, row: list[str]) -> None:
    row[0] = "" if is_invalid(number) else f"{''.join(text.words(5))} {number}"
    row[1] = text.names("系列", 400)[0]
    row[3], row[5] = "\n".join(text.names("策劃者", 3000, 3)), "\n".join(text.names("單位", 500, 2))
    row[9], row[10] = "、".join(text.words(8)), "\n".join(text.random.sample(["文學", "藝術", "音樂", "舞蹈"], 2))
    row[11], row[16] = f"{text.prose(3)}\n{text.prose(2)}", text.prose(2)
    row[17], row[18] = "{}-{:02}-{:02}".format(*text.date()), text.random.choice(["錄音類（Audio）", "影像類（Video）"])
    row[19] = f"{text.random.randrange(3):02}:{text.random.randrange(60):02}:{text.random.randrange(60):02}"
    row[22], row[23], row[24] = f"1卷，TAPE，TP{number}", key("shanhai", number), f"TP{number}"


def rows(project: str, count: int, seed: int, edited: bool = False) -> Iterator[list[str]]:
    """The header, then records. With `edited`, one in 100 has another description."""
    with (MAPPINGS / project / "examples" / "records.csv").open(encoding="utf-8", newline="") as file:
        header, model, *_ = csv.reader(file)
    yield header
    text = Text(seed)
    for number in range(count):
        row = list(model)
        (_lanyang if project == "lanyang" else _shanhai)(text, number, row)
        if edited and number % 100 == 5:
            row[18 if project == "lanyang" else 11] += "（修訂）"
        yield row


def write(path: Path, project: str, count: int, seed: int, edited: bool = False) -> Path:
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows(rows(project, count, seed, edited))
    return path


def write_workbook(path: Path, project: str, count: int, seed: int) -> Path:
    """Write the same records as Excel would keep them: texts as shared strings, and whole numbers as numbers."""
    with xlsxwriter.Workbook(path, {"strings_to_urls": False}) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(rows(project, count, seed)):
            sheet.write_row(number, 0, [int(cell) if cell.isdecimal() and cell[0] != "0" else cell for cell in row])
    return path


def write_copies(path: Path, project: str, count: int) -> Path:
    """Write a bundled project's example records over and over, each time with a key of its own."""
    with (MAPPINGS / project / "examples" / "records.csv").open(encoding="utf-8", newline="") as file:
        header, *examples = csv.reader(file)
    rules = Project.find(project, None)
    binding = rules.headers.bind(pack_layout([Column((name,)) for name in header]))
    position = binding.positions[rules.definition.key[0]][0]

    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(header)
        for number, row in zip(range(count), cycle(examples)):
            numbered = re.sub(r"(?=\.\w+$)|$", f"-{number}", row[position], count=1)  # before any extension
            writer.writerow([*row[:position], numbered, *row[position + 1 :]])
    return path
