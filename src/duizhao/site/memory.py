"""What a site remembers of a project besides its files: its precedents, its holds, and how its keys were spelt."""

from __future__ import annotations

import sqlite3
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from duizhao.errors import storage_errors
from duizhao.ledger import connection, holds, items, joins, projects
from duizhao.ledger.holds import Respelling
from duizhao.ledger.sources import Sources
from duizhao.messages import Message
from duizhao.model import Finding, Location, Record, folded_key
from duizhao.pipeline import privacy
from duizhao.pipeline.cells import Cells, key_of
from duizhao.pipeline.intake.records import Intake
from duizhao.pipeline.privacy import questions
from duizhao.pipeline.privacy.bars import Memory
from duizhao.pipeline.privacy.questions import Sign
from duizhao.project import Project
from duizhao.project.approvals import PRECEDENTS, value_digest
from duizhao.project.conditions import Condition
from duizhao.values.text import visible

#: A new column is judged by this many rows.
_JUDGED_ROWS = 5000


class Precedents:
    """Gathers what a load lets through without a question, for the next load to be compared with."""

    def __init__(self, project: Project) -> None:
        self._project = project
        self._digests = {questions.LOADED}
        #: A column → the digests of the values that it has passed with.
        self._states: dict[str, set[str]] = defaultdict(set)

    def add_values(self, signs: Iterable[Sign]) -> None:
        for sign in signs:
            if not sign.tentative:
                self._digests.add(sign.digest)
            elif len(self._states[sign.column]) <= questions.MOST_STATES:
                self._states[sign.column].add(sign.digest)

    def add_columns(self, layouts: Iterable[str], in_question: Iterable[str] = ()) -> None:
        """Note the columns that a load has had. One that has raised a question stays new until it is answered."""
        project, asked = self._project, set(in_question)
        for layout in layouts:
            names, states = questions.columns_in(project, layout)
            self._digests.update(questions.seen(name) for name in names if name not in asked)
            for name in states:
                self._states.setdefault(name, set())

    def added_to(self, project: Project) -> Project:
        digests = self._digests | project.approvals.precedents
        for column, values in self._states.items():
            if questions.has_any_value(column) not in digests:
                is_free = len(values) > questions.MOST_STATES
                digests |= {questions.has_any_value(column)} if is_free else {questions.has_states(column), *values}
        return project.with_file(PRECEDENTS, "\n".join(sorted(digests)))


def with_precedents(db: sqlite3.Connection, project: Project) -> Project:
    """Return the project with the precedents of its earlier loads.

    A release before format 3 kept none. All that such a release has published is taken as approved.
    """
    stored = projects.find(db, project.name)
    if stored is None:
        return project
    loaded = stored.compile(project.base)
    if not loaded.own_file(PRECEDENTS):
        precedents, layouts = Precedents(loaded), set()
        with closing(new_intake(db, loaded)) as intake:
            for row in Sources(db, project.name).every():
                record = intake.tables.join(row.record) if intake.tables else row.record
                cells = Cells(loaded, record)
                layouts.add(cells.layout)
                found = questions.signs_in(loaded, record, cells, ()) if row.fate != "withheld" else ()
                precedents.add_values(sign for sign in found if sign.tentative or row.fate == "published")
        precedents.add_columns(layouts)
        loaded = precedents.added_to(loaded)

    released = _released(Sources(db, project.name), loaded, project)
    return project.with_file(PRECEDENTS, "\n".join(sorted(loaded.approvals.precedents | released)))


def with_new_columns(intake: Intake) -> Project:
    """Return the intake's project with the precedents that its new columns earn, each judged as a whole."""
    project = intake.project
    known = project.approvals.precedents
    new = {name for name in intake.unknown_columns() if questions.seen(name) not in known}
    if not new or questions.LOADED not in known or project.definition.standard:
        return project

    values: dict[str, list[str]] = defaultdict(list)
    for record in intake.first_records(_JUDGED_ROWS):
        cells = Cells(project, record)
        for column, value in zip(cells.binding.columns, cells.values, strict=False):
            if column.name in new:
                values[column.name].append(value)
    earned = filter(None, (questions.judge_new(project, name, found) for name, found in values.items()))
    return project.with_file(PRECEDENTS, "\n".join(sorted(known.union(earned))))


def _released(sources: Sources, old: Project, new: Project) -> set[str]:
    """Return the digests of the stored values that a test hid before an edit changed or removed it.

    The edit approves them, and its own review names what it discloses.
    """
    kept = {(test.field, test.test, test.words, test.empty) for test in tests_of(new)}
    dropped = [test for test in tests_of(old) if (test.field, test.test, test.words, test.empty) not in kept]
    digests: set[str] = set()
    for row in sources.latest() if dropped else ():
        cells = Cells(old, row.record)
        for test in dropped:
            tested = old.definition.fields[test.field]
            if tested.name in new.definition.fields and not _still_asks(new, test):
                values = (value for value in cells.of(tested) or [""] if tested.hides(test, [value]))
                digests.update(value_digest(tested.column, value) for value in values)
    return digests


