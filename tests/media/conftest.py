import pytest
from support import album


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "files").mkdir()
    return tmp_path / "files"


@pytest.fixture
def publish(site, folder):
    """Loads records of the album, each given as the text of its media cell or as its cells, with the folder."""

    def load(media=folder, options=None, **records):
        rows = {key: {"image": given} if isinstance(given, str) else given for key, given in records.items()}
        return album.load(site, rows, media=media, **(options or {}))

    return load
