import shutil

import pytest
from support.desk import DEFAULTS, Curator


@pytest.fixture
def curator(site):
    """At a desk that has no site yet."""
    return Curator(site)


@pytest.fixture(scope="session")
def lanterns_site(tmp_path_factory):
    path = tmp_path_factory.mktemp("desk") / "site"
    curator = Curator(path).begin()
    curator.edit(DEFAULTS)
    assert curator.publish().figures()["公開"] == 2
    return path


@pytest.fixture
def returning(site, lanterns_site):
    """Back at the desk after publishing ROWS: A1 and A2 are public, A3 is withheld and A4 is rejected."""
    shutil.copytree(lanterns_site, site)
    return Curator(site).open("/p/lanterns/")
