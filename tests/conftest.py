from types import SimpleNamespace

import hypothesis
import pytest
from support import samples
from support.servers import visiting

from duizhao import Site, create_app
from duizhao.cli import run
from duizhao.site.write import writer

hypothesis.settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=list(hypothesis.HealthCheck)
)
hypothesis.settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def site(tmp_path, monkeypatch):
    """The folder that commands use. It does not exist until something makes it."""
    monkeypatch.setenv("DUIZHAO_SITE", str(tmp_path / "site"))
    monkeypatch.setenv("no_proxy", "127.0.0.1,localhost")
    monkeypatch.delenv("DUIZHAO_LANGUAGE", raising=False)
    return tmp_path / "site"


@pytest.fixture
def cli(capsysbinary):
    def invoke(*arguments):
        status = run(list(map(str, arguments)))
        out, err = capsysbinary.readouterr()
        assert b"Traceback" not in err, err.decode()
        return SimpleNamespace(status=status, data=out, out=out.decode(), err=err.decode())

    return invoke


@pytest.fixture
def load(site, tmp_path):
    """Loads rows into the site."""

    def load_rows(*rows, project="lanyang", **options):
        return Site(site).load(project, [samples.write(tmp_path / "rows.csv", rows, project)], **options)

    return load_rows


@pytest.fixture
def clock(monkeypatch):
    """Set `now` to choose the datestamp of the next commit. It starts at 2020-01-01T12:00:00Z."""
    clock = SimpleNamespace(now=1577880000)
    monkeypatch.setattr(writer, "time", SimpleNamespace(time=lambda: clock.now))
    return clock


@pytest.fixture
def browse(site):
    """Makes a client of the site."""
    apps = []

    def client(**options):
        apps.append(create_app(site, **options))
        apps[-1].testing = True
        return apps[-1].test_client()

    yield client
    for app in apps:
        app.extensions["duizhao"].close()


@pytest.fixture(scope="session")
def demo_site(tmp_path_factory):
    """The 18 examples. Tests must not change it."""
    path = tmp_path_factory.mktemp("demo")
    for project in samples.PROJECTS:
        Site(path).load(project, [samples.examples(project)])
    return path


@pytest.fixture(scope="session")
def demo(demo_site):
    with visiting(demo_site) as client:
        yield client
