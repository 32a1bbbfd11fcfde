"""IIIF Presentation 3: a manifest for each record with pictures, sound or film, and a collection for each project.

Canvases are painted with the site's plain files, so no image server is needed.
"""

from __future__ import annotations

import math
import mimetypes
import re
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import Any
from weakref import WeakKeyDictionary

from flask import Blueprint, Response, abort, request
from markupsafe import escape

from duizhao.ledger import media
from duizhao.messages import CHINESE, ENGLISH, LANGUAGES, Message, phrase
from duizhao.model import to_json
from duizhao.project import Project
from duizhao.project.fields import Field
from duizhao.rdf import names
from duizhao.rdf.iris import DCTERMS, key_of, manifest_url, page_url, project_iri
from duizhao.rdf.pictures import MediaFile, Picture, pictures_of, recordings_of
from duizhao.site.catalogue import Catalogue, Item, State
from duizhao.web.context import catalogue, has_form, runtime
from duizhao.web.linked_data.records import published
from duizhao.web.pages.record_view import RecordView
from duizhao.web.responses import negotiate, send

blueprint = Blueprint("iiif", __name__)

Json = dict[str, Any]
#: A collection lists this many manifests. A project with more has a collection of such collections.
PAGE_SIZE = 200
_CONTEXT = "http://iiif.io/api/presentation/3/context.json"
#: The canvas of a file on another host, which we never fetch. Viewers fit the file into it.
_NOMINAL_SIZE = {"width": 1600, "height": 1200}
#: IIIF allows only these in `rights`, and only with http.
_RIGHTS = re.compile(r"https?://(creativecommons\.org/(licenses|publicdomain)/.+|rightsstatements\.org/vocab/.+)")
_TYPES = {"film": "Video", "sound": "Sound", "document": "Text"}

#: The ids of each project's records that have a manifest. Finding them reads the whole project, so they are kept.
_members: WeakKeyDictionary[State, dict[str, list[int]]] = WeakKeyDictionary()


@blueprint.get("/iiif/<project>/<key:key>/manifest.json")
def manifest(project: str, key: str) -> Response:
    view = catalogue()
    item = published(view.item(project, key_of(key)))
    if not has_manifest(view.state.base, item):
        abort(404, Message("media.no-manifest"))
    return _send(_Manifest(view, item).as_json())


@blueprint.get("/iiif/<project>/collection.json")
@blueprint.get("/iiif/<project>/collection-<int(min=1):number>.json")
def collection(project: str, number: int = 0) -> Response:
    view = catalogue()
    found = view.state.projects.get(project) or abort(404, Message("media.no-collection"))
    ids, pages = _members_of(view, project), _pages(view, project)
    if number > len(pages):
        abort(404, Message("media.no-collection"))

    if pages and not number:
        items = [_collection(found, page, len(ids)) for page in pages]
    else:
        start = max(number - 1, 0) * PAGE_SIZE
        items = [_Manifest(view, item).as_reference() for item in view.by_ids(ids[start : start + PAGE_SIZE])]

    definition = found.definition
    about = {
        "summary": _in_both(map(_as_text, (definition.description, definition.description_en))),
        "requiredStatement": _pair("Held by", {_language(found): [_as_text(definition.credit or definition.title)]}),
        "homepage": [_web_page(project_iri(found.base, project), _title_of(found))],
        "provider": [_provider(found.base)],
        "partOf": [_collection(found)] if number else [],
    }
    return _send(_collection(found, number, len(ids)) | _filled(about) | {"items": items})


def collection_paths(view: Catalogue) -> Iterator[str]:
    """Yield the path, within the site, of every collection and of each of its pages."""
    for name, project in view.state.projects.items():
        yield from (_collection(project, page)["id"].removeprefix(view.state.base) for page in (0, *_pages(view, name)))


def _send(body: Json) -> Response:
    offers = {
        "application/ld+json": f'application/ld+json;profile="{_CONTEXT}"',
        "application/json": "application/json",
    }
    response = send(to_json({"@context": _CONTEXT, **body}), "application/json", headers=[("Vary", "Accept")])
    response.content_type = negotiate(request.headers.get("Accept"), offers) or "application/json"
    return response


