"""A server that can read a site but not write it."""

import os
import shutil
import zipfile
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest
from support.gifts import Gifts, gift
from support.samples import ROOT
from support.servers import DUIZHAO, fetch, serving

from duizhao import Progress

#: Root without its right to write anything, which is to a site that someone else owns what any other user is.
AS_READER = ["setpriv", "--bounding-set=-dac_override,-fowner", "--inh-caps=-all"]
pytestmark = pytest.mark.skipif(
    not (hasattr(os, "geteuid") and os.geteuid() == 0 and shutil.which("setpriv")), reason="needs root and setpriv"
)


def served_read_only(site, *options):
    for path in [site, *site.rglob("*")]:
        os.chown(path, 65534, 65534)
    return serving([*AS_READER, *DUIZHAO, "serve", "--site", site, *options])


def titles(url):
    harvest = fetch(f"{url}oai?verb=ListRecords&metadataPrefix=oai_dc")
    query = fetch(f"{url}sparql?query=SELECT+?t%7B?r+dc:title+?t%7D")
    assert (harvest.status, query.status) == (200, 200)
    return [[key for key in "ABC" if f"Fan {key}".encode() in answer.body] for answer in (harvest, query)]


@pytest.mark.slow
def test_it_follows_the_owners_loads(site):
    gifts = Gifts(site)
    gifts.load(gift("A"), gift("B"))
    with served_read_only(site) as server:
        assert titles(server.url) == [["A", "B"]] * 2
        assert not (site / "ledger.sqlite-wal").exists()

        gifts.load(gift("A", status="secret"))
        assert titles(server.url) == [["B"]] * 2
        assert fetch(f"{server.url}doc/gifts/A.ttl").status == 410

        class Meanwhile(Progress):
            def start(self, stage, total=None):
                assert titles(server.url) == [["B"]] * 2

        gifts.load(gift("C"), gift("B", status="secret"), progress=Meanwhile())
        assert titles(server.url) == [["C"]] * 2
        gifts.load(gift("A"))
        assert titles(server.url) == [["A", "C"]] * 2


def test_a_frozen_replica_of_the_first_format_is_served(site):
    with zipfile.ZipFile(ROOT / "tests" / "released" / "site.zip") as archive:
        archive.extractall(site.parent)
    with served_read_only(site) as server:
        assert b"<dc:title>" in fetch(f"{server.url}oai?verb=ListRecords&metadataPrefix=oai_dc").body
        assert b"true" in fetch(f"{server.url}sparql?query=ASK%7B?r+dc:title+?t%7D").body


def test_such_a_replica_is_copied_once_however_many_ask(site):
    with zipfile.ZipFile(ROOT / "tests" / "released" / "site.zip") as archive:
        archive.extractall(site.parent)
    with served_read_only(site, "--jobs", "2") as server, ThreadPoolExecutor(8) as clients:
        pages = clients.map(fetch, [f"{server.url}search?q={number}" for number in range(80)])
        assert {page.status for page in pages} == {200}
        assert not psutil.Process(server.pid).children()
