import pytest
from support import album, museum
from support.servers import visiting


@pytest.fixture(scope="session")
def museum_site(tmp_path_factory):
    """The museum's records, and an album that shares a name with them. Tests must not change it."""
    site = tmp_path_factory.mktemp("museum")
    museum.load(site)
    album.load(site, {"a": {"title": "廟口", "creator": "林甲", "date": "1965", "place": "宜蘭縣", "kind": "照片"}})
    return site


@pytest.fixture(scope="session")
def visitor(museum_site):
    with visiting(museum_site) as client:
        yield client
