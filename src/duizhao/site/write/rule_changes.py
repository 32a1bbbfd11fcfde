"""What an edit of a project's files does to stored records: what it hides or discloses, and which may stay published.

A record that an edit makes invalid keeps its publication, so that a slip in a rule deletes nothing, unless it shows
what the project no longer lets be public. pipeline/privacy/ says what that is, and this only looks for it in
the published document.
"""

from __future__ import annotations

from collections.abc import Iterable

from duizhao.errors import DuizhaoError
from duizhao.ledger.items import Item
from duizhao.ledger.sources import StoredRow
from duizhao.messages import Message
from duizhao.model import Location, Record
from duizhao.pipeline import privacy
from duizhao.pipeline.cells import Cells
from duizhao.pipeline.privacy import is_left_out
from duizhao.project import Project
from duizhao.project.definition import Field
from duizhao.rdf import ntriples
from duizhao.rdf.iris import record_iri


class Edit:
    """`old` is the project as it was last loaded, if it ever was."""

    def __init__(self, old: Project | None, new: Project) -> None:
        self.old, self.new = old or new, new
        self.is_edit = self.old.fingerprint != new.fingerprint
        #: Whether project.toml or approved.toml differs. No other file has a say in what is hidden.
        self.touches_privacy = _settings_of(self.old) != _settings_of(new)

    def withholds(self, record: Record) -> bool:
        """Say whether a row that is now withheld owes that to the edit, and not to what it says."""
        if not self.touches_privacy:
            return False
        before = privacy.screen(self.old, record, Cells(self.old, record))
        return not before.withheld or before.in_doubt

    def discloses(self, record: Record, stored: bool) -> tuple[bool, set[str]]:
        """Say whether the old files would have withheld a published row, and which of its columns they would hide.

        A `stored` row was loaded under the old files.
        """
        if not self.touches_privacy:
            return False, set()

        old_cells = Cells(self.old, record)
        before = privacy.screen(self.old, record, old_cells)
        # A new file may simply not suit the old settings, as when a column is renamed in both.
        was_withheld = bool(before.withheld or before.fault) and (stored or not before.in_doubt)

        was_hidden = set(privacy.hidden_positions(self.old, old_cells, before))
        was_read = {position for positions in old_cells.binding.positions.values() for position in positions}
        cells, columns = Cells(self.new, record), set()
        privacy.conceal(self.new, cells, privacy.screen(self.new, record, cells))
        for field in self.new.fields:
            filled = set(cells.filled(field))
            newly_read = filled - was_read and (stored or field.name not in self.old.definition.fields)
            if filled & was_hidden or newly_read:
                columns.add(cells.column(field))
        return was_withheld, columns


def check_stored_rows(edit: Edit, rows: Iterable[StoredRow]) -> None:
    """Refuse an edit that leaves a privacy test without its column in rows that no file is replacing."""
    new_tests = _newly_tested(edit)
    if not new_tests:
        return

    # XML and JSON leave empty fields out, so there a column need only stand in some record of the file.
    found: set[tuple[str, Field]] = set()
    lacking: dict[tuple[str, Field], Location] = {}
    for row in rows:
        cells, place = Cells(edit.new, row.record), row.record.place
        if edit.old.has_nested_records:  # as they were read, they inherited only the fields that were tested then
            raise DuizhaoError(Message("site.nested-untestable", project=edit.new.name, file=place.file))

        present = set(cells.binding.positions)
        found.update((place.file, field) for field in new_tests if field in present)
        for field in privacy.needed_fields(edit.new, present):
            if field in new_tests and field not in present:
                if not is_left_out(cells, field) or _lost_its_value(edit, row.record, field):
                    raise _no_column(edit, field, place)
                lacking.setdefault((place.file, field), place)

    for (file, field), place in lacking.items():
        if (file, field) not in found:
            raise _no_column(edit, field, place)


def _newly_tested(edit: Edit) -> set[Field]:
    """Return the tested fields that the stored rows were not checked for when they were loaded."""
    checked = [{field.column, *field.aliases} for field in privacy.tested_fields(edit.old)]
    return {
        field
        for field in privacy.tested_fields(edit.new)
        if not any(names <= {field.column, *field.aliases} for names in checked)
    }


def _lost_its_value(edit: Edit, record: Record, field: Field) -> bool:
    before = edit.old.definition.fields.get(field.name)
    return bool(before and Cells(edit.old, record).filled(before))


def _no_column(edit: Edit, field: Field, place: Location) -> DuizhaoError:
    before = edit.old.definition.fields.get(field.name)
    if before and before.column != field.column:
        cure = Message("site.add-old-name", old=before.column, field=field.name)
    else:
        cure = Message("site.add-alias", field=field.name)
    return DuizhaoError(Message("site.untestable", project=edit.new.name, column=field.column, place=place, cure=cure))


def _settings_of(project: Project) -> list[str]:
    return [file.text for file in project.files if file.name.endswith(".toml")]


def may_stand(project: Project, record: Record, item: Item) -> bool:
    triples = list(ntriples.split(item.document))
    if f"<{record_iri(project.base, project.name, item.key)}>" not in {subject for subject, _, _ in triples}:
        return False  # the site has moved

    cells = Cells(project, record)
    screening = privacy.screen(project, record, cells)
    hidden_texts = {cells.values[position] for position in privacy.hidden_positions(project, cells, screening)} - {""}
    privacy.conceal(project, cells, screening)
    public_texts = [text for field in project.fields for text in cells.of(field)]

    hidden_fields = [field for field in project.fields if field.private or field in screening.hidden]
    hidden_terms = {field.term for field in hidden_fields}
    public_terms = {
        term for field in project.fields if field not in hidden_fields for term in (field.term, *field.each)
    }

    for _, predicate, value in triples:
        term = ntriples.text_of(predicate)
        if not term.startswith(project.definition.namespace) or not value.startswith('"'):
            continue

        text = ntriples.text_of(value)
        if term in hidden_terms:
            return False
        if any(text in public for public in public_texts):
            continue
        # No public cell has it. That is a slip if its field is still there, and has only lost its column.
        if term not in public_terms or any(hidden in text for hidden in hidden_texts):
            return False
    return True
