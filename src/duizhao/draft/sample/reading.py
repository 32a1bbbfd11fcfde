"""Reading sample files into a profile, and noticing when one is a second table that the records refer to."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path, PurePath

from duizhao.draft.fields import as_list
from duizhao.draft.files.readback import read_plan
from duizhao.draft.guess.headers import best_rank
from duizhao.draft.sample.profile import ColumnProfile, Join, Profile, Table
from duizhao.draft.words import words
from duizhao.errors import DuizhaoError, at
from duizhao.messages import Message
from duizhao.project.files import standard_crosswalks
from duizhao.project.headers import normal
from duizhao.readers import ReadOptions, Source, open_sources, read
from duizhao.values.splitting import SEPARATORS, Splitter
from duizhao.values.text import has_word, spaced

#: More files than this are one collection's records, and not the tables of a database.
_MOST_TABLES = 12
#: What may part the ids in one cell. A slash is often part of an id.
ID_MARKS = tuple(mark for mark in SEPARATORS if mark not in ("/", "／"))
_ID_LISTS = Splitter(ID_MARKS, arrays=True)


def profile_files(paths: Iterable[Path], options: ReadOptions) -> Profile:
    """Raises DuizhaoError if a file cannot be read, or if there are no records."""
    paths = list(paths)
    with open_sources(paths, options) as sources:
        tables = _read_tables(sources)
        if inherited := _inherited(sources[0]):
            for source in sources:
                source.options = replace(source.options, inherit=inherited)
            tables = _read_tables(sources)
    if not tables:
        raise DuizhaoError(at(sources[0].given, Message("drafts.no-records")))

    records, *others = sorted(tables, key=_likeness_to_records, reverse=True)
    profile = Profile(records, file=sources[0].given, standard=sources[0].standard)
    for other in others:
        if join := _find_join(records, other):
            profile.joins.append(join)
            for column in other.columns:
                column.table = other.name
        else:
            records.absorb(other)

    profile.given = {name: list(v) if isinstance(v, tuple) else v for name, v in vars(options).items() if v}
    profile.options = options
    profile.paths = paths if all(path.is_file() or path.is_dir() for path in paths) else []
    profile.detected = _agreed(sources)
    profile.warnings = [warning for source in sources for warning in source.warnings]
    return profile


def _inherited(source: Source) -> tuple[str, ...]:
    """Return what a standard's crosswalk has nested records take from their ancestors.

    Only reading shows the standard.
    """
    if not source.standard:
        return ()
    return tuple(as_list(read_plan(None, standard_crosswalks()[source.standard]).source.get("inherit")))


def _read_tables(sources: list[Source]) -> list[Table]:
    """Files with much the same columns are one table."""
    tables: list[Table] = []
    for source in sources:
        table = Table(_table_name(source, tables))
        for row in read(source):
            table.add(row)
        for column in source.hidden_columns:
            if column.path:
                table.profile_of(column).hidden = True
        for column, term in source.found.second_header.items():
            table.profile_of(column).term = term
        if not table.rows or not table.columns:
            continue

        is_one_table = len(sources) > _MOST_TABLES or source.standard
        same = [known for known in tables if is_one_table or _are_alike(known, table)]
        if same:
            same[0].absorb(table)
        else:
            tables.append(table)
    return tables


def _table_name(source: Source, others: list[Table]) -> str:
    name = re.sub(r"\W+", "_", source.sheet or PurePath(source.name).name.partition(".")[0]).strip("_") or "table"
    return f"{name}_{len(others) + 1}" if any(other.name == name for other in others) else name


def _are_alike(first: Table, second: Table) -> bool:
    ours, theirs = ({normal(column.name) for column in table.columns} for table in (first, second))
    return len(ours & theirs) >= 0.6 * len(ours | theirs)


def _likeness_to_records(table: Table) -> tuple[bool, int]:
    return _has_title(table), len(table.columns)


def _has_title(table: Table) -> bool:
    ranks = (best_rank(column, "title") for column in table.columns)
    return any(rank and rank.is_name for rank in ranks)


def _agreed(sources: list[Source]) -> dict[str, str]:
    """Return what was detected alike in all the files."""
    first = sources[0].detected
    return {name: v for name, v in first.items() if v and all(s.detected.get(name, v) == v for s in sources)}


def _find_join(records: Table, other: Table) -> Join | None:
    """Return the pair of columns whose names suggest a reference, and whose values bear it out best."""
    best, best_share = None, 0.5
    for id_column in filter(_is_id, other.columns):
        for on in records.columns:
            if _may_refer(on, other, id_column) and (share := _shared(on, id_column)) > best_share:
                best, best_share = Join(other, id_column, on, _referred(on)), share
    return best


def _is_id(column: ColumnProfile) -> bool:
    return bool(column.values) and has_word(spaced(column.name), words("identifier").words)


def _referred(on: ColumnProfile) -> str:
    """Return what a column of ids refers to: `maker` for `maker_id`, and nothing for the records' own id."""
    rank = best_rank(on, "identifier")
    return "" if rank and rank.is_name else re.sub(r"(?i)[_ ]?(ids?|編號|代碼|代號)$", "", on.path[-1])


def _may_refer(on: ColumnProfile, table: Table, id_column: ColumnProfile) -> bool:
    """Return whether names suggest that a column of the records holds another table's ids.

    Small numbers agree by chance.
    """
    referred = _referred(on)
    if not referred:
        return _is_id(on) and _adds_to_records(table, id_column)

    first_id = next(filter(_is_id, table.columns))
    if id_column is not first_id or len(id_column.values) < id_column.values.total():
        return False

    stem = normal(referred).removesuffix("s")
    names_people = _is_id(on) and has_word(spaced(referred), words("elsewhere").words)
    return names_people or stem in normal(table.name) or stem in normal(id_column.name)


def _adds_to_records(table: Table, id_column: ColumnProfile) -> bool:
    """Return whether a table says more about the records, as one of their images or keywords does."""
    has_own_id = normal(id_column.name) in ("id", "編號")
    has_names = any(best_rank(column, "title") for column in table.columns)
    return bool(best_rank(id_column, "identifier")) and not _has_title(table) and not (has_own_id and has_names)


def ids_in(cells: Iterable[str]) -> set[str]:
    return {part for cell in cells for part in _ID_LISTS.split(cell)}


def _shared(on: ColumnProfile, id_column: ColumnProfile) -> float:
    """Return the part of one column's ids that the other has."""
    wanted = ids_in(on.values)
    return len(wanted & id_column.values.keys()) / (min(len(wanted), len(id_column.values)) or 1)
