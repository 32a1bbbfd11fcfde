"""Asking an OAI-PMH repository, one request at a time, and waiting out the failures that may pass."""

from __future__ import annotations

import time

import httpx

from duizhao.errors import DuizhaoError, at
from duizhao.harvest import responses
from duizhao.harvest.responses import Page
from duizhao.http import retry_after
from duizhao.messages import Message
from duizhao.model import Progress

#: The limits on one response: its size once unpacked, a silence within it, and all of it.
MAX_BYTES, MAX_SILENCE, MAX_SECONDS = 64 << 20, 120, 600
_ATTEMPTS, _ATTEMPTS_IF_ASKED = 6, 20
_LONGEST_WAIT = 900  # seconds
_PASSING = (408, 429, 500, 502, 503, 504)
_MAX_REDIRECTS = 5
_ARGUMENTS = ("verb", "metadataPrefix", "set", "from", "until", "identifier", "resumptionToken")


class _Passing(Exception):
    """A failure that may pass, and how long the repository asked us to wait, if it did."""

    def __init__(self, reason: str, wait: float | None = None) -> None:
        self.reason, self.wait = reason, wait


def base_url(typed: str) -> tuple[str, dict[str, str]]:
    """A repository's address, and the OAI-PMH arguments that it had if it was copied from a browser."""
    try:
        url = httpx.URL(typed.strip())
        valid = url.scheme in ("http", "https") and url.host and (url.port or 0) < 65536
    except (httpx.InvalidURL, UnicodeError):
        valid = False
    if not valid:
        raise DuizhaoError(Message("harvest.bad-url", url=typed))

    arguments = {name: url.params[name] for name in _ARGUMENTS if name in url.params}
    for name in arguments:
        url = url.copy_remove_param(name)
    return str(url.copy_with(fragment=None)).removesuffix("?"), arguments


def public_url(url: str) -> str:
    """The address without a password, or a query that might hold a key."""
    return str(httpx.URL(url).copy_with(userinfo=b"", query=None))


class Repository:
    """Every failure is a DuizhaoError that names the address."""

    def __init__(self, url: str, progress: Progress) -> None:
        from duizhao import __version__

        self._url, self._progress = httpx.URL(url), progress
        self.name = public_url(url)
        self._client = httpx.Client(
            headers={"User-Agent": f"duizhao/{__version__}", "Accept-Encoding": "gzip, deflate"}, timeout=MAX_SILENCE
        )
        self._has_answered = False

    def close(self) -> None:
        self._client.close()

    def error(self, problem: Message) -> DuizhaoError:
        return DuizhaoError(at(self.name, problem))

    def ask(self, arguments: dict[str, str]) -> Page:
        body = self._fetch(arguments)
        try:
            return responses.parse(body)
        except DuizhaoError as error:
            raise self.error(error.message) from None

    def _fetch(self, arguments: dict[str, str]) -> bytes:
        attempt = 1
        while True:
            try:
                return self._get(self._url.copy_merge_params(arguments), arguments)
            except _Passing as failure:
                wait = 2 ** min(attempt - 1, 5) if failure.wait is None else failure.wait
                if wait > _LONGEST_WAIT:
                    raise self.error(Message("harvest.come-back", minutes=round(wait / 60))) from None
                if attempt >= (_ATTEMPTS if failure.wait is None else _ATTEMPTS_IF_ASKED):
                    raise self.error(Message("harvest.gave-up", reason=failure.reason, tries=attempt)) from None
                self._progress.note(Message("harvest.waiting", reason=failure.reason, seconds=round(wait)))

            time.sleep(wait)
            attempt += 1

    def _get(self, url: httpx.URL, arguments: dict[str, str]) -> bytes:
        try:
            for _ in range(_MAX_REDIRECTS):
                with self._client.stream("GET", url) as response:
                    self._has_answered = True
                    if not response.has_redirect_location:
                        return self._answer(response)
                    url = self._redirected(url, response.headers["Location"]).copy_merge_params(arguments)
        except (httpx.HTTPError, httpx.InvalidURL) as error:
            reason = str(error) or type(error).__name__
            if self._has_answered or isinstance(error, httpx.ReadError | httpx.RemoteProtocolError):
                raise _Passing(reason) from None
            raise self.error(Message("harvest.unreachable", reason=reason)) from None
        raise self.error(Message("harvest.redirect-loop"))

    def _redirected(self, url: httpx.URL, location: str) -> httpx.URL:
        """Only the curator chooses which server is called: a redirect may change the path, or go on to https."""
        new = url.join(location)
        same_server = (new.scheme, new.port) == (url.scheme, url.port) or (new.scheme, new.port) == ("https", None)
        if new.host != url.host or not same_server:
            raise self.error(Message("harvest.moved", url=public_url(str(new))))
        return new.copy_with(userinfo=url.userinfo)

    def _answer(self, response: httpx.Response) -> bytes:
        status = f"HTTP {response.status_code}"
        if response.status_code in _PASSING:
            raise _Passing(status, retry_after(response.headers.get("Retry-After", "")))

        body = self._body(response)
        # Some repositories give the protocol's own errors a status such as 400 or 422.
        if response.status_code != 200 and not (responses.looks_like_oai(body) and b"error" in body):
            raise self.error(Message("harvest.refused", status=status))
        return body

    def _body(self, response: httpx.Response) -> bytes:
        body, deadline = bytearray(), time.monotonic() + MAX_SECONDS
        too_much = Message("harvest.too-much", megabytes=MAX_BYTES >> 20, seconds=MAX_SECONDS)
        try:
            for chunk in response.iter_bytes():
                body += chunk
                if len(body) > MAX_BYTES or time.monotonic() > deadline:
                    raise self.error(too_much)
        except httpx.HTTPError:
            raise self.error(Message("harvest.truncated")) from None
        return bytes(body)
