"""Real SPARQL stores on loopback, which a test can kill and start again."""

import secrets
import shutil
import subprocess
import sysconfig
from contextlib import suppress
from types import MappingProxyType
from urllib.parse import urlencode

from pyoxigraph import QueryResultsFormat, parse_query_results

from duizhao import Site
from support.outside import lacking, program
from support.servers import fetch, free_port, wait_for

_VIRTUOSO_INI = """\
[Database]
DatabaseFile = virtuoso.db
TransactionFile = virtuoso.trx
ErrorLogFile = virtuoso.log
xa_persistent_file = virtuoso.pxa

[Parameters]
ServerPort = 127.0.0.1:{sql_port}
DisableUnixSocket = 1
NumberOfBuffers = 10000

[HTTPServer]
ServerPort = 127.0.0.1:{port}
ServerThreads = 10

[SPARQL]
ResultSetMaxRows = {max_rows}
"""


class _Store:
    environment = MappingProxyType({})

    def __init__(self, folder):
        self.folder, self.port, self._process = folder, free_port(), None
        self.url = f"http://127.0.0.1:{self.port}"

    def start(self):
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        self._process = subprocess.Popen(self.command, cwd=self.folder, **quiet)
        wait_for(self._answers)

    def _answers(self):
        assert self._process.poll() is None, "the store did not start"
        with suppress(ConnectionError):
            return fetch(f"{self.addresses['query_url']}?query=ASK%7B%7D").status == 200

    @property
    def options(self):
        """For `duizhao store`."""
        return [f"--{name.replace('_', '-')}={url}" for name, url in self.addresses.items()]

    def start_site(self, site):
        """Make a site that keeps its graph here, and return its base URL."""
        base = f"https://{secrets.token_hex(4)}.example.org/"
        Site(site).init(base)
        with (site / "site.toml").open("a", encoding="utf-8") as settings:
            settings.write("[store]\n" + "".join(f'{name} = "{url}"\n' for name, url in self.addresses.items()))
        return base

    def triples(self, graph):
        """What a graph holds, asked of the store itself."""
        query = urlencode({"query": f"SELECT ?s ?p ?o {{ GRAPH <{graph}> {{ ?s ?p ?o }} }}"})
        answer = fetch(f"{self.addresses['query_url']}?{query}", headers={"Accept": "application/sparql-results+json"})
        return {" ".join(map(str, row)) for row in parse_query_results(answer.body, QueryResultsFormat.JSON)}

    def kill(self):
        self._process.kill()
        self._process.wait()

    def __enter__(self):
        try:
            self.start()
        except BaseException:
            self.kill()
            raise
        return self

    def __exit__(self, *_):
        self.kill()


class Oxigraph(_Store):
    def __init__(self, folder):
        super().__init__(folder)
        oxigraph = shutil.which("oxigraph", path=sysconfig.get_path("scripts")) or lacking("oxigraph is not installed")
        self.command = [oxigraph, "serve", "--location", "data", "--bind", f"127.0.0.1:{self.port}"]
        self.addresses = {
            "query_url": f"{self.url}/query",
            "update_url": f"{self.url}/update",
            "graph_store_url": f"{self.url}/store",
        }


class Virtuoso(_Store):
    #: The login that a new database comes with.
    environment = MappingProxyType({"DUIZHAO_STORE_USER": "dba", "DUIZHAO_STORE_PASSWORD": "dba"})
    max_rows = 5000

    def __init__(self, folder):
        super().__init__(folder)
        self.command = [program("virtuoso-t"), "+foreground", "+configfile", "virtuoso.ini"]
        settings = _VIRTUOSO_INI.format(port=self.port, sql_port=free_port(), max_rows=self.max_rows)
        (folder / "virtuoso.ini").write_text(settings, encoding="utf-8")
        self.addresses = {
            "query_url": f"{self.url}/sparql",
            "update_url": f"{self.url}/sparql-auth",
            "graph_store_url": f"{self.url}/sparql-graph-crud-auth",
        }
