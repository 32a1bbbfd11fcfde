"""Reading an export as a visitor would, through a server that knows nothing."""

import functools
import gzip
import threading
import zipfile
from contextlib import contextmanager
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import urldefrag, urljoin

from lxml import html

from support.servers import fetch


@contextmanager
def plainly_served(folder, asked=None):
    """What `python -m http.server` does. The paths that were asked for are added to `asked`."""

    class Handler(SimpleHTTPRequestHandler):
        def log_message(self, *_):
            if asked is not None:
                asked.append(self.path)

    with ThreadingHTTPServer(("127.0.0.1", 0), functools.partial(Handler, directory=folder)) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}/"
        finally:
            server.shutdown()


def followed(url, headers=()):
    """The last response, and its address."""
    response = fetch(url, headers=headers)
    if response.status in (301, 303, 308):
        return followed(urljoin(url, response.headers["Location"]), headers)
    return response, url


def crawl(start):
    """Follow every link within the site. Returns the addresses, and what pages would load from elsewhere."""
    waiting, seen, loaded_from_elsewhere = [(start, "")], {start}, set()
    while waiting:
        url, linked_from = waiting.pop()
        response, url = followed(url)
        assert response.status == 200, f"{linked_from} links to {url}"
        if response.headers.get_content_type() == "text/html":
            for element, attribute, link, _ in html.fromstring(response.body).iterlinks():
                target = urldefrag(urljoin(url, link))[0]
                if not target.startswith(start):
                    assert link.startswith(("http", "mailto:")), f"{url} leaves the site by {link}"
                    if element.tag in ("script", "link", "form") or (attribute == "src" and element.tag != "img"):
                        loaded_from_elsewhere.add(target)
                elif target not in seen:
                    seen.add(target)
                    waiting.append((target, url))
    return seen, loaded_from_elsewhere


def contents(folder):
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def all_text(folder):
    """Every file's name and content, unpacked."""
    texts = []
    for name, data in contents(folder).items():
        if data.startswith(b"\x1f\x8b"):
            data = gzip.decompress(data)
        elif name.endswith(".zip"):
            with zipfile.ZipFile(folder / name) as archive:
                data = b"".join(map(archive.read, archive.namelist()))
        texts += [name, data.decode(errors="replace")]
    return "\n".join(texts)
