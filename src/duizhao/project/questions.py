"""Curators' questions: the .rq files in queries/, bundled or the site's own."""

from pathlib import Path
from typing import NamedTuple

from duizhao.project.files import find
from duizhao.project.tomlfile import read_text
from duizhao.rdf.sparql import opening_comment


class SavedQuery(NamedTuple):
    name: str
    summary: str
    summary_zh: str
    text: str


def saved_queries(site: Path) -> dict[str, SavedQuery]:
    texts = {path.stem: read_text(path) for path in find(site, "queries/*.rq").values()}
    return {name: SavedQuery(name, *opening_comment(text), text) for name, text in sorted(texts.items())}
