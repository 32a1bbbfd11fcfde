"""Measurements over HTTP, on loopback."""

from __future__ import annotations

import http.client
import random
import re
import statistics
import subprocess
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlencode

from benchmarks import generate
from benchmarks.measure import Cost, cpu_of


class Crowd(NamedTuple):
    """The pages served in a second, and in a second of the server's processor time, and the requests that failed."""

    rate: float
    cpu_rate: float
    errors: int


class Client:
    def __init__(self, server: subprocess.Popen[str], port: int) -> None:
        self.server, self.port = server, port
        self._connection = http.client.HTTPConnection("127.0.0.1", port, timeout=700)

    def get(self, path: str, accept: str = "*/*") -> tuple[float, bytes]:
        started = time.perf_counter()
        self._connection.request("GET", path, headers={"Accept": accept})
        response = self._connection.getresponse()
        body = response.read()
        if response.status != 200:
            raise SystemExit(f"{path}: {response.status} {body[:300].decode(errors='replace')}")
        return time.perf_counter() - started, body

    def timed(self, path: str, accept: str = "*/*") -> tuple[Cost, bytes]:
        before = cpu_of(self.server.pid)
        seconds, body = self.get(path, accept)
        return Cost(seconds, cpu_of(self.server.pid) - before), body

    def latencies(self, paths: list[str]) -> list[float]:
        return [self.get(path)[0] for path in paths]

    def each(self, paths: list[str]) -> Cost:
        """Return the median wait for these addresses, and the server's mean processor time for one."""
        before = cpu_of(self.server.pid)
        return Cost(statistics.median(self.latencies(paths)), (cpu_of(self.server.pid) - before) / len(paths))

    def harvest(self) -> tuple[Cost, int]:
        """Return the cost of a full harvest, and how many records it gave."""
        path, records = "/oai?verb=ListRecords&metadataPrefix=oai_dc", 0
        started, before = time.perf_counter(), cpu_of(self.server.pid)
        while True:
            body = self.get(path)[1]
            records += body.count(b"<oai_dc:dc ")
            if not (token := re.search(rb">([\w-]+)</resumptionToken>", body[-600:])):
                return Cost(time.perf_counter() - started, cpu_of(self.server.pid) - before), records
            path = f"/oai?verb=ListRecords&resumptionToken={token[1].decode()}"

    def crowd(self, work: Path, paths: list[str], seconds: int) -> Crowd:
        """Have twenty clients ask for these addresses in turn. They are wrk's, as Python's would be the bottleneck."""
        script = work / "paths.lua"
        listed = ",".join(f'"{path}"' for path in paths)
        script.write_text(
            f'p = {{{listed}}}; i = 0\nrequest = function() i = i % #p + 1; return wrk.format("GET", p[i]) end'
        )
        command = ["wrk", "-t1", "-c20", f"-d{seconds}s", "--timeout=60s", "-s", str(script)]
        before = cpu_of(self.server.pid)
        report = subprocess.check_output([*command, f"http://127.0.0.1:{self.port}"], text=True)
        cpu, pages = cpu_of(self.server.pid) - before, int(report.partition(" requests in")[0].split()[-1])
        failures = " ".join(re.findall(r"(?:Socket errors|responses):(.*)", report))
        return Crowd(pages / seconds, pages / cpu, sum(map(int, re.findall(r"\d+", failures))))


@contextmanager
def served_by(duizhao: list[str], site: Path) -> Iterator[Client]:
    """The site as a build's own `serve` serves it."""
    command = [*duizhao, "serve", "--port", "0", "--site", str(site)]
    with subprocess.Popen(command, stderr=subprocess.PIPE, encoding="utf-8") as server:
        try:
            assert server.stderr
            addresses = (re.search(r" at http://127.0.0.1:(\d+)/", line) for line in server.stderr)
            port = int(next(filter(None, addresses))[1])
            threading.Thread(target=server.stderr.read, daemon=True).start()  # a full pipe would stop the server
            yield Client(server, port)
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


def mixed_paths(count: int, seed: int) -> list[str]:
    """Return addresses of which a fifth search for one character, and the others are records' pages."""
    paths, text = record_paths(count, "html", seed), generate.Text(seed)
    return [path if n % 5 else f"/search?{urlencode({'q': text.words(1)[0][0]})}" for n, path in enumerate(paths)]
