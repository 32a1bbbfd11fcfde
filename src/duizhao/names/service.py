"""A client of the Reconciliation Service API, 0.1 and 0.2. It sends one request at a time."""

from __future__ import annotations

import json
from contextlib import suppress
from typing import Any
from urllib.parse import quote

from duizhao import http
from duizhao.errors import DuizhaoError
from duizhao.messages import Message
from duizhao.model import Progress, to_json
from duizhao.names.candidate import Candidate, entity_iri
from duizhao.rdf.iris import web_link
from duizhao.values.text import clean, shorten

#: Names in one request, unless the service asks for fewer.
BATCH = 10
_CANDIDATES = 5
_LIMITS = http.Limits(tries=5, tries_if_asked=5, first_wait=2, longest_wait=300, megabytes=8, seconds=120)


def server_at(url: str, site_url: str, email: str, progress: Progress) -> http.Server:
    """Return a connection that says who is asking and how to reach them, as Wikimedia requires."""
    return http.Server(url, _LIMITS, progress.note, f"{site_url}; {quote(email, safe='@+')}", "application/json")


class Service:
    """A reconciliation service. Its manifest is read at once, and every failure is a DuizhaoError."""

    def __init__(self, server: http.Server) -> None:
        self._server = server

        manifest = server.ask(_decoded)
        if not isinstance(manifest.get("name"), str) or "identifierSpace" not in manifest:
            raise self._server.error(Message("reconcile.no-manifest"))

        view = manifest.get("view")
        self._view = str(view.get("url", "")) if isinstance(view, dict) else ""
        self._space = str(manifest["identifierSpace"])

        size = manifest.get("batchSize")
        self.batch_size = size if isinstance(size, int) and 0 < size < BATCH else BATCH

    def candidates(self, labels: list[str], type_id: str) -> list[list[Candidate]]:
        """Return the candidates for each label, best first. Nothing but the labels and the type is sent."""
        shared = {"limit": _CANDIDATES} | ({"type": type_id} if type_id else {})
        queries = {f"q{number}": {"query": label, **shared} for number, label in enumerate(labels)}
        answer = self._server.ask(_decoded, form={"queries": to_json(queries)})

        try:
            return [self._ranked(answer[key]["result"]) for key in queries]
        except (KeyError, TypeError, ValueError, AttributeError):
            raise self._server.error(Message("reconcile.no-results", answer=shorten(to_json(answer), 200))) from None

    def _ranked(self, results: list[dict[str, Any]]) -> list[Candidate]:
        return sorted(map(self._candidate, results), key=lambda candidate: -candidate.score)[:_CANDIDATES]

    def _candidate(self, result: dict[str, Any]) -> Candidate:
        identifier = clean(str(result["id"]))
        page = web_link(self._view.replace("{{id}}", quote(identifier, safe="/:"))) if "{{id}}" in self._view else None

        # Some services name a page about their identifiers, not a prefix to them, as their identifierSpace.
        prefixed = web_link(self._space + identifier) if self._space.endswith(("/", "#", "=")) else None
        iri = web_link(identifier) or prefixed or page
        if not iri:
            raise self._server.error(Message("reconcile.no-iri", id=shorten(identifier)))

        return Candidate(
            id=identifier,
            iri=entity_iri(iri),
            url=page or iri,
            label=clean(str(result.get("name") or identifier)),
            description=clean(str(result.get("description") or "")),
            score=float(result.get("score") or 0),
            types=[_type_name(kind) for kind in result.get("type") or []],
        )


def _decoded(answer: http.Answer) -> dict[str, Any]:
    said = None
    with suppress(ValueError, RecursionError):
        said = json.loads(answer.body)

    status = f"HTTP {answer.status}"
    if answer.status == 403 and isinstance(said, dict) and "details" in said:
        # Wikidata's service answers so for a fault of its own, such as a time-out behind it.
        raise http.Passing(f"{status}: {shorten(clean(str(said['details'])), 200)}")
    if answer.status != 200:
        raise DuizhaoError(Message("reconcile.refused", status=status))
    if not isinstance(said, dict):
        raise DuizhaoError(Message("reconcile.not-json", answer=shorten(answer.body[:400].decode(errors="replace"))))
    return said


def _type_name(kind: object) -> str:
    return clean(str(kind.get("name") or kind["id"]) if isinstance(kind, dict) else str(kind))
