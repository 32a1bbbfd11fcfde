"""Requests to a SPARQL store: logging in, telling a failure from an answer, and replacing a graph."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Generator, Iterable, Iterator
from contextlib import contextmanager
from typing import IO, Any
from urllib.parse import urlencode, urlsplit, urlunsplit

import httpx

from duizhao import http
from duizhao.errors import DuizhaoError
from duizhao.messages import Message, verbatim
from duizhao.values.text import shorten

NTRIPLES = "application/n-triples"
_CONNECT_SECONDS = 10


class StoreError(DuizhaoError):
    """A store gave no answer, or not a good one. `status` is 0 if it gave none, and `said` is what it wrote."""

    def __init__(self, url: str, problem: Message, status: int = 0, said: str = "") -> None:
        super().__init__(Message("store.problem", url=url, problem=problem))
        self.problem, self.status, self.said = problem, status, said


def is_store_address(url: str) -> bool:
    """Return whether it is an http(s) address with no password in it."""
    try:
        parts = urlsplit(url)
        httpx.URL(url)
        return (
            bool(parts.hostname) and parts.port != 0 and parts.scheme in ("http", "https") and "@" not in parts.netloc
        )
    except (ValueError, httpx.InvalidURL):
        return False


def with_arguments(url: str, **arguments: str) -> str:
    parts = urlsplit(url)
    query = "&".join(filter(None, [parts.query, urlencode(arguments)]))
    return urlunsplit(parts._replace(query=query, fragment=""))


def patience(seconds: float | None) -> httpx.Timeout:
    return httpx.Timeout(seconds, connect=_CONNECT_SECONDS)


class FileBody:
    """A request's body, which can be sent again after a login."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file

    def __iter__(self) -> Iterator[bytes]:
        self._file.seek(0)
        while block := self._file.read(1 << 20):
            yield block


class Client:
    """Redirects are not followed, so credentials and records go only to the address given. Close it when done."""

    def __init__(self, variables: str, seconds: float | None) -> None:
        """Credentials are the environment's VARIABLES_TOKEN, or VARIABLES_USER and VARIABLES_PASSWORD."""
        self._http = http.connection(auth=_login(variables), timeout=patience(seconds), trust_env=False)

    def close(self) -> None:
        self._http.close()

    @contextmanager
    def answer(self, method: str, url: str, **request: Any) -> Iterator[httpx.Response]:
        """Yield a successful response, whose body is still to be read.

        It raises StoreError, also if that breaks off.
        """
        address = url.partition("?")[0]
        try:
            with self._http.stream(method, url, **request) as response:
                if not response.is_success:
                    problem = Message("store.answered", status=response.status_code, reason=response.reason_phrase)
                    raise StoreError(address, problem, response.status_code, _explanation(response))
                yield response
            # httpx leaves a reference cycle in each. It would hold the request's body until garbage is collected.
            for finished in (*response.history, response):
                finished.stream = httpx.ByteStream(b"")
        except (httpx.HTTPError, httpx.InvalidURL, UnicodeError) as error:
            reason = http.certificate_problem(error) or verbatim(str(error) or type(error).__name__)
            raise StoreError(address, Message("store.failed", reason=reason)) from None

    def send(self, method: str, url: str, **request: Any) -> None:
        with self.answer(method, url, **request) as response:
            for _ in response.iter_raw():  # a connection is used again only once it is read to the end
                pass


def _explanation(response: httpx.Response) -> str:
    """Return the first line of a refusal in plain text."""
    if not response.headers.get("Content-Type", "").startswith("text/plain"):
        return ""
    try:
        start = next(response.iter_bytes(), b"")
    except httpx.HTTPError:
        return ""
    return shorten(start.decode(errors="replace").strip().partition("\n")[0], 300)


def _login(variables: str) -> httpx.Auth:
    if token := os.environ.get(f"{variables}_TOKEN", "").strip():
        if not (token.isascii() and token.isprintable()):
            raise DuizhaoError(Message("store.bad-token", variable=f"{variables}_TOKEN"))
        return _Token(token)
    if user := os.environ.get(f"{variables}_USER"):
        return _Password(user, os.environ.get(f"{variables}_PASSWORD", ""))
    return httpx.Auth()


class _Token(httpx.Auth):
    def __init__(self, token: str) -> None:
        self._token = token

    def auth_flow(self, request: httpx.Request) -> Generator[httpx.Request, httpx.Response, None]:
        request.headers["Authorization"] = f"Bearer {self._token}"
        yield request


class _Password(httpx.Auth):
    """Basic, until the store asks for Digest, as Virtuoso does."""

    def __init__(self, user: str, password: str) -> None:
        self._basic, self._digest = httpx.BasicAuth(user, password), httpx.DigestAuth(user, password)
        self._wants_digest = False

    def auth_flow(self, request: httpx.Request) -> Generator[httpx.Request, httpx.Response, None]:
        if not self._wants_digest:
            response = yield next(self._basic.auth_flow(request))
            if response.status_code != 401 or not _may_take_digest(response):
                return
            self._wants_digest = True
            del request.headers["Authorization"]
        yield from self._digest.auth_flow(request)


def _may_take_digest(refusal: httpx.Response) -> bool:
    """Virtuoso offers Digest only to a request that has no credentials at all."""
    offered = refusal.headers.get("WWW-Authenticate", "").lower()
    return "digest" in offered or refusal.headers.get("Server", "").startswith("Virtuoso")


#: Bytes that can be sent to a store that has stopped reading.
_SMALL = 60_000


def replace_graph(client: Client, url: str, graph: str, pieces: Iterable[str]) -> int:
    """PUT these pieces of N-Triples, and return how many triples they hold."""
    triples = 0
    with tempfile.TemporaryFile() as body:  # some stores refuse a body of unknown length
        for text in pieces:
            body.write(text.encode())
            triples += text.count("\n")

        size, address = body.tell(), with_arguments(url, graph=graph)
        if size > _SMALL:
            _log_in(client, address)
        headers = {"Content-Type": NTRIPLES, "Content-Length": str(size)}
        client.send("PUT", address, content=FileBody(body), headers=headers)
    return triples


def _log_in(client: Client, address: str) -> None:
    """Add nothing to the graph, so that a store that refuses a login says so before it is sent all of it."""
    try:
        client.send("POST", address, content=b"", headers={"Content-Type": NTRIPLES})
    except StoreError as error:
        if error.status == 401:  # a store may well refuse an empty POST for other reasons
            raise
