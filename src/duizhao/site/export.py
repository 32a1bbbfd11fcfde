"""Writing out what a site publishes, to files or to a SPARQL 1.1 Graph Store."""

from __future__ import annotations

import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from datetime import datetime
from itertools import chain, count, takewhile
from pathlib import Path

from duizhao.errors import DuizhaoError, storage_errors
from duizhao.formats import dacatalog, excel
from duizhao.formats import stream as streams
from duizhao.ledger import media
from duizhao.ledger.items import Item
from duizhao.messages import Message
from duizhao.model import ELEMENTS, Progress
from duizhao.pipeline.intake.records import batched
from duizhao.project import Project
from duizhao.rdf import ntriples
from duizhao.rdf.iris import names_graph, page_url, project_iri, record_iri
from duizhao.rdf.pictures import pictures_of
from duizhao.site.catalogue import Catalogue
from duizhao.values.photos import is_address

FORMATS = (*streams.FORMATS, "dacatalog", "xlsx", "csv")
_COLUMNS = ("project", "key", *ELEMENTS, "page", "image", "iri")


def write(catalogue: Catalogue, project: str | None, to: str, out: Path, encoding: str, progress: Progress) -> None:
    """Write one project, or all, to a file or, for `dacatalog`, a folder. `encoding` is for `dacatalog`."""
    if to not in FORMATS:
        raise DuizhaoError(Message("site.unknown-format", name=to, known=FORMATS))
    if to == "dacatalog":
        to_dacatalog(catalogue, project, out, encoding.lower(), progress)
    else:
        to_file(stream(catalogue, project, to, progress), out)


def links_of(project: Project, document: str) -> tuple[str, str]:
    """A record's page at its archive and its first image; "" for one it lacks."""
    page = f"{project.definition.core}page"
    pages = [ntriples.text_of(value) for predicate, value in ntriples.picker([page])(document) if predicate == page]
    pictures = pictures_of(project.base, document)
    return next(filter(is_address, pages), ""), pictures[0].url if pictures else ""


def stream(catalogue: Catalogue, project: str | None, to: str, progress: Progress) -> Iterator[bytes]:
    """Any format that is one file."""
    state, batches = catalogue.state, _published(catalogue, project, progress)
    if to == "csv":
        return excel.lines(chain([_COLUMNS], _rows(batches)))
    if to == "xlsx":
        return iter([_workbook(_rows(batches), progress)])

    writer = streams.Stream(to, state.base, state.prefixes, state.repeated)
    if to == "dc-xml":
        pieces = (writer.of_dc(item.dc for item in items) for _, items in batches)
    else:
        pieces = (writer.of_rdf(chosen.name, [item.rdf for item in items]) for chosen, items in batches)
    return writer.write(pieces, "" if project else catalogue.authorities())


def _published(catalogue: Catalogue, project: str | None, progress: Progress) -> Iterator[tuple[Project, list[Item]]]:
    """The items, a batch at a time. An unknown project is an error at once, before anything is written."""
    projects = catalogue.state.choose(project)
    total = sum(catalogue.state.stats[chosen.name]["records"] for chosen in projects)
    progress.start(Message("reports.exporting"), total)

    def batches() -> Iterator[tuple[Project, list[Item]]]:
        for chosen in projects:
            for items in batched(catalogue.published(chosen.name), 500):
                yield chosen, items
                progress.advance(len(items))

    return batches()


def _rows(batches: Iterator[tuple[Project, list[Item]]]) -> Iterator[list[str]]:
    """A row for each record. An element's values stand on the lines of one cell."""
    for project, items in batches:
        for item in items:
            dc = item.dc
            values = ["\n".join(dc.get(element, ())) for element in ELEMENTS]
            iri = record_iri(project.base, project.name, item.key)
            yield [project.name, item.key, *values, *links_of(project, item.document), iri]


def _workbook(rows: Iterator[list[str]], progress: Progress) -> bytes:
    with closing(excel.Workbook()) as book:
        sheet = book.add_sheet("Dublin Core", [12, 22, *[30] * (len(_COLUMNS) - 2)])
        sheet.add_row(list(_COLUMNS))
        for row in rows:
            sheet.add_row(row)
            if not all(map(excel.fits, row)):
                project, key, *_ = row
                progress.note(Message("reports.cut-short", project=project, key=key, limit=excel.LONGEST_CELL))
        return book.finish()


@contextmanager
def _staging(out: Path) -> Iterator[Path]:
    """A folder beside `out`, so that what is finished there can be moved into place."""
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


def to_dacatalog(catalogue: Catalogue, project: str | None, out: Path, encoding: str, progress: Progress) -> None:
    """One file for each record, with its local photos. What an earlier export made and this one does not, goes."""
    if encoding not in dacatalog.ENCODINGS:
        raise DuizhaoError(Message("reports.catalog-encoding", encoding=encoding))
    if out.exists() and not out.is_dir():
        raise DuizhaoError(Message("reports.catalog-folder", out=out))

    now = datetime.now().strftime("%Y-%m-%d %H:%M:%S")
    catalogs = {chosen: dacatalog.Catalog(chosen, now, encoding) for chosen in catalogue.state.choose(project)}
    taken: set[str] = set()
    with _staging(out / "x" if out.is_dir() else out) as folder:
        for chosen, items in _published(catalogue, project, progress):
            for item in items:
                name = dacatalog.file_name(item.project, item.key, taken)
                page, image = links_of(chosen, item.document)
                photo = _deliver_photos(catalogue, item, folder / name)
                page = page or page_url(chosen.base, item.project, item.key)
                (folder / name).write_bytes(catalogs[chosen].file(item.key, item.dc, page, photo or image))

        out.mkdir(exist_ok=True)
        for old in list(out.glob("*.xml")):
            _remove_if_stale(old, folder, list(catalogs.values()))
        for new in list(folder.iterdir()):
            new.replace(out / new.name)


def _deliver_photos(catalogue: Catalogue, item: Item, file: Path) -> str:
    """Write a record's local photos beside its file. Returns the name of the first, if it has any."""
    pictures = [picture.id for picture in pictures_of(catalogue.state.base, item.document) if picture.id]
    photos = list(filter(None, (media.display(catalogue.db, picture) for picture in pictures)))
    for number, data in enumerate(photos, 1):
        file.with_name(dacatalog.photo_name(file.name, number)).write_bytes(data)
    return dacatalog.photo_name(file.name, 1) if photos else ""


def _remove_if_stale(old: Path, new_folder: Path, catalogs: list[dacatalog.Catalog]) -> None:
    """An earlier export's file and photos, which may be of a record or an image that is no longer public."""
    data = old.read_bytes()
    if not any(catalog.wrote(data) for catalog in catalogs):
        return

    files = [old]
    if dacatalog.has_photos(old.name, data):
        photos = (old.with_name(dacatalog.photo_name(old.name, number)) for number in count(1))
        files += takewhile(Path.exists, photos)
    for file in files:
        if not (new_folder / file.name).exists():
            file.unlink()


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
