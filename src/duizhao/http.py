"""The one HTTP client: it says who is calling, waits out failures that may pass, and limits what it reads."""

from __future__ import annotations

import os
import ssl
import time
from collections.abc import Callable, Mapping
from email.utils import parsedate_to_datetime
from functools import cache
from typing import Any, NamedTuple, TypeVar

import httpx

from duizhao import __version__
from duizhao.errors import DuizhaoError, at
from duizhao.messages import Message

_PASSING = (408, 429, 500, 502, 503, 504)
_MAX_REDIRECTS = 5
_LONGEST_BACKOFF = 32  # seconds

T = TypeVar("T")


class Limits(NamedTuple):
    """How patient a client is with one request."""

    #: How often a request is tried, and how often if the server says each time when to come back.
    tries: int = 6
    tries_if_asked: int = 20
    #: The seconds before the second try, which then double, and the longest wait that a server may ask for.
    first_wait: int = 1
    longest_wait: int = 900
    #: The most that one response may take: megabytes once unpacked, seconds of silence, and seconds in all.
    megabytes: float = 64
    silence: int = 120
    seconds: int = 600


class Passing(Exception):
    """A failure that may pass. `wait` is the number of seconds that the server asked for, if it did."""

    def __init__(self, reason: str, wait: float | None = None) -> None:
        self.reason, self.wait = reason, wait


class Answer(NamedTuple):
    status: int
    body: bytes
    #: The encoding that the Content-Type header declares, if any.
    charset: str = ""


def connection(contact: str = "", headers: Mapping[str, str] | None = None, **options: Any) -> httpx.Client:
    """Return an httpx client that names duizhao and `contact` in its User-Agent, and verifies certificates."""
    agent = f"duizhao/{__version__}" + (f" ({contact})" if contact else "")
    trusted = _certificates(os.environ.get("SSL_CERT_FILE"), os.environ.get("SSL_CERT_DIR"))
    return httpx.Client(headers={"User-Agent": agent, **(headers or {})}, verify=trusted, **options)


@cache
def _certificates(*_settings: str | None) -> ssl.SSLContext:
    """Trust Mozilla's root certificates and the system's. Reading them is slow, so it is done once for these settings.

    Python 3.13 also refuses a root with no Subject Key Identifier, such as TWCA Global Root CA, which many of Taiwan's
    institutions use. Only that strictness is lifted: the chain, the dates and the host name are still verified.
    """
    context = httpx.create_ssl_context()
    context.load_default_certs()
    context.verify_flags &= ~ssl.VERIFY_X509_STRICT
    return context


def certificate_problem(error: BaseException | None) -> Message | None:
    """Say what is wrong with the server's certificate, if that is why a request failed."""
    while error is not None and not isinstance(error, ssl.SSLCertVerificationError):
        error = error.__cause__ or error.__context__
    return Message("http.certificate", reason=error.verify_message) if error else None


def retry_after(header: str) -> float | None:
    """Return the seconds in a Retry-After header, or those until its date, or None if it gives neither."""
    text = header.strip()
    if text.isdecimal():
        return float(text)
    try:
        return max(0.0, parsedate_to_datetime(text).timestamp() - time.time())
    except (ValueError, OverflowError):
        return None


def check_passing(response: httpx.Response) -> None:
    """Raise Passing if the response's status says that the same request may succeed later."""
    if response.status_code in _PASSING:
        raise Passing(f"HTTP {response.status_code}", retry_after(response.headers.get("Retry-After", "")))


