"""A new Virtuoso on loopback, set up as docs/technicians/stores.md says."""

from __future__ import annotations

import os
import re
import shutil
import socket
import subprocess
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from benchmarks.bench import ROOT


@contextmanager
def running(folder: Path, buffers: int = 0) -> Iterator[str]:
    """Gives the `[store]` table for site.toml. When the block ends, Virtuoso has made its last checkpoint."""
    program = shutil.which("virtuoso-t")
    if not program:
        raise SystemExit("Virtuoso is needed. On Debian: apt-get install virtuoso-opensource-7-bin")
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()

    http_port, sql_port = _free_ports()
    (folder / "virtuoso.ini").write_text(_settings(http_port, sql_port, buffers), encoding="utf-8")
    os.environ.update(DUIZHAO_STORE_USER="dba", DUIZHAO_STORE_PASSWORD="dba")  # a new database's own

    command = [program, "+foreground", "+configfile", "virtuoso.ini"]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as server:
        try:
            _wait_until_online(server, folder / "virtuoso.log", http_port)
            url = f"http://127.0.0.1:{http_port}/sparql"
            addresses = {"query_url": url, "update_url": f"{url}-auth", "graph_store_url": f"{url}-graph-crud-auth"}
            yield "[store]\n" + "".join(f'{name} = "{address}"\n' for name, address in addresses.items())
        finally:
            checkpoint = ["isql-vt", f"127.0.0.1:{sql_port}", "dba", "dba", "exec=checkpoint;"]
            if server.poll() is None:
                subprocess.run(checkpoint, stdout=subprocess.DEVNULL)
            server.terminate()


def _settings(http_port: int, sql_port: int, buffers: int) -> str:
    manual = (ROOT / "docs" / "stores.md").read_text(encoding="utf-8")
    text = manual[manual.index("[Database]") :].partition("```")[0]
    text = text.replace(":8890", f":{http_port}").replace(":1111", f":{sql_port}")
    if buffers:
        text = re.sub(r"NumberOfBuffers = \d+", f"NumberOfBuffers = {buffers}", text)
        text = re.sub(r"MaxDirtyBuffers = \d+", f"MaxDirtyBuffers = {buffers * 3 // 4}", text)
    return text


def _free_ports() -> list[int]:
    with ExitStack() as held:
        return [held.enter_context(socket.create_server(("127.0.0.1", 0))).getsockname()[1] for _ in range(2)]


def _wait_until_online(server: subprocess.Popen[bytes], log: Path, port: int) -> None:
    deadline = time.monotonic() + 120
    while server.poll() is None and time.monotonic() < deadline:
        with suppress(ConnectionError), socket.create_connection(("127.0.0.1", port)):
            return
        time.sleep(0.2)
    raise SystemExit(f"Virtuoso did not start. See {log}")
