"""Asking an OAI-PMH repository, one request at a time."""

from __future__ import annotations

import httpx

from duizhao import http
from duizhao.errors import DuizhaoError
from duizhao.harvest import responses
from duizhao.harvest.responses import Page
from duizhao.messages import Message
from duizhao.model import Progress

LIMITS = http.Limits()
_ARGUMENTS = ("verb", "metadataPrefix", "set", "from", "until", "identifier", "resumptionToken")


def base_url(typed: str) -> tuple[str, dict[str, str]]:
    """Return a repository's address, and the OAI-PMH arguments that it had if it was copied from a browser."""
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


class Repository(http.Server):
    """An OAI-PMH repository. Every failure is a DuizhaoError that names its address."""

    def __init__(self, url: str, progress: Progress) -> None:
        super().__init__(url, LIMITS, progress.note)

    def page(self, arguments: dict[str, str]) -> Page:
        """Send a request with these arguments of the protocol, and parse the response."""
        return self.ask(self._parsed, arguments)

    def _parsed(self, answer: http.Answer) -> Page:
        # Some repositories give the protocol's own errors a status such as 400 or 422.
        if answer.status != 200 and not (responses.looks_like_oai(answer.body) and b"error" in answer.body):
            raise DuizhaoError(Message("harvest.refused", status=f"HTTP {answer.status}"))
        return responses.parse(answer.body, answer.charset)
