"""A client of the Reconciliation Service API, 0.1 and 0.2. It sends one request at a time."""

from __future__ import annotations

import json
import time
from typing import Any, NamedTuple
from urllib.parse import quote

import httpx

from duizhao.errors import DuizhaoError, at
from duizhao.http import retry_after
from duizhao.messages import Message
from duizhao.model import Progress, to_json
from duizhao.rdf.iris import web_link
from duizhao.values.text import clean, shorten

#: Names in one request, unless the service asks for fewer.
BATCH = 10
_CANDIDATES = 5
_ATTEMPTS = 5
_REDIRECTS = 5
_PASSING = (429, 500, 502, 503, 504)
_LONGEST_WAIT = 300
_SECONDS = 120
_BYTES = 8 << 20


class Candidate(NamedTuple):
    id: str
    #: What an accepted link points to.
    iri: str
    #: Where a person can look at it.
    url: str
    label: str
    description: str
    score: float
    types: list[str]


class _Passing(Exception):
    """A failure that may pass, and how long the service asked us to wait, if it did."""

    def __init__(self, reason: str, wait: float | None = None) -> None:
        self.reason, self.wait = reason, wait


class Service:
    """Reads the service's manifest when made. Every failure is a DuizhaoError."""

    def __init__(self, client: httpx.Client, url: str, progress: Progress) -> None:
        self._client, self._url, self._progress = client, url, progress

        manifest = self._fetch()
        if not isinstance(manifest.get("name"), str) or "identifierSpace" not in manifest:
            raise self._error(Message("reconcile.no-manifest"))

        view = manifest.get("view")
        self._view = str(view.get("url", "")) if isinstance(view, dict) else ""
        self._space = str(manifest["identifierSpace"])

        size = manifest.get("batchSize")
        self.batch_size = size if isinstance(size, int) and 0 < size < BATCH else BATCH

    def candidates(self, labels: list[str], type_id: str) -> list[list[Candidate]]:
        """The candidates for each label, best first. Nothing but the labels and the type is sent."""
        shared = {"limit": _CANDIDATES} | ({"type": type_id} if type_id else {})
        queries = {f"q{number}": {"query": label, **shared} for number, label in enumerate(labels)}
        answer = self._fetch({"queries": to_json(queries)})

        try:
            return [self._ranked(answer[key]["result"]) for key in queries]
        except (KeyError, TypeError, ValueError, AttributeError):
            raise self._error(Message("reconcile.no-results", answer=shorten(to_json(answer), 200))) from None

    def _ranked(self, results: list[dict[str, Any]]) -> list[Candidate]:
        return sorted(map(self._candidate, results), key=lambda candidate: -candidate.score)[:_CANDIDATES]

    def _candidate(self, result: dict[str, Any]) -> Candidate:
        identifier = clean(str(result["id"]))
        page = web_link(self._view.replace("{{id}}", quote(identifier, safe="/:"))) if "{{id}}" in self._view else None

        # Some services name a page about their identifiers, not a prefix to them, as their identifierSpace.
        prefixed = web_link(self._space + identifier) if self._space.endswith(("/", "#", "=")) else None
        iri = web_link(identifier) or prefixed or page
        if not iri:
            raise self._error(Message("reconcile.no-iri", id=shorten(identifier)))

        return Candidate(
            id=identifier,
            iri=iri,
            url=page or iri,
            label=clean(str(result.get("name") or identifier)),
            description=clean(str(result.get("description") or "")),
            score=float(result.get("score") or 0),
            types=[_type_name(kind) for kind in result.get("type") or []],
        )

    def _fetch(self, form: dict[str, str] | None = None) -> dict[str, Any]:
        """GET the service, or POST a form to it, waiting out the failures that may pass."""
        attempt = 1
        while True:
            try:
                return self._decoded(self._send(form))
            except _Passing as failure:
                wait = 2**attempt if failure.wait is None else failure.wait
                if wait > _LONGEST_WAIT:
                    raise self._error(Message("reconcile.come-back", minutes=round(wait / 60))) from None
                if attempt == _ATTEMPTS:
                    raise self._error(Message("reconcile.gave-up", reason=failure.reason, tries=attempt)) from None
                self._progress.note(Message("reconcile.waiting", reason=failure.reason, seconds=round(wait)))

            time.sleep(wait)
            attempt += 1

    def _send(self, form: dict[str, str] | None) -> bytes:
        try:
            for _ in range(_REDIRECTS):
                with self._client.stream("POST" if form else "GET", self._url, data=form) as response:
                    if not response.has_redirect_location:
                        return self._body(response)
                    self._follow(response.url, response.url.join(response.headers["Location"]))
        except (httpx.ConnectError, httpx.InvalidURL) as error:
            raise self._error(Message("reconcile.unreachable", reason=str(error))) from None
        except httpx.HTTPError as error:
            raise _Passing(str(error) or type(error).__name__) from None
        raise self._error(Message("reconcile.refused", status=f"HTTP {response.status_code}"))

    def _follow(self, old: httpx.URL, new: httpx.URL) -> None:
        """Only the curator chooses who is sent the names. A redirect may change the path, or go on to https."""
        if new.host != old.host or (new.scheme, new.port) not in ((old.scheme, old.port), ("https", None)):
            raise self._error(Message("reconcile.moved", url=str(new)))
        self._url = str(new)

    def _body(self, response: httpx.Response) -> bytes:
        status = f"HTTP {response.status_code}"
        if response.status_code in _PASSING:
            raise _Passing(status, retry_after(response.headers.get("Retry-After", "")))
        if response.status_code != 200:
            raise self._error(Message("reconcile.refused", status=status))

        body, deadline = bytearray(), time.monotonic() + _SECONDS
        for chunk in response.iter_bytes():
            body += chunk
            if len(body) > _BYTES or time.monotonic() > deadline:
                raise self._error(Message("reconcile.too-much", megabytes=_BYTES >> 20, seconds=_SECONDS))
        return bytes(body)

    def _decoded(self, body: bytes) -> dict[str, Any]:
        try:
            answer = json.loads(body)
        except (ValueError, RecursionError):
            answer = None

        if not isinstance(answer, dict):
            raise self._error(Message("reconcile.not-json", answer=shorten(body[:400].decode(errors="replace"))))
        return answer

    def _error(self, problem: Message) -> DuizhaoError:
        return DuizhaoError(at(self._url, problem))


def polite_client(site_url: str, contact: str) -> httpx.Client:
    """Says who is asking and how to reach them, as Wikimedia requires."""
    from duizhao import __version__

    agent = f"duizhao/{__version__} ({site_url}; {quote(contact, safe='@+')})"
    return httpx.Client(headers={"User-Agent": agent, "Accept": "application/json"}, timeout=_SECONDS)


def _type_name(kind: object) -> str:
    return clean(str(kind.get("name") or kind["id"]) if isinstance(kind, dict) else str(kind))
