"""Writing out what a site publishes, to files or to a SPARQL 1.1 Graph Store."""

from __future__ import annotations

import shutil
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from datetime import datetime
from pathlib import Path

from duizhao.errors import DuizhaoError, storage_errors
from duizhao.formats import dacatalog, registry
from duizhao.formats.record import PublicRecord
from duizhao.ledger import media, recordings
from duizhao.ledger.items import Item
from duizhao.messages import Message
from duizhao.model import Progress
from duizhao.pipeline.intake.records import batched
from duizhao.rdf.authorities import Authorities, authorities_of
from duizhao.rdf.iris import names_graph, project_iri
from duizhao.rdf.pictures import pictures_of, recordings_of
from duizhao.site.catalogue import Catalogue, State, timestamp


def authorities(state: State) -> Authorities:
    """Return what the site itself states about names."""
    return authorities_of(state.base, state.authorities)


def public_record(state: State, item: Item, former_bases: Sequence[str] = ()) -> PublicRecord:
    """Return a live item in the form that the output formats take."""
    project, known = state.projects[item.project], authorities(state)
    return PublicRecord(project, item, state.repeated, timestamp(item.stamp), known, former_bases, registry.ENDINGS)


def write(
    site: Path, catalogue: Catalogue, project: str | None, to: str, out: Path, encoding: str, progress: Progress
) -> None:
    """Write one project, or all, to a file or a folder, as the format requires. `encoding` is for a folder."""
    if folder := registry.named(to, registry.EXPORT_FORMATS).folder:
        delivery = folder(catalogue.state.choose(project), datetime.now(), encoding.lower())
        _to_folder(delivery, _files(site, catalogue, project, delivery, progress), out)
    else:
        to_file(stream(catalogue, project, to, progress), out)


def stream(catalogue: Catalogue, project: str | None, to: str, progress: Progress) -> Iterator[bytes]:
    """Yield one project, or all, in a format that is one file."""
    many = registry.named(to, registry.CONVERT_FORMATS).many
    assert many
    writer, batches = many(catalogue.state.base, catalogue.state.prefixes), _published(catalogue, project, progress)
    return writer.write(map(writer.piece, batches), "" if project else catalogue.authorities(), progress.note)


def _published(catalogue: Catalogue, project: str | None, progress: Progress) -> Iterator[list[PublicRecord]]:
    """Give the records a batch at a time. An unknown project is an error at once, before anything is written."""
    state = catalogue.state
    projects = state.choose(project)
    progress.start(Message("reports.exporting"), sum(state.stats[chosen.name]["records"] for chosen in projects))

    def batches() -> Iterator[list[PublicRecord]]:
        for chosen in projects:
            for items in batched(catalogue.published(chosen.name), 500):
                yield [public_record(state, item) for item in items]
                progress.advance(len(items))

    return batches()


@contextmanager
def _staging(out: Path) -> Iterator[Path]:
    """Yield a folder beside `out`, so that what is finished there can be moved into place."""
    with storage_errors(out):
        out.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=out.parent, prefix=".duizhao-") as folder:
            yield Path(folder)


def to_file(chunks: Iterator[bytes], out: Path) -> None:
    """Replace `out` only once the new file is whole."""
    if out.is_dir():
        raise DuizhaoError(Message("cli.out-is-folder", out=out))
    if out.exists() and not out.is_file():  # a pipe or a device, which must not be replaced
        with storage_errors(out), out.open("wb") as device:
            device.writelines(chunks)
        return

    with _staging(out) as folder:
        with (folder / "new").open("wb") as file:
            file.writelines(chunks)
        (folder / "new").replace(out)


def media_files(catalogue: Catalogue, item: Item) -> list[str]:
    """Return the paths, within the site's address, of a record's own pictures, thumbnails and recordings."""
    base, document = catalogue.state.base, item.document
    urls = [url for picture in pictures_of(base, document) if picture.id for url in (picture.url, picture.thumbnail)]
    urls += [file.url for file in recordings_of(base, document) if file.file]
    return [url.removeprefix(base) for url in urls]


def dacatalog_files(
    site: Path, catalogue: Catalogue, project: str | None, now: datetime, encoding: str = "big5", beside: bool = True
) -> Iterator[tuple[str, bytes | Path]]:
    """Yield the name of each file for the union catalog, with its content or the path of the recording to copy.

    Without `beside` there is only XML, which gives the site's addresses for the media.
    """
    delivery = dacatalog.Delivery(catalogue.state.choose(project), now, encoding, beside)
    return _files(site, catalogue, project, delivery, Progress())


def _files(
    site: Path, catalogue: Catalogue, project: str | None, delivery: dacatalog.Delivery, progress: Progress
) -> Iterator[tuple[str, bytes | Path]]:
    for records in _published(catalogue, project, progress):
        for record in records:
            for name, content in delivery.files(record).items():
                if isinstance(content, bytes):
                    yield name, content
                elif not content.endswith(".jpg"):
                    yield name, site / recordings.FOLDER / content
                elif jpeg := media.display(catalogue.db, content.removesuffix(".jpg")):
                    yield name, jpeg


def _to_folder(delivery: dacatalog.Delivery, files: Iterator[tuple[str, bytes | Path]], out: Path) -> None:
    """What an earlier export made and this one does not, goes, since it may be no longer public."""
    if out.exists() and not out.is_dir():
        raise DuizhaoError(Message("reports.catalog-folder", out=out))

    with _staging(out / "x" if out.is_dir() else out) as folder:
        for name, content in files:
            if isinstance(content, Path):
                shutil.copyfile(content, folder / name)
            else:
                (folder / name).write_bytes(content)

        out.mkdir(exist_ok=True)
        for old in list(delivery.earlier_files(out)):
            if not (folder / old.name).exists():
                old.unlink(missing_ok=True)
        for new in list(folder.iterdir()):
            new.replace(out / new.name)


#: How long a store may take over one graph.
_SECONDS = 3600


def push(catalogue: Catalogue, url: str, project: str | None, progress: Progress) -> dict[str, int]:
    """Replace each graph in turn, and return how many triples each has."""
    from duizhao.graph.remote.client import Client, StoreError, is_store_address, replace_graph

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
