"""Making the files of an export, in this process or in several. Pages come from the site's own Flask app."""

from __future__ import annotations

import filecmp
import io
import multiprocessing
import shutil
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import closing
from datetime import UTC, datetime
from itertools import chain
from pathlib import Path
from typing import Literal, NamedTuple
from urllib.parse import unquote

from werkzeug.test import EnvironBuilder, run_wsgi_app

from duizhao.errors import DuizhaoError
from duizhao.formats.record import PublicRecord
from duizhao.formats.registry import DOCUMENTS
from duizhao.ledger import recordings
from duizhao.messages import Message
from duizhao.model import Progress
from duizhao.pipeline.intake.records import batched
from duizhao.pipeline.workers import Workers, follow_parent
from duizhao.rdf.iris import manifest_url, page_url
from duizhao.site import export
from duizhao.static_site import host_rules, search_index
from duizhao.static_site.addresses import Addresses, Links
from duizhao.web import create_app
from duizhao.web.context import catalogue
from duizhao.web.rendering import collect_for_pages

#: Fewer jobs than this are not worth starting processes for.
_WORTHWHILE = 600
_BATCH = 100
#: Ends the name of a file while it is being written.
UNFINISHED = "~part"
#: A file's content: its bytes, their pieces, or a file to copy.
Content = bytes | Iterable[bytes] | Path


class Choices(NamedTuple):
    """The site to export, the forms of each record beside its page, and the language of the pages."""

    site: Path
    forms: tuple[str, ...]
    language: str


class Job(NamedTuple):
    """Some files that are made together. `subject` is the URL, the item's id or the path that they are made from."""

    kind: Literal["url", "name", "record", "media", "cards", "index", "delivery", "hosts", "copy"]
    subject: str
    files: tuple[str, ...]
    #: It changes whenever their content may have.
    version: str


class _GoneError(Exception):
    """A commit has taken away what was to be written. The export goes round again."""


def make(
    chosen: Choices, addresses: Addresses, out: Path, jobs: Sequence[Job], workers: Workers
) -> Iterator[tuple[Job, int | None]]:
    """Yield each job with how many of its files have changed, or with None if it could not be done."""
    if workers.jobs < 2 or len(jobs) < _WORTHWHILE:
        with closing(Maker(chosen, addresses, out)) as maker:
            yield from ((job, maker.do(job)) for job in jobs)
        return

    long = [[job] for job in jobs if _is_long(job)]
    batches = [*long, *batched((job for job in jobs if not _is_long(job)), _BATCH)]
    pool = ProcessPoolExecutor(workers.jobs, multiprocessing.get_context("spawn"), _begin, (chosen, addresses, out))
    try:
        yield from zip(chain(*batches), chain.from_iterable(pool.map(_do, batches)), strict=True)
    except BrokenProcessPool:
        raise DuizhaoError(Message("workers.died")) from None
    finally:
        pool.shutdown(cancel_futures=True)


def _is_long(job: Job) -> bool:
    return job.kind in ("index", "delivery") or job.subject.startswith("dump/")


_makers: list[Maker] = []


def _begin(chosen: Choices, addresses: Addresses, out: Path) -> None:
    follow_parent()
    _makers.append(Maker(chosen, addresses, out))
    collect_for_pages()


def _do(jobs: list[Job]) -> list[int | None]:
    return list(map(_makers[0].do, jobs))