def tests_of(project: Project) -> list[Condition]:
    """Return every privacy test of a project, whether it withholds a record or hides a field."""
    return [*project.definition.withhold, *(guard for field in project.fields for guard in field.guards)]


def _still_asks(project: Project, dropped: Condition) -> bool:
    """Say whether a dropped test's field has another that asks, which would take an approval for an answer."""
    return any(test.field == dropped.field and test.ask for test in tests_of(project))


class SiteMemory(Memory):
    """The holds and the respelt keys of a project, as they stand in a ledger."""

    def __init__(self, db: sqlite3.Connection, project: str) -> None:
        self._db, self._project, self._sources = db, project, Sources(db, project)
        self._bars: dict[str, Finding] = {}
        for respelt in holds.respellings(db, project):
            if respelt.same is None:
                self._bars[respelt.key] = _question(respelt, respelt.key)
                if respelt.hides:
                    self._bars[respelt.earlier] = _question(respelt, respelt.earlier)
        for hold in holds.every(db, project):
            message = Message("review.held", record=hold.key, reason=hold.reason)
            self._bars[hold.key] = Finding("info", Message("review.held-cause"), message)

    def bar(self, record: Record) -> Finding | None:
        return self._bars.get(record.key)

    def rows(self, key: str) -> list[Record]:
        return [row.record for row in self._sources.of_keys([key]) if not row.kept]

    def was_deleted(self, key: str) -> bool:
        return holds.was_removed(self._db, self._project, key)


def _question(respelt: Respelling, key: str) -> Finding:
    likeness = f"{respelt.key} ≈ {respelt.earlier}"
    sign = Sign("key", "", likeness, respelt.key, text=likeness)
    return sign.as_finding(Record(key, Location(), "", b""))


def note_respellings(db: sqlite3.Connection, intake: Intake) -> None:
    """Remember each new key that looks like a stored or held one which the files lack, as 2 does beside 002."""
    project, sources = intake.project, Sources(db, intake.project.name)
    stored = {*sources.keys(), *holds.by_key(db, project.name)} - {""}
    if not stored:
        return

    arriving = set(intake.keys())
    known = {respelt.key: respelt for respelt in holds.respellings(db, project.name)}
    new = arriving - stored - known.keys()
    absent = {folded_key(key): key for key in sorted(stored - arriving - intake.deletions)} if new else {}
    found = [Respelling(key, earlier) for key in new if absent and (earlier := absent.get(folded_key(key)))]
    found += [known[key] for key in arriving & known.keys() if known[key].same is None]
    holds.note_respellings(db, project.name, (one._replace(hides=_hides(intake, one.key)) for one in found))


def _hides(intake: Intake, key: str) -> bool:
    """Say whether a key's new row hides anything, which its earlier spelling must then not go on showing."""
    for record in intake.rows_of(key):
        cells = Cells(intake.project, record)
        screening = privacy.screen(intake.project, record, cells)
        if screening.withheld or screening.hidden:
            return True
    return False


def carry_holds(db: sqlite3.Connection, project: Project) -> None:
    """Put each hold on the key that its record has under these rules too, in case an edit has changed the key."""
    held, sources = holds.by_key(db, project.name), Sources(db, project.name)
    for key, hold in held.items():
        now = {key_of(project, row.record.layout, row.record.values)[0] for row in sources.of_keys([key])}
        holds.place(
            db, (hold._replace(key=new) for new in now - held.keys() if new and folded_key(new) != folded_key(key))
        )


def new_intake(db: sqlite3.Connection | None, project: Project) -> Intake:
    """Return an intake that knows a site's second tables and holds, and spells each key as the site has it."""
    intake = Intake(project)
    if db is None:
        return intake

    intake.memory = SiteMemory(db, project.name)
    for name in project.definition.tables:
        for record in joins.rows(db, project.name, name):
            intake.tables.stored[name].setdefault(record.key, []).append(record)

    intake.spellings = {one.key: one.earlier for one in holds.respellings(db, project.name) if one.same}
    for key in items.keys_beyond_ascii(db, project.name):
        if visible(key) != key:  # a published key keeps its invisible characters, so that its IRI stays
            plain = items.status(db, project.name, visible(key))
            if not (plain and plain.live):
                intake.spellings.setdefault(visible(key), key)
    return intake


@contextmanager
def remembering(site: Path | None, project: Project) -> Iterator[Intake]:
    """Give an intake whose rows get the verdicts that a load into the site would give them. Nothing is stored."""
    if site is None or not connection.exists(site):
        with closing(Intake(project)) as intake:
            yield intake
        return

    with storage_errors(site), closing(connection.connect(site)) as db:
        db.begin_reading()
        with closing(new_intake(db, with_precedents(db, project))) as intake:
            yield intake
