"""A new Virtuoso on loopback, set up as docs/technicians/stores.md says."""

from __future__ import annotations

import os
import re
import shutil
import socket
import subprocess
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import NamedTuple

from benchmarks.bench import ROOT

MANUAL = ROOT / "docs" / "technicians" / "stores.md"


class Virtuoso(NamedTuple):
    process: subprocess.Popen[bytes]
    #: The `[store]` table for site.toml.
    settings: str
    sql_port: int

    def sql(self, statements: str, password: str = "another password") -> None:
        command = ["isql-vt", f"127.0.0.1:{self.sql_port}", "dba", password]
        said = subprocess.run(command, input=statements, capture_output=True, text=True, check=True)
        if "*** Error" in said.stdout + said.stderr:
            raise SystemExit(said.stdout + said.stderr)

    def checkpoint(self) -> None:
        self.sql("checkpoint;\n")


@contextmanager
def running(folder: Path, large: bool = False) -> Iterator[Virtuoso]:
    """Start Virtuoso with the manual's settings and user. A `large` one has four times the buffers, as it advises."""
    program = shutil.which("virtuoso-t")
    if not program:
        raise SystemExit("Virtuoso is needed. On Debian: apt-get install virtuoso-opensource-7-bin")
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()

    http_port, sql_port = _free_ports()
    text = _from_manual("[Database]").replace(":8890", f":{http_port}").replace(":1111", f":{sql_port}")
    if large:
        text = re.sub(r"(?<=Buffers = )\d+", lambda number: str(4 * int(number[0])), text)
    (folder / "virtuoso.ini").write_text(text, encoding="utf-8")
    os.environ.update(DUIZHAO_STORE_USER="duizhao", DUIZHAO_STORE_PASSWORD="one password")

    url = f"http://127.0.0.1:{http_port}/sparql"
    addresses = {"query_url": url, "update_url": f"{url}-auth", "graph_store_url": f"{url}-graph-crud-auth"}
    settings = "[store]\n" + "".join(f'{name} = "{address}"\n' for name, address in addresses.items())
    command = [program, "+foreground", "+configfile", "virtuoso.ini"]
    log = folder / "output.log"
    with log.open("wb") as output, subprocess.Popen(command, cwd=folder, stdout=output, stderr=output) as process:
        try:
            _wait_until_online(process, log)
            server = Virtuoso(process, settings, sql_port)
            server.sql(_from_manual("USER_CREATE"), password="dba")  # a new database's own
            yield server
        finally:
            process.terminate()


def _from_manual(beginning: str) -> str:
    """Return the manual's block of code that begins so."""
    manual = MANUAL.read_text(encoding="utf-8")
    return manual[manual.index(beginning) :].partition("```")[0]


def _free_ports() -> list[int]:
    with ExitStack() as held:
        return [held.enter_context(socket.create_server(("127.0.0.1", 0))).getsockname()[1] for _ in range(2)]


def _wait_until_online(server: subprocess.Popen[bytes], log: Path) -> None:
    deadline = time.monotonic() + 60
    while server.poll() is None and time.monotonic() < deadline:
        if "Server online" in log.read_text(encoding="utf-8", errors="replace"):
            return
        time.sleep(0.2)
    raise SystemExit(f"Virtuoso did not start. See {log}")
