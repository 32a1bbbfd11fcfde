"""Sending the public graphs to a SPARQL 1.1 Graph Store."""

from __future__ import annotations

from contextlib import closing

from duizhao.errors import DuizhaoError
from duizhao.messages import Message
from duizhao.model.progress import Progress
from duizhao.rdf.iris import names_graph, project_iri
from duizhao.site.catalogue import Catalogue

#: How long a store may take over one graph.
_SECONDS = 3600


def push(catalogue: Catalogue, url: str, project: str | None, progress: Progress) -> dict[str, int]:
    """Replace each graph in turn, and return how many triples each has."""
    from duizhao.graph.remote.client import (
        Client,
        StoreError,
        is_store_address,  # only now, as they import httpx
    )
    from duizhao.graph.remote.replacing import replace_graph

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
                sent[graph] = replace_graph(client, url, graph, catalogue.graph(name))
            except StoreError as error:
                done = Message("store.push-done", graphs=list(sent)) if sent else ""
                failure = Message("store.push-failed", url=url, problem=error.problem, graph=graph, done=done)
                raise DuizhaoError(failure) from None
    return sent
