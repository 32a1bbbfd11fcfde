"""Sending the public graphs to a SPARQL 1.1 Graph Store."""

from __future__ import annotations

import tempfile
from collections.abc import Iterable
from contextlib import closing

from duizhao.errors import DuizhaoError
from duizhao.graph.client import NTRIPLES, Client, FileBody, StoreError, is_store_address, with_arguments
from duizhao.messages import Message
from duizhao.model.progress import Progress
from duizhao.rdf.iris import names_graph, project_iri
from duizhao.site.catalogue import Catalogue

#: How long a store may take over one graph.
_SECONDS = 3600
#: Bytes that can be sent to a store that has stopped reading.
_SMALL = 60_000


def push(catalogue: Catalogue, url: str, project: str | None, progress: Progress) -> dict[str, int]:
    """Replace each graph in turn, and return how many triples each has."""
    if not is_store_address(url):
        raise DuizhaoError(Message("store.push-address"))
    base = catalogue.state.base
    graphs: dict[str, str | None] = {project_iri(base, p.name): p.name for p in catalogue.state.choose(project)}
    graphs[names_graph(base)] = None

    sent: dict[str, int] = {}
    with closing(Client("DUIZHAO_PUSH", _SECONDS)) as client:
        for graph, name in graphs.items():
            progress.start(Message("store.sending", name=name or "names"))
            try:
                sent[graph] = _replace(client, url, graph, catalogue.graph(name))
            except StoreError as error:
                done = Message("store.push-done", graphs=list(sent)) if sent else ""
                failure = Message("store.push-failed", url=url, problem=error.problem, graph=graph, done=done)
                raise DuizhaoError(failure) from None
    return sent


def _replace(client: Client, url: str, graph: str, pieces: Iterable[str]) -> int:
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
