"""A project `p` made of a project.toml and little else, for trying one option at a time."""

import io
import tomllib
from pathlib import Path
from types import SimpleNamespace

import duizhao
from duizhao.rdf import ntriples
from support.samples import BASE, put

CASES = Path(__file__).parent.parent / "cases"
_PREFIXES = """PREFIX core: <ns/core#> PREFIX dc: <http://purl.org/dc/elements/1.1/> PREFIX p: <ns/p#>\n"""
_FIXED = 'dc:subject "s" ; dc:publisher "p" ; dc:format "f" ; dc:rights "r"'


def define(site, toml, title="p:title", **rules):
    """The fields `id` and `title` are there unless `toml` has them. Each rule copies a term to an element."""
    own = tomllib.loads(toml).get("fields", {})
    toml = f'key = "id"\n{toml}\n' + "".join(f"[fields.{name}]\n" for name in ("id", "title") if name not in own)
    settings = tomllib.loads(toml)
    terms = [*settings["fields"], *settings.get("groups", {}), "part"]

    folder = site / "mappings" / "p"
    put(folder / "project.toml", toml)
    put(site / "ontology" / "p.ttl", "".join(f"<ns/p#{term}> a <ns/p#Term> .\n" for term in terms))
    put(folder / "z.rq", f"{_PREFIXES}CONSTRUCT {{ ?r dc:identifier ?k ; {_FIXED} }} WHERE {{ ?r core:key ?k }}")
    for element, path in {"title": title, **rules}.items():
        put(folder / f"{element}.rq", f"{_PREFIXES}CONSTRUCT {{ ?r dc:{element} ?v }} WHERE {{ ?r {path} ?v }}")


def convert(site, *files, **options):
    """Files are paths, or the text of a CSV file. `graph[subject][property]` has short names, and sorted values."""
    paths = [put(site.parent / f"in{n}.csv", f) if isinstance(f, str) else f for n, f in enumerate(files)]
    out = io.BytesIO()
    result = duizhao.convert("p", paths, out, "ntriples", site=site, options=duizhao.ReadOptions(**options))

    graph = {}
    for subject, predicate, value in ntriples.split(out.getvalue().decode()):
        language = ntriples.language_of(value)
        text = _short(value) + (f"@{language}" if language else "")
        graph.setdefault(_short(subject), {}).setdefault(_short(predicate), []).append(text)
    causes = [finding.cause for finding in result.findings]
    return SimpleNamespace(
        graph=graph, text=out.getvalue().decode(), causes=causes, waiting=result.waiting, **vars(result)
    )


def _short(term):
    text = ntriples.text_of(term)
    for namespace, prefix in (
        (f"{BASE}id/p/", ""),
        (f"{BASE}ns/p#", "p:"),
        (f"{BASE}ns/core#", "core:"),
        ("http://purl.org/dc/elements/1.1/", "dc:"),
        ("http://purl.org/dc/terms/", "dcterms:"),
        (BASE, ""),
    ):
        if text.startswith(namespace):
            return prefix + text.removeprefix(namespace)
    return text
