"""The wheel holds everything: it works with the checkout out of reach."""

import os
import subprocess
import sys
import zipfile

import pytest
from support.samples import CLAM, ROOT
from support.servers import DUIZHAO, fetch, serving


@pytest.mark.slow
def test_the_demo_runs_from_a_wheel(tmp_path):
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "installed")
    where = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(tmp_path / "installed"), "DUIZHAO_SITE": ""}}
    found = "from duizhao.project.files import BUNDLED; print(BUNDLED)"
    assert subprocess.check_output([sys.executable, "-c", found], text=True, **where).startswith(str(tmp_path))
    with serving([*DUIZHAO, "demo"], **where) as server:
        assert fetch(f"{server.url}id/lanyang/{CLAM}").headers["Location"] == f"{server.url}doc/lanyang/{CLAM}.ttl"
        assert fetch(f"{server.url}oai?verb=ListRecords&metadataPrefix=oai_dc").body.count(b"<record>") == 18
        assert b"works-by-instrument" in fetch(f"{server.url}sparql", headers={"Accept": "text/html"}).body
        assert fetch(f"{server.url}static/site.css").status == 200
    assert not (tmp_path / "site").exists()
