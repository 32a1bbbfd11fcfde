import pytest
from support.stores import Oxigraph, Virtuoso


@pytest.fixture(scope="session")
def virtuoso(tmp_path_factory):
    with Virtuoso(tmp_path_factory.mktemp("virtuoso")) as store:
        yield store


@pytest.fixture(scope="session")
def oxigraph(tmp_path_factory):
    with Oxigraph(tmp_path_factory.mktemp("oxigraph")) as store:
        yield store


@pytest.fixture(params=["oxigraph", "virtuoso"])
def store(request, monkeypatch):
    """Each real store, with its login in the environment. Tests share it, so each site needs its own base URL."""
    found = request.getfixturevalue(request.param)
    for name, value in found.environment.items():
        monkeypatch.setenv(name, value)
    return found
