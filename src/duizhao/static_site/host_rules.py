"""Rules for the hosts that can do more than serve files: 303 by the Accept header, 410, and keys with stand-ins."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from urllib.parse import quote, unquote, urlsplit

from jinja2 import Environment, PackageLoader, StrictUndefined

from duizhao.formats.registry import DOCUMENTS
from duizhao.model import to_json
from duizhao.rdf.iris import segment
from duizhao.site.catalogue import Catalogue
from duizhao.static_site.addresses import Addresses

#: Cloudflare Pages reads no more redirects than this.
_MOST_REDIRECTS = 2000


def _moved(addresses: Addresses) -> Iterator[tuple[str, str, str]]:
    """Yield the folder of each name that has a stand-in, the name, and the quoted path of its page."""
    for group, names in addresses.stand_ins.items():
        folder = f"id{group}" if group.startswith("/") else group
        for name, stand_in in names.items():
            yield folder, unquote(segment(name)) if group.startswith("/") else name, f"{folder}/{quote(stand_in)}/"


def _literal(text: str, as_bytes: bool) -> str:
    """Return a regular expression for just this text, in ASCII letters, digits and escapes alone."""
    if as_bytes:
        return re.sub(r"[^A-Za-z0-9/_-]", lambda c: f"\\x{ord(c[0]):02x}", text.encode().decode("latin-1"))
    return re.sub(r"[^A-Za-z0-9/_-]", lambda c: f"\\x{{{ord(c[0]):x}}}", text)


def texts(view: Catalogue, addresses: Addresses) -> dict[str, str]:
    """Return the text of each host's file, by its name."""
    items = view.harvest("", (0, math.inf), 0, view.last_id(), headers=True)
    gone = {(f"id/{item.project}", unquote(segment(item.key))) for item in items if not item.live}
    environment = Environment(
        loader=PackageLoader(__package__), undefined=StrictUndefined, trim_blocks=True, keep_trailing_newline=True
    )
    environment.filters["literal"] = _literal
    environment.filters["quoted"] = lambda text: quote(text, safe="")
    environment.tests["plain"] = re.compile(r"[\w/.-]+").fullmatch

    parts = urlsplit(addresses.base)
    moved = [entry for entry in _moved(addresses) if entry[:2] not in gone]
    values = {
        "origin": f"{parts.scheme}://{parts.netloc}",
        "root": parts.path,
        "gone": sorted(f"{folder}/{key}" for folder, key in gone),
        "moved": moved,
        "most_redirects": _MOST_REDIRECTS,
        "documents": [DOCUMENTS[form] for form in addresses.forms if form in DOCUMENTS and DOCUMENTS[form].accept],
    }
    names = {"Caddyfile": "Caddyfile", ".htaccess": "htaccess", "_headers": "headers", "_redirects": "redirects"}
    return {file: environment.get_template(f"{name}.jinja").render(values) for file, name in names.items()}


def forwarding(page: str, addresses: Addresses) -> str:
    """Return the 404 page with a script that leads from an IRI whose key has a stand-in to the page of that."""
    root = urlsplit(addresses.base).path
    moved = to_json({f"{folder}/{name}": path for folder, name, path in _moved(addresses)}).replace("<", "\\u003c")
    data = f'<script type="application/json" id="moved" data-root="{root}">{moved}</script>'
    return page.replace("</head>", f'{data}\n<script src="{root}static/moved.js"></script>\n</head>', 1)
