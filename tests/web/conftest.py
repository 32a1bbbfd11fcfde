import pytest
from support import album, museum

from duizhao import create_app


@pytest.fixture(scope="session")
def museum_site(tmp_path_factory):
    """The museum's records, and an album that shares a name with them. Tests must not change it."""
    site = tmp_path_factory.mktemp("museum")
    museum.load(site)
    album.load(site, {"a": {"title": "廟口", "creator": "林甲", "date": "1965", "place": "宜蘭縣", "kind": "照片"}})
    return site


@pytest.fixture(scope="session")
def visitor(museum_site):
    app = create_app(museum_site)
    app.testing = True
    yield app.test_client(use_cookies=False)
    app.extensions["duizhao"].close()
