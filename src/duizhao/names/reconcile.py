"""Asking a reconciliation service about the site's public names, and keeping its answers until they are reviewed."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from filelock import FileLock, Timeout

from duizhao.errors import DuizhaoError, storage_errors
from duizhao.messages import Message, joined
from duizhao.model import Progress, to_json
from duizhao.names.candidate import Candidate, entity_iri
from duizhao.names.decide import Spelling, decided, spelling, uses_of
from duizhao.pipeline.intake.records import batched
from duizhao.rdf.authorities import authorities_of
from duizhao.rdf.iris import web_link
from duizhao.site.catalogue import viewing
from duizhao.site.name_decisions import Decision
from duizhao.site.settings import Settings

if TYPE_CHECKING:
    from duizhao.names.service import Service

#: In the site. It has a file for each question: that on its first line, then a line for each label answered.
FOLDER = "reconciliation"


class Question(NamedTuple):
    url: str
    #: Which of our names to ask about.
    kind: str = "name"
    #: The service's own id of the type that candidates must have, such as Q5.
    type: str = ""


class Asked(NamedTuple):
    asked: int
    remaining: int


class Suggestion(NamedTuple):
    spelling: Spelling
    candidates: list[Candidate]

    def as_dict(self) -> dict[str, Any]:
        return self.spelling.as_dict() | {"candidates": [candidate._asdict() for candidate in self.candidates]}


def ask(site: Path, question: Question, progress: Progress, limit: int | None = None, again: bool = False) -> Asked:
    """Ask about the names that have no answer yet, most used first. However it ends, the answers so far are kept."""
    from duizhao.names.service import Service, server_at  # httpx is slow to import

    if not web_link(question.url):
        raise DuizhaoError(Message("reconcile.bad-url", url=question.url))

    with viewing(site) as view:
        public = [name.label for name in uses_of(view, question.kind)]

    settings, path = Settings.read(site), _path(site, question)
    if limit == 0:
        return Asked(0, len(set(public) - _answers(path).keys()))
    if settings.admin_email == Settings().admin_email:
        progress.note(Message("reconcile.no-contact"))

    server = server_at(question.url, settings.base_url, settings.admin_email, progress)
    with storage_errors(site), _alone(path), closing(server):
        service = Service(server)

        earlier = {} if again else _answers(path)
        _start_file(path, question, {label: earlier[label] for label in public if label in earlier})
        unanswered = [label for label in public if label not in earlier]
        wanted = unanswered[:limit]

        progress.start(Message("reconcile.asking"), len(wanted))
        for batch in batched(wanted, service.batch_size):
            if labels := _still_public(site, question.kind, batch):
                lines = map(_line, labels, _candidates(service, labels, question.type))
                with path.open("a", encoding="utf-8") as file:
                    file.writelines(lines)
            progress.advance(len(batch))

    return Asked(len(wanted), len(unanswered) - len(wanted))


def pending(site: Path, question: Question, limit: int | None = None) -> list[Suggestion]:
    """Yield the public names with candidates, none of which is accepted yet, less the candidates that were refused."""
    answers, decisions = _answers(_path(site, question)), decided(site)

    def suggestions() -> Iterator[Suggestion]:
        known = authorities_of(view.state.base, view.state.authorities)
        for name, uses in uses_of(view, question.kind).items():
            refused = decisions.get(name, Decision()).refused
            candidates = [candidate for candidate in answers.get(name.label, ()) if candidate.iri not in refused]
            if candidates and {candidate.iri for candidate in candidates}.isdisjoint(known.links(name)):
                yield Suggestion(spelling(view, name, uses), candidates)

    with viewing(site) as view:
        return list(islice(suggestions(), limit))


def asked(site: Path) -> list[Question]:
    """Return the questions that have been put, the latest first."""
    paths = sorted((site / FOLDER).glob("*.jsonl"), key=lambda path: -path.stat().st_mtime)
    return [Question(**entry) for path in paths for entry in islice(_entries(path), 1) if "url" in entry]


def _candidates(service: Service, labels: list[str], type_id: str) -> list[list[Candidate]]:
    try:
        return service.candidates(labels, type_id)
    except DuizhaoError as error:
        raise DuizhaoError(joined(error.message, Message("reconcile.kept"))) from None


def _still_public(site: Path, kind: str, labels: list[str]) -> list[str]:
    """A long run may outlast the last record that has a name."""
    with viewing(site) as view:
        return [label for label in labels if kind in view.kinds_of(label)]


def _path(site: Path, question: Question) -> Path:
    return site / FOLDER / f"{hashlib.sha256(to_json(question).encode()).hexdigest()[:16]}.jsonl"


@contextmanager
def _alone(path: Path) -> Iterator[None]:
    """Allow one run at a time, so that no answer is lost and the service gets one request at a time."""
    path.parent.mkdir(exist_ok=True)
    try:
        lock = FileLock(path.with_suffix(".lock"), blocking=False).acquire()
    except Timeout:
        raise DuizhaoError(Message("reconcile.busy", place=path.parent)) from None
    with lock:
        yield


def _entries(path: Path) -> Iterator[dict[str, Any]]:
    """A line that was cut short is passed over, so its name is asked about again."""
    with suppress(FileNotFoundError), path.open("rb") as file:
        for line in file:
            with suppress(ValueError):
                yield json.loads(line)


def _answers(path: Path) -> dict[str, list[Candidate]]:
    answers = {}
    for entry in _entries(path):
        if "label" in entry:
            answers[entry["label"]] = [
                Candidate(**candidate | {"iri": entity_iri(candidate["iri"])}) for candidate in entry["candidates"]
            ]
    return answers


def _line(label: str, candidates: list[Candidate]) -> str:
    return to_json({"label": label, "candidates": [candidate._asdict() for candidate in candidates]}) + "\n"


def _start_file(path: Path, question: Question, answers: dict[str, list[Candidate]]) -> None:
    lines = [to_json(question._asdict()) + "\n", *map(_line, answers, answers.values())]
    draft = path.with_suffix(".new")
    draft.write_text("".join(lines), encoding="utf-8")
    draft.replace(path)