def has_manifest(base: str, item: Item) -> bool:
    if b"image> <" in item.rdf and pictures_of(base, item.document):
        return True
    return b"#recording> <" in item.rdf and any(file.plays for file in recordings_of(base, item.document))


def _members_of(view: Catalogue, project: str) -> list[int]:
    known = _members.setdefault(view.state, {})
    if project not in known:
        known[project] = [item.id for item in view.published(project) if has_manifest(view.state.base, item)]
    return known[project]


def _pages(view: Catalogue, project: str) -> range:
    """Number the parts of a project's collection. One that fits a page has none."""
    count = math.ceil(len(_members_of(view, project)) / PAGE_SIZE)
    return range(1, count + 1) if count > 1 else range(0)


def _collection(project: Project, page: int = 0, total: int = 0) -> Json:
    """Refer to a project's collection, or to one page of it."""
    name, label = "collection", _title_of(project)
    if page:
        name, span = f"collection-{page}", f"{(page - 1) * PAGE_SIZE + 1}–{min(page * PAGE_SIZE, total)}"
        label = {language: [f"{title} {span}"] for language, (title,) in label.items()}
    return {"id": f"{project.base}iiif/{project.name}/{name}.json", "type": "Collection", "label": label}


@lru_cache(maxsize=4096)
def _label(project: Project, field: Field) -> Json:
    return _in_both(project.vocabulary.label(field.term, language) for language in LANGUAGES)


class _Manifest:
    def __init__(self, view: Catalogue, item: Item) -> None:
        self._view, self._item, self._project = view, item, view.state.projects[item.project]
        self._base, self._language = view.state.base, _language(self._project)
        self._url = manifest_url(self._base, item.project, item.key)
        self._pictures = pictures_of(self._base, item.document)

    def as_reference(self) -> Json:
        title = " / ".join(self._item.dc.get("title", [self._item.key]))
        thumbnails = [self._thumbnail(picture) for picture in self._pictures[:1]]
        return _filled(
            {"id": self._url, "type": "Manifest", "label": {self._language: [title]}, "thumbnail": thumbnails}
        )

    def as_json(self) -> Json:
        base, item, project = self._base, self._item, self._project
        record, files = RecordView(project, item), recordings_of(base, item.document)
        licences = [iri for iri in record.iris(f"{DCTERMS}license") if not names.parse(base, iri)]
        rights = _RIGHTS.fullmatch(licences[0]) if len(licences) == 1 else None
        statement = [project.definition.credit or project.definition.title, *item.dc.get("rights", ())]

        pages = [_web_page(page_url(base, item.project, item.key), {self._language: [record.title]})]
        if record.page:
            pages.append(_web_page(record.page, _wording("Go to the original record")))
        turtle: Json = {"id": page_url(base, item.project, item.key, "ttl"), "type": "Dataset"}
        about = {
            "summary": self._texts([record.description]),
            "metadata": [
                {"label": _label(project, field), "value": self._texts(texts)}
                for field, texts in record.fields()
                if not field.link
            ],
            "requiredStatement": _pair("Source and rights", self._texts([*statement, *([] if rights else licences)])),
            "rights": f"http://{rights[1]}" if rights else "",
            "provider": [_provider(base)],
            "homepage": pages,
            "seeAlso": [turtle | {"label": {"none": ["Turtle"]}, "format": "text/turtle"}] if has_form("ttl") else [],
            "rendering": [self._download(file) for file in files if not file.plays],
            "partOf": [_collection(project)],
        }
        return self.as_reference() | _filled(about) | {"items": list(self._canvases(files, record))}

    def _texts(self, texts: Iterable[str]) -> Json:
        return _filled({self._language: [_as_text(text) for text in dict.fromkeys(texts) if text]})

    def _canvases(self, files: list[MediaFile], record: RecordView) -> Iterator[Json]:
        """Sound and film come first, as on the record's page."""
        played = [file for file in files if file.plays]
        pictures = {picture.url: picture for picture in self._pictures}
        # The catalogue's playing time stands for a file on another host only if there is no doubt which is meant.
        stated = record.seconds if played else []
        guess = stated[0] if len(stated) == len(played) == 1 else 0

        bodies = [(_recording(file, guess), pictures.pop(file.poster, None)) for file in played]
        bodies += [(self._image(picture), picture) for picture in pictures.values()]
        for number, (body, picture) in enumerate(bodies, 1):
            canvas = f"{self._url.removesuffix('manifest.json')}canvas/{number}"
            extent: Json = {name: body[name] for name in ("width", "height", "duration") if name in body}
            if not extent or (body["type"] != "Sound" and "width" not in extent):
                extent |= _NOMINAL_SIZE
            painting = {"id": f"{canvas}/painting", "type": "Annotation", "motivation": "painting"}
            page = {"id": f"{canvas}/page", "type": "AnnotationPage"}
            yield (
                {"id": canvas, "type": "Canvas", "label": {"none": [str(number)]}, **extent}
                | ({"thumbnail": [self._thumbnail(picture)]} if picture else {})
                | {"items": [page | {"items": [painting | {"body": body, "target": canvas}]}]}
            )

    def _image(self, picture: Picture) -> Json:
        return self._jpeg(picture.url, media.dimensions(self._view.db, picture.id, "display"))

    def _thumbnail(self, picture: Picture) -> Json:
        return self._jpeg(picture.thumbnail, media.dimensions(self._view.db, picture.id, "thumbnail"))

    def _jpeg(self, url: str, size: tuple[int, int] | None) -> Json:
        if size:
            return {"id": url, "type": "Image", "format": "image/jpeg", "width": size[0], "height": size[1]}
        guess = mimetypes.guess_type(url)[0] or ""
        return _filled({"id": url, "type": "Image", "format": guess if guess.startswith("image/") else ""})

    def _download(self, file: MediaFile) -> Json:
        label = {"none": ["PDF"]} if file.kind == "document" else _wording("Open the file")
        return _filled({"id": file.url, "type": _TYPES[file.kind], "label": label, "format": file.media_type})


