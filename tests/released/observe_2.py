"""Asks the site of format 2 about what that release added: photos, joins, nested records, names and a history."""

import hashlib
import json
import re
from urllib.parse import quote

import duizhao
from released import observe

SEARCHES = ["q=紙傘", "q=Kite", "q=SECRET", "q=letter&project=papers"]


def lists(client):
    prefixes = ("oai_dc", "oai_qdc")
    return {prefix: observe.pages(client, "ListIdentifiers", metadataPrefix=prefix) for prefix in prefixes}


def photos(client):
    """The digest of each picture that the graph links to."""
    paths = set(re.findall(rf"<{observe.BASE}(media/[^>]+)>", "".join(observe.quads(client))))
    return {path: hashlib.sha256(client.get(f"/{path}").data).hexdigest() for path in sorted(paths)}


def routes(client):
    """The status, media type and redirect of every route."""
    records = [identifier.split(":", 2)[2] for identifier in observe.harvest(client)] + ["objects/005"]
    kept, merged = quote("陳阿土"), quote("陳阿圡")
    paths = [
        *("/", "/quality", "/names", "/search?q=a", "/sparql", "/theme.css", "/logo", "/openapi.json"),
        *("/oai/qdc.xsd", "/oai/qdc/", "/project/objects", "/project/papers", "/project/kites", "/ns/objects"),
        *("/reconcile", f"/reconcile/suggest/entity?prefix={kept}", "/reconcile/suggest/type?prefix=a"),
        *("/reconcile/suggest/property?prefix=a", f"/name/{kept}", f"/name/{merged}", f"/about/name/{kept}.ttl"),
        *(f"/id/{record}" for record in records),
        *(f"/doc/{record}.{extension}" for record in records for extension in ("html", "ttl", "json", "xml")),
    ]
    return {path: observe.route(client, path) for path in paths}


def searches(client):
    def found(arguments):
        answer = client.get(f"/search?{arguments}", headers={"Accept": "application/json"}).json
        return sorted(result["iri"] for result in answer["results"])

    return {arguments: found(arguments) for arguments in SEARCHES}


def listings(command):
    """What the commands print as JSON. `command` runs one, and returns its output."""
    events = json.loads(command("history", "--json"))["history"]
    reports = json.loads(command("report", "--format", "json"))["projects"]
    return {
        "history": {str(number): event for number, event in enumerate(reversed(events))},
        "fates": {report["project"]: report["fates"] for report in reports},
        "names": {str(number): name for number, name in enumerate(json.loads(command("names", "--json")))},
    }


def results(site):
    """The attributes of what the API takes and returns."""
    loaded = site.load("objects", "sources/objects-1.csv", dry_run=True)
    values = {
        "load": loaded,
        "load.disclosure": loaded.disclosure,
        "load.changes.differences": loaded.changes[0].differences[0],
        "report": site.report("objects")[0],
        "explain": site.explain("objects", "001")[0],
        "Choices": duizhao.Choices(),
        "ReadOptions": duizhao.ReadOptions(),
    }
    return {name: observe.attributes(value) for name, value in values.items()}


SERVED = {
    "harvest": observe.harvest,
    "lists": lists,
    "repository": observe.repository,
    "quads": observe.quads,
    "photos": photos,
    "routes": routes,
    "searches": searches,
}
