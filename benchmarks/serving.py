"""Measurements over HTTP, on loopback. Run as a module, this is the server: ours, plus an empty route."""

from __future__ import annotations

import http.client
import random
import re
import statistics
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlencode

from benchmarks import generate


class Client:
    def __init__(self, port: int) -> None:
        self.port, self._connection = port, http.client.HTTPConnection("127.0.0.1", port, timeout=700)

    def get(self, path: str, accept: str = "*/*") -> tuple[float, bytes]:
        started = time.perf_counter()
        self._connection.request("GET", path, headers={"Accept": accept})
        response = self._connection.getresponse()
        body = response.read()
        if response.status != 200:
            raise SystemExit(f"{path}: {response.status} {body[:300].decode(errors='replace')}")
        return time.perf_counter() - started, body

    def latencies(self, paths: list[str]) -> list[float]:
        return [self.get(path)[0] for path in paths]

    def harvest(self) -> tuple[float, int, float]:
        """Seconds and records of a full harvest, and the last full page's time over the first's."""
        paths, records, started = ["/oai?verb=ListRecords&metadataPrefix=oai_dc"], 0, time.perf_counter()
        while True:
            body = self.get(paths[-1])[1]
            records += body.count(b"<oai_dc:dc ")
            if not (token := re.search(rb">([\w-]+)</resumptionToken>", body[-600:])):
                break
            paths.append(f"/oai?verb=ListRecords&resumptionToken={token[1].decode()}")
        seconds = time.perf_counter() - started
        first, last = (statistics.median(self.latencies([path] * 21)) for path in (paths[0], paths[-2:][0]))
        return seconds, records, last / first

    def rate(self, work: Path, paths: list[str]) -> float:
        """Requests a second from wrk: a Python client would be the bottleneck, and flatter the ratio."""
        script = work / "paths.lua"
        listed = ",".join(f'"{path}"' for path in paths)
        script.write_text(
            f'p = {{{listed}}}; i = 0\nrequest = function() i = i % #p + 1; return wrk.format("GET", p[i]) end'
        )
        command = ["wrk", "-t1", "-c1", "-d2s", "-s", str(script), f"http://127.0.0.1:{self.port}"]
        report = subprocess.run(command, capture_output=True, text=True, check=True).stdout
        if "Non-2xx" in report:
            raise SystemExit(report)
        return float(report.split("Requests/sec:")[1].split()[0])


@contextmanager
def served(site: Path) -> Iterator[Client]:
    with subprocess.Popen([sys.executable, "-m", "benchmarks.serving", site], stdout=subprocess.PIPE) as server:
        try:
            assert server.stdout
            yield Client(int(server.stdout.readline()))
        finally:
            server.terminate()


@contextmanager
def served_by(duizhao: list[str], site: Path) -> Iterator[Client]:
    """The site as a build's own `serve` serves it."""
    command = [*duizhao, "serve", "--port", "0", "--site", str(site)]
    with subprocess.Popen(command, stderr=subprocess.PIPE, encoding="utf-8") as server:
        try:
            assert server.stderr
            addresses = (re.search(r" at http://127.0.0.1:(\d+)/", line) for line in server.stderr)
            yield Client(int(next(filter(None, addresses))[1]))
        finally:
            server.terminate()


def record_paths(count: int, extension: str, seed: int) -> list[str]:
    numbers = random.Random(seed).sample(range(count), min(count, 20_000))
    return [f"/doc/lanyang/{generate.key('lanyang', n)}.{extension}" for n in numbers if not generate.is_invalid(n)]


def search_paths(seed: int) -> list[str]:
    """A fifth each: a character, a word, two words, a word within a decade, and a word that every record has."""
    text, searches = generate.Text(seed), []
    for number in range(80):
        a, b, c, d, e = text.words(5)
        everywhere = ("道具", "蘭陽", "服裝", "圖")[number % 4]
        searches += [{"q": a[0]}, {"q": b}, {"q": f"{c} {d}"}, {"q": e, "decade": "1980"}, {"q": everywhere}]
    return [f"/search?{urlencode(search)}" for search in searches]


if __name__ == "__main__":
    from duizhao import create_app
    from duizhao.web import server

    app = create_app(sys.argv[1])
    app.add_url_rule("/empty", "empty", lambda: "")
    with server.listen("127.0.0.1", 0) as listener:
        print(listener.getsockname()[1], flush=True)
        server.run(app, listener)
