import pytest
from support.drafts import CASES, DEFAULTS
from support.samples import as_csv, put

from duizhao import Choices, Site

ODD_KEYS = ["A1", "a1", "CON", "nul.txt", "1961/5", "x/../y", "..", "燈籠 一", "what?*", "end.", "é" * 90, "50%"]


@pytest.fixture
def archive(site, tmp_path):
    """A site under a base with a path, with awkward keys. `archive.load_rows` loads more."""
    archive = Site(site)
    archive.init("https://example.org/museum/")

    def load_rows(rows, **options):
        file = put(tmp_path / "in.csv", as_csv([["id", "title", "creator", "donor phone", "image", "public"], *rows]))
        if not (site / "mappings").exists():
            archive.new("p", file, Choices(default=DEFAULTS, key=["id"]))
        return archive.load("p", file, **options)

    rows = [
        [key, f"Kite {n} </script>", ["Ash", "ASH", "A/B"][n % 3], "ZQ", "", "yes"] for n, key in enumerate(ODD_KEYS)
    ]
    rows += [["P", "Photo", "Birch", "ZQ", "002.jpg", "yes"], ["W", "ZQ", "ZQ", "ZQ", "", "no"]]
    load_rows(rows, media=CASES / "privacy/scans/002.jpg")
    archive.load_rows, archive.keys = load_rows, [*ODD_KEYS, "P"]
    return archive
