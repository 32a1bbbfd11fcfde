import argon2
import pytest
from argon2.profiles import CHEAPEST
from support.shared_desk import Visitor, shared_desk

from duizhao import Site


@pytest.fixture(autouse=True, scope="package")
def cheap_hashes():
    """A real hash takes a tenth of a second, and these tests sign in hundreds of times."""
    hasher = argon2.PasswordHasher.from_parameters(CHEAPEST)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(argon2, "PasswordHasher", lambda: hasher)
        yield


@pytest.fixture
def app(site):
    Site(site).init("https://archive.example.org/")
    return shared_desk(site)


@pytest.fixture
def join(site, app):
    """Invites someone, who sets her password and is signed in."""
    return lambda name, *projects, **rights: Visitor(app).accept(Site(site).add_user(name, projects, **rights).link)