def _recording(file: MediaFile, stated_seconds: float) -> Json:
    facts = {"format": file.media_type, "width": file.width, "height": file.height}
    return _filled({"id": file.url, "type": _TYPES[file.kind], **facts, "duration": file.seconds or stated_seconds})


def _provider(base: str) -> Json:
    settings = runtime().settings
    url, label = settings.publisher_url or base, {"none": [settings.publisher or settings.name]}
    return {
        "id": f"{base}.well-known/void#publisher",
        "type": "Agent",
        "label": label,
        "homepage": [_web_page(url, label)],
    }


def _web_page(url: str, label: Json) -> Json:
    return {"id": url, "type": "Text", "label": label, "format": "text/html"}


def _language(project: Project) -> str:
    """IIIF's schema allows no digits in a language tag, so `es-419` becomes `es`."""
    return re.sub(r"-\w*\d.*", "", project.definition.language) or "none"


def _title_of(project: Project) -> Json:
    titles = {ENGLISH: [project.definition.title_en]} if project.definition.title_en != project.definition.title else {}
    return {_language(project): [project.definition.title]} | titles


def _in_both(texts: Iterable[str]) -> Json:
    """Make a language map of a Chinese and an English text. One text for both has no language."""
    chinese, english = texts
    if chinese and english and chinese != english:
        return {CHINESE: [chinese], ENGLISH: [english]}
    return {"none": [chinese or english]} if chinese or english else {}


def _wording(english: str) -> Json:
    return _in_both([phrase(english, CHINESE), english])


def _pair(label: str, value: Json) -> Json:
    return {"label": _wording(label), "value": value}


def _as_text(text: str) -> str:
    """Viewers read markup in these values, so a text that looks like markup is sent as HTML that shows it as typed."""
    return f"<span>{escape(text)}</span>" if re.search(r"^<|<[A-Za-z/!?]", text) else text


def _filled(properties: Json) -> Json:
    return {name: value for name, value in properties.items() if value}
