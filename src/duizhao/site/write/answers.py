"""Keeping a curator's answers in a project's files, and applying them to the rows that the site has stored."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from datetime import date
from pathlib import Path
from typing import Any

from duizhao.errors import DuizhaoError, nearest
from duizhao.ledger import holds
from duizhao.ledger.sources import Sources
from duizhao.messages import Message
from duizhao.pipeline.privacy.questions import name_of, seen
from duizhao.project import Project
from duizhao.project.approvals import ANSWERS, with_answers
from duizhao.project.files import find, project_folder
from duizhao.project.headers import normal
from duizhao.project.tomlfile import read_text
from duizhao.site import questions
from duizhao.site.memory import tests_of
from duizhao.site.questions import Question
from duizhao.site.write.changes import LoadResult
from duizhao.site.write.operations import close_history
from duizhao.site.write.run import Run
from duizhao.site.write.update import Task, update
from duizhao.site.write.writer import Writer, locked, writing


def open_questions(sources: Sources) -> list[Question]:
    return questions.gather(finding for row in sources.waiting() for finding in row.findings)


def answer(
    run: Run, name: str, answers: Mapping[str, bool], governs: Mapping[str, bool], renamed: Mapping[str, str]
) -> LoadResult:
    """Add to approved.toml, and evaluate the stored rows with it. Other edits of the project's files go on waiting."""
    with locked(run.site, progress=run.progress), writing(run.site, run.progress) as writer:
        project = writer.stored_project(name)
        if project is None:
            project_folder(run.site, name)  # which raises if there is no such project at all

        asked = {question.id: question for question in open_questions(Sources(writer.db, name))}
        tables = _tables_for_renames(project, renamed)
        for column, does in governs.items():
            known = _governing(project, column, does, asked.values()) if project else column
            tables.append({"column": known, "governs": does})
        for known_as, is_yes in answers.items():
            if known_as not in asked:
                raise DuizhaoError(Message("review.no-question", id=known_as, project=name))
            tables += _settle(writer, name, asked[known_as], is_yes)

        text = _present_text(run.site, name)
        if tables:
            text = with_answers(text, (table | {"by": run.user, "on": date.today()} for table in tables))

        result = LoadResult(project=name)
        if project:
            result = update(run, writer, project.with_file(ANSWERS, text or None), Task("answer", every_row=True))
            if result.keys_changed:
                close_history(writer, name)
        if not run.dry_run:
            if tables:
                _write(run.site / "mappings" / name / ANSWERS, text)
            if project:
                writer.commit()
        return result


def _tables_for_renames(project: Project | None, renamed: Mapping[str, str]) -> list[dict[str, Any]]:
    columns = [field.column for field in project.fields] if project else list(renamed)
    for old in renamed:
        if normal(old) not in map(normal, columns):
            raise DuizhaoError(Message("review.no-column", column=old, hint=nearest(old, columns)))
    return [{"column": new, "same_as": old} for old, new in renamed.items()]


def _governing(project: Project, column: str, does: bool, asked: Iterable[Question]) -> str:
    """Return the name under which to note whether a column governs access. Raise if that would change nothing."""
    by_name = {
        normal(name): field
        for field in project.fields
        for name in (field.name, *field.aliases, field.column)
        if not field.source
    }
    field = by_name.get(normal(project.approvals.renamed.get(column, column)))
    if field is None:
        is_asked = any(normal(question.column) == normal(column) for question in asked)
        if not (is_asked or seen(column) in project.approvals.precedents):
            hint = nearest(column, [field.column for field in project.fields])
            raise DuizhaoError(Message("review.no-column", column=column, hint=hint))
        return column

    if not does and any(test.ask and test.field == field.name for test in tests_of(project)):
        raise DuizhaoError(Message("review.tested-column", column=column, project=project.name))
    return name_of(field)


def _settle(writer: Writer, name: str, question: Question, is_yes: bool) -> list[dict[str, Any]]:
    """Return the tables for approved.toml. An answer about keys is kept beside the keys, in the ledger."""
    if question.kind != "key":
        return question.as_answer(is_yes)

    for respelt in holds.respellings(writer.db, name):
        if respelt.key in question.covers:
            holds.note_respellings(writer.db, name, [respelt._replace(same=is_yes)])
            if is_yes:  # the newer row will take the earlier key
                Sources(writer.db, name).remove(respelt.earlier)
    return []


def _present_text(site: Path, name: str) -> str:
    return "".join(map(read_text, find(site, f"mappings/{name}/{ANSWERS}").values()))


def _write(path: Path, text: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    unfinished = path.with_name(f".{path.name}.new")
    unfinished.write_text(text, encoding="utf-8")
    unfinished.replace(path)
