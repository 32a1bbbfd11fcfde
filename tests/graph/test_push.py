import shutil
import subprocess
import sysconfig
from contextlib import suppress

import pytest
from pyoxigraph import RdfFormat, parse
from support.outside import lacking
from support.samples import costume, row
from support.servers import fetch, free_port, mock, running, wait_for
from support.views import stored_quads

from duizhao import Site


def test_a_real_store_ends_up_with_exactly_the_public_graphs(cli, site, load):
    oxigraph = shutil.which("oxigraph", path=sysconfig.get_path("scripts")) or lacking("oxigraph is not installed")
    address = f"127.0.0.1:{free_port()}"

    def remote():
        with suppress(ConnectionError):
            return fetch(f"http://{address}/store", headers={"Accept": "application/n-quads"})

    load(costume("A", creator="甲"), costume("B"))
    load(row("folklore"), project="folklore")
    with running([oxigraph, "serve", "--bind", address], stderr=subprocess.DEVNULL):
        wait_for(remote)
        for gone in ([], ["A"], ["B"]):
            Site(site).delete("lanyang", gone)
            assert cli("push", f"http://{address}/store").status == 0
            assert set(map(str, parse(remote().body, RdfFormat.N_QUADS))) == stored_quads(site)


@pytest.mark.parametrize(
    ("variables", "header"),
    [({"USER": "me", "PASSWORD": "hush"}, "Basic bWU6aHVzaA=="), ({"TOKEN": "hush"}, "Bearer hush")],
)
def test_credentials_come_from_the_environment_and_are_never_printed(cli, load, monkeypatch, variables, header):
    load(costume("A"))
    for name, value in variables.items():
        monkeypatch.setenv(f"DUIZHAO_PUSH_{name}", value)
    with mock(401) as store:
        result = cli("push", store.url)
    assert [headers["Authorization"] for headers in store.seen] == [header]
    assert (result.status, "401" in result.err, "hush" in result.err) == (2, True, False)
