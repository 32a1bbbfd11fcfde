"""What the readers make of files, with no project."""

from pathlib import Path
from types import SimpleNamespace

from duizhao.model import unpack_layout
from duizhao.readers import ReadOptions, open_sources, read
from duizhao.values.text import clean


def opened(*paths, **options):
    """The sources, their rows, and each row as a list of `column=text` for its filled cells."""
    with open_sources(map(Path, paths), ReadOptions(**options)) as sources:
        rows = [row for source in sources for row in read(source)]

    def filled(row):
        cells = zip(unpack_layout(row.layout), map(clean, row.values), strict=True)
        return [f"{column.name}={text}" for column, text in cells if text]

    warnings = [warning for source in sources for warning in source.warnings]
    return SimpleNamespace(sources=sources, rows=rows, cells=list(map(filled, rows)), warnings=warnings)
