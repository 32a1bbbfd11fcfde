"""Sending the public graphs to a SPARQL 1.1 Graph Store."""

from __future__ import annotations

import base64
import http.client
import os
import tempfile
from urllib.parse import urlencode, urlsplit

from duizhao.errors import DuizhaoError
from duizhao.model.progress import Progress
from duizhao.rdf.iris import names_graph, project_iri
from duizhao.site.catalogue import Catalogue

_VARIABLES = "DUIZHAO_PUSH_USER and DUIZHAO_PUSH_PASSWORD, or DUIZHAO_PUSH_TOKEN"


def _credentials() -> dict[str, str]:
    if token := os.environ.get("DUIZHAO_PUSH_TOKEN", "").strip():
        if not (token.isascii() and token.isprintable()):
            raise DuizhaoError("DUIZHAO_PUSH_TOKEN must be one line of ASCII.")
        return {"Authorization": f"Bearer {token}"}
    if user := os.environ.get("DUIZHAO_PUSH_USER"):
        pair = f"{user}:{os.environ.get('DUIZHAO_PUSH_PASSWORD', '')}"
        return {"Authorization": f"Basic {base64.b64encode(pair.encode()).decode()}"}
    return {}


def push(catalogue: Catalogue, url: str, project: str | None, progress: Progress) -> dict[str, int]:
    """PUT each graph in turn; redirects are not followed, so credentials go nowhere else."""
    try:
        parts = urlsplit(url)
        host, port = parts.hostname, parts.port
    except ValueError:
        host = None
    if not host or parts.scheme not in ("http", "https") or parts.username is not None:
        raise DuizhaoError(f"give the store's http(s) address, with no password in it. Credentials go in {_VARIABLES}.")
    base, sent = catalogue.state.base, dict[str, int]()
    connect = http.client.HTTPSConnection if parts.scheme == "https" else http.client.HTTPConnection
    for name in [*(p.name for p in catalogue.state.choose(project)), None]:
        graph, triples = project_iri(base, name) if name else names_graph(base), 0
        progress.start(f"Sending {name or 'names'}")
        with tempfile.TemporaryFile() as body:  # some stores refuse a body of unknown length
            for text in catalogue.graph(name):
                body.write(text.encode())
                triples += text.count("\n")
            headers = {"Content-Type": "application/n-triples", "Content-Length": str(body.tell()), **_credentials()}
            body.seek(0)
            query = "&".join(filter(None, [parts.query, urlencode({"graph": graph})]))
            connection = connect(host, port, timeout=3600, blocksize=1 << 20)
            try:
                connection.request("PUT", f"{parts.path or '/'}?{query}", body, headers)
                response = connection.getresponse()
                problem = "" if response.status < 300 else f"answered {response.status} {response.reason}"
            except (OSError, http.client.HTTPException, UnicodeError) as error:
                problem = f"failed: {error}"
            finally:
                connection.close()
        if problem:
            done = f" Already replaced: {', '.join(sent)}." if sent else ""
            raise DuizhaoError(
                f"{url} {problem}, for the graph {graph}. Check the Graph Store address and {_VARIABLES}.{done}"
            )
        sent[graph] = triples
    return sent
