"""A repository on loopback, and a client that does not sleep."""

import time
from types import SimpleNamespace

import pytest
from support.provider import providing

from duizhao import http


@pytest.fixture
def provider():
    with providing() as provider:
        yield provider


@pytest.fixture(autouse=True)
def waits(monkeypatch):
    """The seconds that the client would have slept."""
    waits = []
    monkeypatch.setattr(http, "time", SimpleNamespace(sleep=waits.append, monotonic=time.monotonic, time=time.time))
    return waits


@pytest.fixture
def harvest(cli, provider):
    """Harvests into the bundled Dublin Core project, which saves drafting one."""
    return lambda *flags: cli("harvest", "dublincore", provider.url, "--jobs", 1, *flags)
