"""Which file of an export stands for which URL of the site, and turning a page's links into links to those files.

A record's page is `id/PROJECT/KEY/index.html`, so that its IRI resolves on a host that only serves files. A key that
some file system could not hold, or could not tell from another, is replaced by a stand-in, such as `CON~1a2b3c4d`.
"""

from __future__ import annotations

import hashlib
import html
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, field
from urllib.parse import parse_qsl, quote, unquote, urlencode, urlsplit

from duizhao.rdf.iris import key_of
from duizhao.rdf.names import KINDS

_UNSAFE = re.compile(r'[\x00-\x1f\x7f-\x9f<>:"/\\|?*%#{}\u200b-\u200f\u202a-\u202e\ufeff]|^[.~\s]|[.\s]$|~x|~part$')
_DEVICE = re.compile(r"(?i)(con|prn|aux|nul|com[\d¹²³]|lpt[\d¹²³]|conin\$|conout\$) *(\.|$)")
_LONGEST = 120  # bytes; Windows limits a whole path to 260 characters
_TAG = re.compile(r"<(a|link|img|script|form|video|audio|meta)\b([^>]*)>")
_ATTRIBUTE = re.compile(r'(?<=\s)(href|src|action|poster)="([^"]*)"')
_PLAIN = re.compile(r"[A-Za-z0-9_./~-]*")
PAGE = "index.html"
SEARCH = f"search/{PAGE}"


def is_safe(name: str) -> bool:
    """Say whether every common file system and host takes this as the name of a file, and keeps it as it is."""
    is_plain = not _UNSAFE.search(name) and not _DEVICE.match(name) and unicodedata.is_normalized("NFC", name)
    return is_plain and 0 < len(name.encode("utf-8", "surrogatepass")) <= _LONGEST


def folded(name: str) -> str:
    """Return what is left of a name on a file system that ignores case."""
    return unicodedata.normalize("NFC", name.upper().casefold())


def stand_in(name: str) -> str:
    readable = re.sub(r"[\W_]+", "-", unicodedata.normalize("NFKC", name)[:24]).strip("-")
    return f"{readable or 'x'}~x{hashlib.sha256(name.encode('utf-8', 'surrogatepass')).hexdigest()[:10]}"


def stand_ins(names: Iterable[str]) -> dict[str, str]:
    """Return the names that cannot be their own files' names, each with its stand-in. Of twins, the first can."""
    taken, found = set(), {}
    for name in names:
        if is_safe(name) and folded(name) not in taken:
            taken.add(folded(name))
        else:
            found[name] = stand_in(name)
    return found