def retrying(attempt: Callable[[], T], limits: Limits, note: Callable[[Message], None]) -> T:
    """Call `attempt` until it no longer raises Passing, and tell `note` of each wait.

    Raises DuizhaoError, which does not name the address, when the limits are reached.
    """
    tries = 1
    while True:
        try:
            return attempt()
        except Passing as failure:
            asked = failure.wait
            wait = min(limits.first_wait * 2 ** (tries - 1), _LONGEST_BACKOFF) if asked is None else asked
            if wait > limits.longest_wait:
                raise DuizhaoError(Message("http.come-back", minutes=round(wait / 60))) from None
            if tries >= (limits.tries if asked is None else limits.tries_if_asked):
                raise DuizhaoError(Message("http.gave-up", reason=failure.reason, tries=tries)) from None
            note(Message("http.waiting", reason=failure.reason, seconds=round(wait)))

        time.sleep(wait)
        tries += 1


def public_url(url: str) -> str:
    """Return the address without its password, and without its query, which might hold a key."""
    return str(httpx.URL(url).copy_with(userinfo=b"", query=None))


class Server:
    """One address that the curator chose, asked one request at a time. Close it when done."""

    def __init__(
        self, url: str, limits: Limits, note: Callable[[Message], None], contact: str = "", accept: str = "*/*"
    ) -> None:
        self.name = public_url(url)
        self._url, self._limits, self._note = httpx.URL(url), limits, note
        headers = {"Accept": accept, "Accept-Encoding": "gzip, deflate"}
        self._client = connection(contact, headers, timeout=limits.silence)
        self._has_answered = False
        #: How many requests were sent again after a failure.
        self.retries = 0

    def close(self) -> None:
        self._client.close()

    def error(self, problem: Message) -> DuizhaoError:
        return DuizhaoError(at(self.name, problem))

    def ask(
        self, read: Callable[[Answer], T], query: Mapping[str, str] | None = None, form: Mapping[str, str] | None = None
    ) -> T:
        """GET the address with a query, or POST a form to it, and return what `read` makes of the answer.

        `read` may raise Passing to have the request sent again. Every DuizhaoError, its own too, names the address.
        """
        try:
            return retrying(lambda: read(self._send(query or {}, form)), self._limits, self._before_retry)
        except DuizhaoError as error:
            raise self.error(error.message) from None

    def _before_retry(self, message: Message) -> None:
        self.retries += 1
        self._note(message)

    def _send(self, query: Mapping[str, str], form: Mapping[str, str] | None) -> Answer:
        url = self._url
        try:
            for _ in range(_MAX_REDIRECTS):
                url = url.copy_merge_params(query) if query else url
                with self._client.stream("POST" if form else "GET", url, data=form) as response:
                    self._has_answered = True
                    if not response.has_redirect_location:
                        check_passing(response)
                        return Answer(response.status_code, self._body(response), response.charset_encoding or "")
                    url = _redirected(url, response.headers["Location"])
        except (httpx.HTTPError, httpx.InvalidURL) as error:
            if problem := certificate_problem(error):
                raise DuizhaoError(problem) from None
            reason = str(error) or type(error).__name__
            if self._has_answered or isinstance(error, httpx.ReadError | httpx.RemoteProtocolError):
                raise Passing(reason) from None
            raise DuizhaoError(Message("http.unreachable", reason=reason)) from None
        raise DuizhaoError(Message("http.redirect-loop"))

    def _body(self, response: httpx.Response) -> bytes:
        limits = self._limits
        body, deadline = bytearray(), time.monotonic() + limits.seconds
        try:
            for chunk in response.iter_bytes():
                body += chunk
                if len(body) > limits.megabytes * 2**20 or time.monotonic() > deadline:
                    raise DuizhaoError(Message("http.too-much", megabytes=limits.megabytes, seconds=limits.seconds))
        except httpx.HTTPError:
            raise DuizhaoError(Message("http.truncated")) from None
        return bytes(body)


def _redirected(url: httpx.URL, location: str) -> httpx.URL:
    """Only the curator chooses which server is called, so a redirect may only change the path, or go on to https."""
    new = url.join(location)
    if new.host != url.host or (new.scheme, new.port) not in ((url.scheme, url.port), ("https", None)):
        raise DuizhaoError(Message("http.moved", url=public_url(str(new))))
    return new.copy_with(userinfo=url.userinfo)
