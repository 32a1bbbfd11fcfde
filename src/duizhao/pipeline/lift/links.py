"""Fields that point elsewhere: to a page, an image, a local photo or the record's parent."""

from __future__ import annotations

from duizhao.messages import Message, joined
from duizhao.pipeline.cells import as_key
from duizhao.pipeline.lift.graph import Lifted, LiftedBatch, Node, Part, Parts, Values
from duizhao.project import Project
from duizhao.project.fields import Field
from duizhao.rdf.iris import record_iri, web_link
from duizhao.rdf.pictures import picture_url, thumbnail_url
from duizhao.values.notes import note_of
from duizhao.values.photos import Match, is_address, looks_like_photo, matches_in
from duizhao.values.text import shorten


def add_links(batch: LiftedBatch, values: Values) -> None:
    """A link always belongs to the record, even if its field is in a group."""
    field = values.field
    nodes, texts = _with_targets(values) if batch.noted else values.parts
    addresses = list(map(web_link, texts))
    if not all(addresses):
        for node, text, address in zip(nodes, texts, addresses, strict=True):
            if not address:
                _warn(node, field, text)

    if batch.wants(batch.core + field.link):
        records = [node.owner for node, address in zip(nodes, addresses, strict=True) if address]
        batch.add_iris(batch.core + field.link, records, list(filter(None, addresses)))


def _with_targets(values: Values) -> Parts:
    """What a cell links to counts, not what it shows. The names of photos that a load has looked for do not."""
    nodes, texts = [], []
    for node, parts in values.noted_parts():
        for text, cell in parts:
            if note_of(cell, "media") is not None and not is_address(text):
                continue
            target = note_of(cell, "link") or ""
            nodes.append(node)
            # Of several addresses in a cell, a spreadsheet links only the first.
            texts.append(target if web_link(target) and (len(parts) == 1 or not web_link(text)) else text)
    return Parts(nodes, texts)


def _warn(node: Node, field: Field, text: str) -> None:
    message = Message("lifting.bad-link", value=shorten(text))
    if field.link == "image" and looks_like_photo(text):
        message = joined(message, Message("lifting.or-media"))
    node.owner.warn(Message("lifting.bad-link-cause"), message, field, text)


def add_parents(batch: LiftedBatch, project: Project, values: Values) -> None:
    """A record that names itself has no parent: exports mark their top level so."""
    records, parents = [], []
    for node, text in zip(*values.parts, strict=True):
        key = as_key(project.definition, text)
        if key and key != node.owner.record.key:
            records.append(node.owner)
            parents.append(record_iri(project.base, project.name, key))
    batch.add_iris(f"{batch.core}parent", records, parents)


_PROBLEMS = {
    "missing": ("media.missing-cause", "media.missing"),
    "doubtful": ("media.doubtful-cause", "media.doubtful"),
    "damaged": ("media.damaged-cause", "media.damaged"),
    "large": ("media.large-cause", "media.large"),
}


def add_photos(project: Project, batch: LiftedBatch) -> None:
    """Each photo as an image link and as a numbered part, and the first one's thumbnail."""
    fields = [field for field in project.fields if field.link == "image"]
    parts, numbers, urls = [], [], []
    illustrated, thumbnails = [], []
    for record in batch.records:
        for number, picture in enumerate(_pictures(record, fields), 1):
            parts.append(Part(record, f"picture-{number}", {}))
            numbers.append(number)
            urls.append(picture_url(project.base, picture))
            if number == 1:
                illustrated.append(record)
                thumbnails.append(thumbnail_url(project.base, picture))

    core = batch.core
    batch.add_iris(f"{core}image", [part.owner for part in parts], urls)
    batch.add_iris(f"{core}thumbnail", illustrated, thumbnails)
    batch.add_parts(f"{core}picture", parts)
    batch.add_integers(f"{core}position", list(zip(parts, numbers, strict=True)))
    batch.add_iris(f"{core}file", parts, urls)


def _pictures(record: Lifted, fields: list[Field]) -> list[str]:
    """The record's pictures in order. A name that found none gets a warning."""
    pictures = []
    for field in fields:
        for position in record.filled(field):
            for match in matches_in(record.cells.typed[position]):
                pictures.append(match.picture)
                if match.problem:
                    _warn_of_photo(record, field, match)
    return list(dict.fromkeys(filter(None, pictures)))


def _warn_of_photo(record: Lifted, field: Field, match: Match) -> None:
    cause, template = _PROBLEMS[match.problem]
    outcome = Message("media.earlier-stays") if match.picture else Message("media.not-shown")
    message = Message(template, name=shorten(match.name), files=match.files, outcome=outcome)
    record.warn(Message(cause), message, field, match.name)
