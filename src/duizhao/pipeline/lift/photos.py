"""The local photos that a load matched with a record's image cells."""

from __future__ import annotations

from duizhao.messages import Message
from duizhao.pipeline.lift.graph import Lifted, LiftedBatch, Part
from duizhao.project import Project
from duizhao.project.fields import Field
from duizhao.rdf.pictures import picture_url, thumbnail_url
from duizhao.values.photos import Match, matches_in
from duizhao.values.text import shorten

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
                    _warn(record, field, match)
    return list(dict.fromkeys(filter(None, pictures)))


def _warn(record: Lifted, field: Field, match: Match) -> None:
    cause, template = _PROBLEMS[match.problem]
    outcome = Message("media.earlier-stays") if match.picture else Message("media.not-shown")
    message = Message(template, name=shorten(match.name), files=match.files, outcome=outcome)
    record.warn(Message(cause), message, field, match.name)
