"""OAI-PMH arguments and resumption tokens."""

from __future__ import annotations

import base64
import json
import re
import zlib
from datetime import UTC, datetime
from typing import NamedTuple

from werkzeug.datastructures import MultiDict

_LIST = ({"metadataPrefix"}, {"from", "until", "set", "resumptionToken"})
#: Verb → its required and optional arguments.
_VERBS: dict[str, tuple[set[str], set[str]]] = {
    "Identify": (set(), set()),
    "ListMetadataFormats": (set(), {"identifier"}),
    "ListSets": (set(), {"resumptionToken"}),
    "GetRecord": ({"identifier", "metadataPrefix"}, set()),
    "ListIdentifiers": _LIST,
    "ListRecords": _LIST,
}
_WORD = r"[A-Za-z0-9\-_.!~*'()]+"
_SYNTAX = {"metadataPrefix": _WORD, "set": f"{_WORD}(:{_WORD})*"}
_FOREVER = 2**40


class OaiError(Exception):
    def __init__(self, code: str, message: str) -> None:
        super().__init__(message)
        self.code = code


class Cursor(NamedTuple):
    """A place in a list: its filters, and the id of the last item sent. A token is this and a checksum."""

    verb: str
    prefix: str
    set: str
    start: int
    end: int
    after: int = 0
    sent: int = 0
    size: int = 0

    def token(self) -> str:
        data = json.dumps(self, separators=(",", ":")).encode()
        return base64.urlsafe_b64encode(data + zlib.crc32(data).to_bytes(4)).decode().rstrip("=")


def checked(given: MultiDict[str, str]) -> dict[str, str]:
    """Return the arguments, if they are legal for their verb."""
    verbs = given.getlist("verb")
    if len(verbs) != 1 or given["verb"] not in _VERBS:
        raise OaiError("badVerb", f"Give verb once, as one of: {', '.join(_VERBS)}.")

    verb = given["verb"]
    required, optional = _VERBS[verb]
    for name, values in given.lists():
        if name not in {"verb", *required, *optional}:
            raise OaiError("badArgument", f"{verb} takes no argument named {name[:40]!r}.")
        if len(values) > 1:
            raise OaiError("badArgument", f"{name} is repeated.")
        if not re.fullmatch(_SYNTAX.get(name, r"(?s).+"), values[0]):
            raise OaiError("badArgument", f"{name} is empty or has illegal characters.")

    if "resumptionToken" in given:
        if len(given) > 2:
            raise OaiError("badArgument", "resumptionToken must be the only argument besides verb.")
    elif missing := required - set(given):
        raise OaiError("badArgument", f"{verb} needs {' and '.join(sorted(missing))}.")
    return given.to_dict()


def cursor(arguments: dict[str, str]) -> Cursor:
    """Return where a list request starts, or goes on."""
    if "resumptionToken" in arguments:
        return _resume(arguments["verb"], arguments["resumptionToken"])

    first, last = arguments.get("from"), arguments.get("until")
    start = _moment(first, "T00:00:00Z") if first else -_FOREVER
    end = _moment(last, "T23:59:59Z") if last else _FOREVER

    if first and last and len(first) != len(last):
        raise OaiError("badArgument", "from and until must have the same granularity.")
    if start > end:
        raise OaiError("badArgument", "from is later than until.")
    return Cursor(arguments["verb"], arguments["metadataPrefix"], arguments.get("set", ""), start, end)


def _moment(text: str, time_of_day: str) -> int:
    """Return the time in seconds. A bare day is taken at `time_of_day`."""
    whole = text + time_of_day if len(text) == 10 else text
    try:
        if re.fullmatch(r"\d{4}-\d\d-\d\dT\d\d:\d\d:[0-5]\dZ", whole, re.ASCII):
            return int(datetime.strptime(whole, "%Y-%m-%dT%H:%M:%SZ").replace(tzinfo=UTC).timestamp())
    except ValueError:
        pass
    raise OaiError("badArgument", "from and until must be real dates, as YYYY-MM-DD or YYYY-MM-DDThh:mm:ssZ.")


def _resume(verb: str, token: str) -> Cursor:
    """The checksum only catches damage, so every part of a token is checked as well."""
    try:
        found = Cursor(*json.loads(base64.urlsafe_b64decode(token[:400] + "===")[:-4]))
        texts = found.verb, found.prefix, found.set
        numbers = found.start, found.end, found.after, found.sent, found.size
        if (
            all(type(text) is str for text in texts)
            and all(type(number) is int and abs(number) <= _FOREVER for number in numbers)
            and re.fullmatch(f"({_SYNTAX['set']})?", found.set)
            and found.sent >= 0
            and (found.verb, found.token()) == (verb, token)
        ):
            return found
    except (ValueError, TypeError):
        pass
    raise OaiError("badResumptionToken", f"This is not a token that this repository gave for {verb}.")