class Maker:
    def __init__(self, chosen: Choices, addresses: Addresses, out: Path) -> None:
        self._chosen, self._addresses, self._out, self._links = chosen, addresses, out, Links(addresses)
        self._app = create_app(chosen.site)
        self._app.config |= {"STATIC_SITE": True, "STATIC_FORMS": chosen.forms, "PROPAGATE_EXCEPTIONS": True}
        self._runtime = self._app.extensions["duizhao"]
        self._view = self._runtime.open_view()
        headers = [("Accept-Language", chosen.language)]
        self._environ = EnvironBuilder(base_url=addresses.base, headers=headers).get_environ()

    def close(self) -> None:
        self._runtime.close_view(self._view)
        self._runtime.close()

    def do(self, job: Job) -> int | None:
        try:
            contents = getattr(self, f"_{job.kind}")(job)
            return sum(_write(self._out / file, content) for file, content in zip(job.files, contents, strict=True))
        except _GoneError:
            return None

    def _pieces(self, url: str, accept: str = "*/*", status: str = "200") -> Iterator[bytes]:
        path, _, query = url.partition("?")
        request = {"PATH_INFO": "/" + unquote(path, "latin-1"), "QUERY_STRING": query, "HTTP_ACCEPT": accept}
        pieces, answered, _ = run_wsgi_app(self._app, self._environ | request)
        try:
            if not answered.startswith(status):
                raise _GoneError if answered.startswith(("404", "410")) else RuntimeError(f"{url}: {answered}")
            yield from pieces
        finally:
            getattr(pieces, "close", lambda: None)()

    def _text(self, url: str, accept: str = "*/*", status: str = "200") -> str:
        return b"".join(self._pieces(url, accept, status)).decode()

    def _url(self, job: Job) -> Iterator[Content]:
        url, (file,) = job.subject, job.files
        if file.endswith(".html"):
            yield self._links.rewritten(self._text(url, "text/html"), url, file).encode()
        elif file.startswith(("iiif/", "sitemap")):
            yield self._with_urls(url)
        else:
            yield self._pieces(url)

    def _name(self, job: Job) -> Iterator[Content]:
        url, (file,) = job.subject, job.files
        page = self._links.rewritten(self._text(url, "text/html"), url, file)
        yield _embedding(page, self._text(url.removesuffix("html") + "jsonld"))

    def _record(self, job: Job) -> Iterator[Content]:
        (item,) = self._view.by_ids([int(job.subject)])
        if not item.live:
            raise _GoneError
        record = export.public_record(self._view.state, item, self._runtime.settings.former_urls)
        url = page_url("", item.project, item.key)
        page, graph = self._text(url), _document("jsonld", record)

        for position, file in enumerate(job.files):
            if file.startswith("id/"):
                yield _embedding(self._links.rewritten(page, url, file, from_root=position > 0), graph.decode())
            elif file.startswith("iiif/"):
                yield self._with_urls(manifest_url("", item.project, item.key))
            else:
                yield graph if file.endswith(".jsonld") else _document(file.rpartition(".")[2], record)

    def _with_urls(self, url: str) -> bytes:
        """Return a document that gives whole addresses, with those of the export in it."""
        return self._addresses.with_exported_urls(self._text(url)).encode()

    def _media(self, job: Job) -> Iterator[Content]:
        kept = self._chosen.site / recordings.FOLDER / job.subject.removeprefix("media/")
        yield self._pieces(job.subject) if job.subject.endswith(".jpg") or not kept.is_file() else kept

    def _copy(self, job: Job) -> Iterator[Content]:
        yield Path(job.subject).read_bytes()

    def _cards(self, job: Job) -> Iterator[Content]:
        with self._app.request_context(self._environ):
            items = [item for item in catalogue().by_ids(list(map(int, job.subject.split(",")))) if item.live]
            cards = search_index.cards(items, self._addresses)
        yield cards

    def _index(self, job: Job) -> Iterator[Content]:
        return search_index.contents(self._chosen.site, self._chosen.language, len(job.files))

    def _hosts(self, job: Job) -> Iterator[Content]:
        rules = host_rules.texts(self._view, self._addresses)
        missing = self._links.rewritten(self._text("no-such-page", "text/html", "404"), "", "404.html", from_root=True)
        rules["404.html"] = host_rules.forwarding(missing, self._addresses)
        return (rules.get(file, "").encode() for file in job.files)

    def _delivery(self, job: Job) -> Iterator[Content]:
        """Give the union catalog's files. They bear the last change's time, so they change only with the records."""
        name, _, form = job.subject.removeprefix("union-catalog/").partition(".")
        if form == "dc.xml":
            yield export.stream(self._view, name, "dc-xml", Progress())
            return

        state = self._view.state
        changed = datetime.fromtimestamp(state.stamps.get(state.stats[name]["commit"], 0), UTC)
        when = max(changed.timetuple()[:6], (1980, 1, 1, 0, 0, 0))
        packed = io.BytesIO()
        with zipfile.ZipFile(packed, "w") as archive:
            try:
                for file, content in export.dacatalog_files(self._chosen.site, self._view, name, changed, beside=False):
                    assert isinstance(content, bytes)
                    text = self._addresses.with_exported_urls(content.decode("latin-1")).encode("latin-1")
                    archive.writestr(zipfile.ZipInfo(file, when), text, zipfile.ZIP_DEFLATED, 1)
            except DuizhaoError as error:  # the project has no categories yet
                archive.writestr(zipfile.ZipInfo("README.txt", when), str(error.message))
        yield packed.getvalue()


def _document(extension: str, record: PublicRecord) -> bytes:
    write = DOCUMENTS[extension].record
    assert write
    return write(record)


def _embedding(page: str, graph: str) -> bytes:
    """Return a page with this JSON-LD as its data, in place of any summary that it had for search engines."""
    head, end, body = page.partition("</head>")
    before, found, after = head.partition('<script type="application/ld+json">')
    head = before + after.partition("</script>")[2] if found else head
    data = graph.replace("<", "\\u003c")
    return f'{head}<script type="application/ld+json">{data}</script>\n{end}{body}'.encode()


def _write(path: Path, content: Content) -> bool:
    """Give a file this content, and say whether it had another. A file that stays the same keeps its time."""
    if isinstance(content, bytes):
        try:
            if path.read_bytes() == content:
                return False
        except FileNotFoundError:
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)
            return True
        content = [content]

    path.parent.mkdir(parents=True, exist_ok=True)
    unfinished = path.with_name(path.name + UNFINISHED)
    try:
        if isinstance(content, Path):
            shutil.copyfile(content, unfinished)
        else:
            with unfinished.open("wb") as file:
                file.writelines(content)
        if path.exists() and filecmp.cmp(path, unfinished, shallow=False):
            return False
        unfinished.replace(path)
        return True
    finally:
        unfinished.unlink(missing_ok=True)
