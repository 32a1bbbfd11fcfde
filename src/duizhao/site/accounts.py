"""The users of a shared desk. They are kept in a file of their own, which only the desk's system user can read."""

from __future__ import annotations

import hashlib
import json
import os
import re
import secrets
import sys
import tempfile
import threading
import time
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field
from pathlib import Path

from filelock import FileLock

from duizhao.errors import DuizhaoError, storage_errors
from duizhao.messages import Message

#: Where the accounts are kept, relative to the site's folder.
FILE = Path("desk", "accounts.json")
SHORTEST_PASSWORD = 10
#: A hash takes 64 MB, so a flood of sign-ins must not have them all made at once.
_HASHING = threading.BoundedSemaphore(2)


@dataclass
class Account:
    """One user, and what she may do."""

    name: str
    admin: bool = False
    #: Whether she may start new projects.
    may_start: bool = False
    #: The projects that an administrator gave her. Some may have no files yet.
    granted: list[str] = field(default_factory=list)
    #: The projects that she started herself.
    started: list[str] = field(default_factory=list)
    #: The Argon2 hash of her password. It is empty until she has used her first link.
    password_hash: str = field(default="", repr=False)
    #: The digest of her unused link's token, and the Unix time at which that link expires.
    link_digest: str = field(default="", repr=False)
    link_expires: int = 0

    @property
    def projects(self) -> list[str]:
        """The projects that are hers by name. An administrator may use all others too."""
        return sorted({*self.granted, *self.started})

    @property
    def has_open_link(self) -> bool:
        """Whether she has a link that is unused and has not expired."""
        return bool(self.link_digest) and time.time() < self.link_expires

    @property
    def role(self) -> Message:
        """The name of her role."""
        return Message(f"accounts.{'administrator' if self.admin else 'starter' if self.may_start else 'curator'}")

    @property
    def standing(self) -> Message:
        """A few words on whether she has a password, or a link with which to set one."""
        if self.has_open_link:
            until = time.strftime("%Y-%m-%d %H:%M", time.localtime(self.link_expires))
            return Message("accounts.link-open", time=until)
        return Message("accounts.has-password") if self.password_hash else Message("accounts.link-expired")

    def may_use(self, project: str) -> bool:
        """Say whether she may see and change this project."""
        return self.admin or project in self.granted or project in self.started


@dataclass
class Register:
    """Everything in the accounts file."""

    #: The shared desk's address, with which links start.
    desk_url: str = ""
    users: list[Account] = field(default_factory=list)

    def find(self, name: str) -> Account | None:
        """Return the account with this name, whatever its case or width."""
        return next((user for user in self.users if folded(user.name) == folded(name)), None)

    def get(self, name: str) -> Account:
        """Return the account with this name, or raise DuizhaoError."""
        if user := self.find(name):
            return user
        raise DuizhaoError(Message("accounts.unknown", name=name))

    def invited_by(self, token: str) -> Account | None:
        """Return the account that a link's token is for, unless that link is used or has expired."""
        wanted = digest(token)
        open_links = (user for user in self.users if user.has_open_link)
        return next((user for user in open_links if secrets.compare_digest(user.link_digest, wanted)), None)


def read(site: Path) -> Register:
    """Read the accounts. The file is replaced in one step, so this needs no lock."""
    path = site / FILE
    with storage_errors(path):
        try:
            stored = json.loads(path.read_text(encoding="utf-8"))
            return Register(stored["desk_url"], [Account(**user) for user in stored["users"]])
        except FileNotFoundError:
            return Register()
        except (ValueError, KeyError, TypeError):
            raise DuizhaoError(Message("accounts.damaged", file=path)) from None


@contextmanager
def editing(site: Path) -> Iterator[Register]:
    """Yield the accounts, and save them unless the block raises. Editors take turns, and never wait for a load."""
    path = site / FILE
    lock = path.with_suffix(".lock")
    with storage_errors(path):
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        lock.touch(mode=0o600)
        _give_to_owner(site, path.parent, lock)
        with FileLock(lock, mode=0o600):
            register = read(site)
            yield register
            descriptor, temporary = tempfile.mkstemp(dir=path.parent)  # which only its owner can read
            with os.fdopen(descriptor, "w", encoding="utf-8") as file:
                json.dump(asdict(register), file, ensure_ascii=False, indent=1)
                file.flush()
                os.fsync(descriptor)
            _give_to_owner(site, Path(temporary))
            Path(temporary).replace(path)


def _give_to_owner(site: Path, *paths: Path) -> None:
    """After `sudo duizhao users add`, the desk must still be able to read its own accounts."""
    if sys.platform != "win32" and os.geteuid() == 0:
        owner = site.stat()
        for path in paths:
            os.chown(path, owner.st_uid, owner.st_gid, follow_symlinks=False)


def folded(name: str) -> str:
    """Return the form in which users' names are compared."""
    return unicodedata.normalize("NFKC", name).strip().casefold()


def checked_name(name: str) -> str:
    """Return a new user's name as it is kept, or raise DuizhaoError."""
    name = unicodedata.normalize("NFKC", name).strip()
    if not re.fullmatch(r"\w[\w.@+-]{0,79}", name):
        raise DuizhaoError(Message("accounts.bad-name", name=name))
    return name


def digest(token: str) -> str:
    """Return what is kept of a link's token. A token is long and random, so it needs no slow hash."""
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()


def hashed(password: str) -> str:
    """Return the Argon2 hash of a password."""
    from argon2 import PasswordHasher

    with _HASHING:
        return PasswordHasher().hash(_password_bytes(password))


def is_password(password: str, account: Account | None) -> bool:
    """Say whether this is the account's password. It takes as long when there is no account, or no password yet."""
    from argon2 import PasswordHasher
    from argon2.exceptions import InvalidHashError, VerificationError

    if not (account and account.password_hash):
        hashed(password)
        return False
    try:
        with _HASHING:
            return PasswordHasher().verify(account.password_hash, _password_bytes(password))
    except (VerificationError, InvalidHashError):
        return False


def _password_bytes(password: str) -> bytes:
    """A Chinese input method may type the same password in full-width letters."""
    return unicodedata.normalize("NFKC", password).encode(errors="replace")
