"""All that the public can get from a site, as one text to look for secrets in."""

import gzip
import json
import re
from urllib.parse import quote, unquote, urlsplit

from lxml import html

from duizhao import Site
from duizhao.formats.registry import EXPORT_FORMATS

_ACCEPTS = ("text/html", "text/turtle", "application/ld+json", "application/json")
_FORMS = ("html", "ttl", "jsonld", "json", "nt", "xml")


def _text(response):
    with response:
        data = response.data
    return unquote((gzip.decompress(data) if data.startswith(b"\x1f\x8b") else data).decode(errors="replace"))


def _crawl(client):
    """Every route that takes no argument, and every page that those lead to, but for the endless ways to search."""
    waiting = {rule.rule for rule in client.application.url_map.iter_rules() if not rule.arguments}
    seen = set()
    while waiting:
        path = waiting.pop()
        seen.add(path)
        for accept in _ACCEPTS:
            response = client.get(path, headers={"Accept": accept}, follow_redirects=True)
            assert response.status_code < 500, path
            text = _text(response)
            yield text
            if response.mimetype == "text/html":
                links = (urlsplit(link) for _, _, link, _ in html.fromstring(response.data).iterlinks())
                waiting |= {link.path for link in links if link.path.startswith("/") and not link.netloc} - seen
            if "Accept" not in response.headers.get("Vary", "") or re.search(r"\.\w+$", path):
                break


def routes(client, project, keys):
    texts = list(_crawl(client))
    paths = [f"/doc/{project}/{quote(key)}.{form}" for key in keys for form in _FORMS]
    paths += ["/dump/site.nq.gz", f"/dump/{project}.nt.gz", "/sparql?query=" + quote("SELECT * { ?s ?p ?o }")]
    for prefix in re.findall("<metadataPrefix>(.*?)<", client.get("/oai?verb=ListMetadataFormats").text):
        paths.append(f"/oai?verb=ListRecords&metadataPrefix={prefix}")
    return "\n".join([*texts, *(_text(client.get(path)) for path in paths)])


def finds(client, word):
    """Whether search or reconciliation knows of a word. Their answers repeat the question, so they are read apart."""
    found = client.get("/search", query_string={"q": word}, headers={"Accept": "application/json"}).json["total"]
    candidates = client.post("/reconcile", data={"queries": json.dumps({"q": {"query": word}})}).json["q"]["result"]
    suggested = client.get("/reconcile/suggest/entity", query_string={"prefix": word}).json["result"]
    return bool(found or candidates or suggested)


def exports(site, folder):
    for to in set(EXPORT_FORMATS) - {"xlsx"}:
        Site(site).export(to, folder / to, encoding="utf-8")
    return "\n".join(path.read_text(encoding="utf-8") for path in folder.rglob("*") if path.is_file())