@dataclass
class Addresses:
    """The files of one export, by the URLs that they stand for. All paths are relative to the base URL."""

    base: str
    forms: tuple[str, ...]
    #: The kind of name that the index of names shows when it is asked for none.
    first_kind: str = "name"
    #: A project, or a kind of name → its keys or labels that have stand-ins. Projects' names start with a slash.
    stand_ins: dict[str, dict[str, str]] = field(default_factory=dict)
    #: The query string of a search that has pages of its own → their folder, and how many there are.
    listings: dict[str, tuple[str, int]] = field(default_factory=dict)
    #: The other URLs → their files.
    fixed: dict[str, str] = field(default_factory=dict)

    def record(self, project: str, key: str, form: str = "html") -> str | None:
        name = self.stand_ins.get(f"/{project}", {}).get(key, key)
        if form == "html":
            return f"id/{project}/{name}/{PAGE}"
        if form not in self.forms:
            return None
        return f"iiif/{project}/{name}/manifest.json" if form == "iiif" else f"doc/{project}/{name}.{form}"

    def name(self, kind: str, label: str) -> str:
        return f"{kind}/{self.stand_ins.get(kind, {}).get(label, label)}/{PAGE}"

    def file(self, url: str, is_listed: bool = True) -> str | None:
        """Return the file for a URL, perhaps with a query string. None means that it needs a server.

        Without `is_listed`, every search leads to the page that searches in the browser. A record's page uses that,
        so that it does not change with the lists that there are.
        """
        path, _, query = url.partition("?")
        if path == "search":
            return self._search(dict(parse_qsl(query)), is_listed)
        if path == "names" and query:
            arguments = dict(parse_qsl(query))
            return self.fixed.get(
                f"names?kind={arguments.get('kind', self.first_kind)}&page={arguments.get('page', 1)}"
            )
        if path in self.fixed:
            return self.fixed[path]

        top, _, rest = path.partition("/")
        if top in ("media", "static"):
            return path
        if top == "about":
            return self._name_page(rest, dict(parse_qsl(query)))
        if top in KINDS:
            return self.name(top, unquote(rest))

        project, _, rest = rest.partition("/")
        if top == "id":
            return self.record(project, key_of(unquote(rest)))
        if top == "iiif" and rest.endswith("/manifest.json"):
            return self.record(project, key_of(unquote(rest.removesuffix("/manifest.json"))), "iiif")
        key, _, form = rest.rpartition(".")
        return self.record(project, key_of(unquote(key)), form) if top == "doc" and key else None

    def _name_page(self, rest: str, arguments: dict[str, str]) -> str | None:
        kind, _, rest = rest.partition("/")
        label, _, form = rest.rpartition(".")
        if form != "html":
            return None
        if arguments.get("page", "1") == "1":
            return self.name(kind, unquote(label))
        return f"{SEARCH}?{urlencode({'name': unquote(label), 'page': arguments['page']})}"

    def _search(self, arguments: dict[str, str], is_listed: bool) -> str:
        filters = {name: value for name, value in arguments.items() if name != "page"}
        page = int(arguments.get("page", 1))
        folder, pages = self.listings.get(urlencode(filters), ("", 0)) if is_listed else ("", 0)
        if page <= pages:
            return listing_file(folder, page)
        return f"{SEARCH}?{urlencode(arguments)}" if arguments else SEARCH

    def url(self, file: str) -> str:
        """Return the whole public address of a file. A page goes by its folder."""
        return self.base + _quoted(file).removesuffix(PAGE)

    def with_exported_urls(self, text: str) -> str:
        """Put the files' addresses in place of the whole URLs, in any text, of documents that are elsewhere here."""

        def exported(found: re.Match[str]) -> str:
            file = self.file(found[0].removeprefix(self.base))
            return self.url(file) if file else found[0]

        return re.sub(rf"{re.escape(self.base)}(?:doc|about|iiif)/[\w%./~-]+", exported, text, flags=re.ASCII)


def listing_file(folder: str, page: int) -> str:
    return f"{folder}/{PAGE if page == 1 else f'{page}.html'}"


def _quoted(file: str) -> str:
    return file if _PLAIN.fullmatch(file) else quote(file)


class Links:
    """Rewrites the links of pages. One that leads to something which the export lacks is taken out."""

    def __init__(self, addresses: Addresses) -> None:
        self._addresses, self._root = addresses, urlsplit(addresses.base).path
        #: A link as it is written, and whether lists count → its file, quoted. Most pages share most of their links.
        self._known: dict[tuple[str, bool], str | None] = {}

    def rewritten(self, page: str, url: str, file: str, from_root: bool = False) -> str:
        """Return the page that is served at `url` as it must be in `file`.

        Links are relative, so that the folder works wherever it is put. A page that a host may serve at another
        depth than its file's, as it does a 404 page, needs them `from_root`.
        """
        up, is_listed = self._root if from_root else "../" * file.count("/"), not url.startswith("doc/")
        pieces, done = [], 0
        for tag in _TAG.finditer(page):
            if tag.start() < done:
                continue
            is_dead = False

            def relinked(attribute: re.Match[str]) -> str:
                nonlocal is_dead
                link = attribute[2]
                if link.startswith("?"):
                    link = self._root + url.partition("?")[0] + link
                elif not link.startswith(self._root) or link.startswith("//"):
                    return attribute[0]
                target = self._target(link, is_listed)
                is_dead |= target is None
                return f'{attribute[1]}="{up}{target}"'

            new = _ATTRIBUTE.sub(relinked, tag[0])
            if tag[1] == "meta" and self._addresses.base in new:
                new = self._addresses.with_exported_urls(new)
            pieces += [page[done : tag.start()], "" if is_dead else new]
            done = (
                page.index(f"</{tag[1]}>", tag.end()) + len(tag[1]) + 3 if is_dead and tag[1] != "link" else tag.end()
            )
        return "".join(pieces) + page[done:]

    def _target(self, link: str, is_listed: bool) -> str | None:
        if (link, is_listed) not in self._known:
            url, mark, fragment = html.unescape(link).removeprefix(self._root).partition("#")
            file = self._addresses.file(url, is_listed)
            path, question, query = (file or "").partition("?") if file and file.startswith(SEARCH) else (file, "", "")
            if len(self._known) > 50_000:
                self._known.clear()
            whole = path and html.escape(f"{_quoted(path)}{question}{query}{mark}{fragment}")
            self._known[link, is_listed] = whole
        return self._known[link, is_listed]
