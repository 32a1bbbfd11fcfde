"""Who is signed in to a shared desk, and how failed sign-ins are slowed. Both are forgotten when the desk stops."""

from __future__ import annotations

import ipaddress
import math
import threading
import time
from dataclasses import dataclass
from typing import NamedTuple

from flask_login import UserMixin

from duizhao.api import Site
from duizhao.api.accounts import Account, folded
from duizhao.desk.security import new_secret

#: How long a sign-in lasts, in seconds.
LIFETIME = 12 * 3600


@dataclass(eq=False)
class Session(UserMixin):  # type: ignore[misc]
    """One browser's sign-in. Flask-Login keeps only its `id` in the cookie, so a sign-out ends every copy of that."""

    id: str
    user: str
    #: The session ends when the user's password is no longer this one.
    password_hash: str
    expires: float


class Sessions:
    """These are the sign-ins that still hold."""

    def __init__(self, site: Site) -> None:
        self._site = site
        self._open: dict[str, Session] = {}
        self._lock = threading.Lock()

    def begin(self, account: Account) -> Session:
        """Sign in a user who has just given her password."""
        session = Session(new_secret(), account.name, account.password_hash, time.time() + LIFETIME)
        with self._lock:
            self._open = {key: other for key, other in self._open.items() if other.expires > time.time()}
            self._open[session.id] = session
        return session

    def find(self, key: str) -> Session | None:
        """Return the session with this id, unless it has expired or its user was removed or has a new password."""
        session = self._open.get(key)
        if session is None or session.expires <= time.time():
            return None
        account = self._site.find_user(session.user)
        return session if account and account.password_hash == session.password_hash else None

    def end(self, key: str) -> None:
        """Sign out the session with this id."""
        with self._lock:
            self._open.pop(key, None)


class _Rule(NamedTuple):
    #: How many failures cost no wait. After them, each failure doubles the wait.
    free: int
    longest_wait: int


class _Failures(NamedTuple):
    number: int = 0
    last: float = 0


#: A name's own wait is short, so that a stranger who guesses from elsewhere cannot keep its user out for long.
_NAME_AT_ADDRESS, _ADDRESS, _NAME = _Rule(4, 900), _Rule(20, 900), _Rule(20, 60)
_FORGOTTEN_AFTER = 3600


class Throttle:
    """This slows failed sign-ins. It never looks at the accounts, so an unknown name fares like any other."""

    def __init__(self) -> None:
        self._failures: dict[tuple[str, str], _Failures] = {}
        self._lock = threading.Lock()

    def attempt(self, name: str, address: str) -> int:
        """Return the seconds that this attempt must still wait. If none, it counts as failed until it `succeeded`.

        Counting it first means that attempts sent all at once are slowed too.
        """
        rules, now = _rules(name, address), time.time()
        with self._lock:
            self._failures = {key: kept for key, kept in self._failures.items() if now - kept.last < _FORGOTTEN_AFTER}
            counts = {key: self._failures.get(key, _Failures()) for key in rules}
            wait = max(_free_at(counts[key], rule) for key, rule in rules.items()) - now
            if wait <= 0:
                self._failures |= {key: _Failures(kept.number + 1, now) for key, kept in counts.items()}
        return max(0, math.ceil(wait))

    def succeeded(self, name: str, address: str) -> None:
        """Forget this name's failures at this address. Others stand, since a guesser may have an account too."""
        with self._lock:
            for key, rule in _rules(name, address).items():
                kept = self._failures.pop(key, None)
                if kept and kept.number > 1 and rule is not _NAME_AT_ADDRESS:
                    self._failures[key] = kept._replace(number=kept.number - 1)


def _rules(name: str, address: str) -> dict[tuple[str, str], _Rule]:
    name, network = f"={folded(name[:100])}", _network(address)
    return {(name, network): _NAME_AT_ADDRESS, ("", network): _ADDRESS, (name, ""): _NAME}


def _free_at(failures: _Failures, rule: _Rule) -> float:
    if failures.number < rule.free:
        return 0
    return failures.last + min(rule.longest_wait, 2 << min(failures.number - rule.free, 20))


def _network(address: str) -> str:
    """One IPv6 subscriber has a whole /64 of addresses to choose from."""
    try:
        found = ipaddress.ip_address(address)
    except ValueError:
        return "unknown"
    if isinstance(found, ipaddress.IPv6Address):
        return str(found.ipv4_mapped or ipaddress.ip_network((found.packed, 64), strict=False))
    return str(found)
