"""The IRIs that a site mints, and the outside namespaces it uses."""

import re
from urllib.parse import quote, urlsplit

DEFAULT_BASE = "http://127.0.0.1:8000/"

DC = "http://purl.org/dc/elements/1.1/"
DCAT = "http://www.w3.org/ns/dcat#"
DCTERMS = "http://purl.org/dc/terms/"
FOAF = "http://xmlns.com/foaf/0.1/"
OWL = "http://www.w3.org/2002/07/owl#"
RDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
RDFS = "http://www.w3.org/2000/01/rdf-schema#"
SCHEMA = "http://schema.org/"
SH = "http://www.w3.org/ns/shacl#"
SKOS = "http://www.w3.org/2004/02/skos/core#"
VOID = "http://rdfs.org/ns/void#"
XSD = "http://www.w3.org/2001/XMLSchema#"

PREFIXES = {
    "dc": DC,
    "dcterms": DCTERMS,
    "dcmitype": "http://purl.org/dc/dcmitype/",
    "edtf": "http://id.loc.gov/datatypes/edtf/",
    "iso639": "http://lexvo.org/id/iso639-3/",
    "owl": OWL,
    "rdf": RDF,
    "rdfs": RDFS,
    "schema": SCHEMA,
    "skos": SKOS,
    "xsd": XSD,
}

_DOTS = re.compile(r"~*\.\.?")
_PLAIN = re.compile(r"[A-Za-z0-9_-][A-Za-z0-9_.-]*")


def segment(key: str) -> str:
    """Return a key as one path segment. Clients collapse `.` and `..` however they are escaped, so those gain a `~`."""
    if _PLAIN.fullmatch(key):
        return key
    return "~" + key if _DOTS.fullmatch(key) else quote(key, safe="")


def key_of(decoded: str) -> str:
    """Return the key that a percent-decoded path segment stands for."""
    return decoded[1:] if decoded.startswith("~") and _DOTS.fullmatch(decoded) else decoded


def record_iri(base: str, project: str, key: str) -> str:
    return f"{base}id/{project}/{segment(key)}"


def page_url(base: str, project: str, key: str, extension: str = "html") -> str:
    return f"{base}doc/{project}/{segment(key)}.{extension}"


def manifest_url(base: str, project: str, key: str) -> str:
    return f"{base}iiif/{project}/{segment(key)}/manifest.json"


def feed_iri(base: str) -> str:
    return f"{base}feed"


def project_iri(base: str, project: str) -> str:
    """Names the project's dataset, its graph and its page."""
    return f"{base}project/{project}"


def names_graph(base: str) -> str:
    return f"{base}names"


def namespace(base: str, vocabulary: str) -> str:
    return f"{base}ns/{vocabulary}#"


def web_link(text: str) -> str | None:
    """Return the text as an http(s) URL, with spaces and other stray characters escaped; None if it is not one."""
    if _SAFE_URL.fullmatch(text):
        return text
    try:
        parts = urlsplit(text)
        host = (parts.hostname or "").encode("idna").decode()
        port = f":{parts.port}" if parts.port else ""
    except ValueError:
        return None
    if parts.scheme not in ("http", "https") or not re.fullmatch(r"[\w.-]+", host) or "\n" in text:
        return None
    if re.search(r"\shttps?://", text):  # several links in one cell
        return None

    def escape(part: str) -> str:
        return quote(re.sub(r"%(?![0-9A-Fa-f]{2})", "%25", part), safe="%/:?@!$&'()*+,;=")

    query = "?" + escape(parts.query) if parts.query else ""
    fragment = "#" + escape(parts.fragment) if parts.fragment else ""
    return f"{parts.scheme}://{host}{port}{escape(parts.path)}{query}{fragment}"


_SAFE_URL = re.compile(r"https?://[a-z0-9.-]+/[A-Za-z0-9_.~/:?@&=+,;-]*")
