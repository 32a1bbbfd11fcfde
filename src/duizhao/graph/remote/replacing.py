"""Replacing a whole graph by the Graph Store Protocol."""

import tempfile
from collections.abc import Iterable

from duizhao.graph.remote.client import NTRIPLES, Client, FileBody, StoreError, with_arguments

#: Bytes that can be sent to a store that has stopped reading.
_SMALL = 60_000


def replace_graph(client: Client, url: str, graph: str, pieces: Iterable[str]) -> int:
    """PUT these pieces of N-Triples, and return how many triples they hold."""
    triples = 0
    with tempfile.TemporaryFile() as body:  # some stores refuse a body of unknown length
        for text in pieces:
            body.write(text.encode())
            triples += text.count("\n")

        size, address = body.tell(), with_arguments(url, graph=graph)
        if size > _SMALL:
            _log_in(client, address)
        headers = {"Content-Type": NTRIPLES, "Content-Length": str(size)}
        client.send("PUT", address, content=FileBody(body), headers=headers)
    return triples


def _log_in(client: Client, address: str) -> None:
    """Add nothing to the graph, so that a store that refuses a login says so before it is sent all of it."""
    try:
        client.send("POST", address, content=b"", headers={"Content-Type": NTRIPLES})
    except StoreError as error:
        if error.status == 401:  # a store may well refuse an empty POST for other reasons
            raise
