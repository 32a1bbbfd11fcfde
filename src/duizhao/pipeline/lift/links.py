"""Fields that point elsewhere: to a page, a picture, a recording or the record's parent."""

from __future__ import annotations

import hashlib

from duizhao.messages import Message
from duizhao.pipeline.cells import as_key
from duizhao.pipeline.lift.graph import Lifted, LiftedBatch, Part, Parts, Values
from duizhao.project import Project
from duizhao.project.fields import Field
from duizhao.rdf.iris import record_iri, web_link
from duizhao.rdf.pictures import media_url, picture_url, thumbnail_url
from duizhao.values.notes import note_of
from duizhao.values.photos import Match, Recording, awaits_file, is_address, is_recording, matches_in, type_of_address
from duizhao.values.text import shorten


def add_links(batch: LiftedBatch, values: Values) -> None:
    """A link always belongs to the record, even if its field is in a group."""
    field = values.field
    nodes, texts = _with_targets(values) if batch.noted else values.parts
    addresses = list(map(web_link, texts))
    if not all(addresses):
        for node, text, address in zip(nodes, texts, addresses, strict=True):
            if not address and not (field.link == "image" and awaits_file(text)):  # the load names those, once
                message = Message("lifting.bad-link", value=shorten(text))
                node.owner.warn(Message("lifting.bad-link-cause"), message, field, text)

    links = [(node.owner, address) for node, address in zip(nodes, addresses, strict=True) if address]
    if field.link == "image" and (recordings := [link for link in links if is_recording(link[1])]):
        _add_linked_recordings(batch, recordings)
        links = [link for link in links if not is_recording(link[1])]
    batch.add_iris(batch.core + field.link, [record for record, _ in links], [address for _, address in links])


def _add_linked_recordings(batch: LiftedBatch, links: list[tuple[Lifted, str]]) -> None:
    """These parts have no core:position, which is how a file that was loaded is told from an address that was typed."""
    recordings = [
        (Part(record, f"recording-{hashlib.sha256(address.encode()).hexdigest()[:8]}", {}), address)
        for record, address in dict.fromkeys(links)
    ]
    parts = [part for part, _ in recordings]
    batch.add_parts(f"{batch.core}recording", parts)
    batch.add_iris(f"{batch.core}file", parts, [address for _, address in recordings])
    _add_facts(batch, [(part, Recording(type_of_address(address))) for part, address in recordings])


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


def add_parents(batch: LiftedBatch, project: Project, values: Values) -> None:
    """A record that names itself has no parent: exports mark their top level so."""
    records, parents = [], []
    for node, text in zip(*values.parts, strict=True):
        key = as_key(project.definition, text)
        if key and key != node.owner.record.key:
            records.append(node.owner)
            parents.append(record_iri(project.base, project.name, key))
    batch.add_iris(f"{batch.core}parent", records, parents)


def add_photos(project: Project, batch: LiftedBatch) -> None:
    """Add each local photo and each recording as a numbered part. Posters are images too, after the photos."""
    fields = [field for field in project.fields if field.link == "image"]
    core, base = batch.core, project.base
    photos: list[tuple[Part, int, str]] = []
    recordings: list[tuple[Part, int, str, Recording]] = []
    images: list[tuple[Lifted, str]] = []
    posters: list[tuple[Part, str]] = []

    for record in batch.records:
        files = _files(record, fields)
        own_photos = [digest for digest, recording in files.items() if not recording]
        for number, digest in enumerate(own_photos, 1):
            photos.append((Part(record, f"picture-{number}", {}), number, picture_url(base, digest)))
            images.append((record, digest))

        played = [(digest, media_url(base, found.file(digest)), found) for digest, found in files.items() if found]
        for number, (digest, url, recording) in enumerate(played, 1):
            part = Part(record, f"recording-{number}", {})
            recordings.append((part, number, url, recording))
            if recording.has_poster:
                posters.append((part, picture_url(base, digest)))
                images.append((record, digest))

    first = dict(reversed(images))
    batch.add_iris(f"{core}image", [record for record, _ in images], [picture_url(base, id) for _, id in images])
    batch.add_iris(f"{core}thumbnail", list(first), [thumbnail_url(base, digest) for digest in first.values()])
    _add_parts(batch, "picture", photos)
    _add_parts(batch, "recording", [(part, number, url) for part, number, url, _ in recordings])
    batch.add_iris(f"{core}poster", [part for part, _ in posters], [url for _, url in posters])
    _add_facts(batch, [(part, recording) for part, _, _, recording in recordings])


def _add_parts(batch: LiftedBatch, term: str, files: list[tuple[Part, int, str]]) -> None:
    parts = [part for part, _, _ in files]
    batch.add_parts(batch.core + term, parts)
    batch.add_integers(f"{batch.core}position", [(part, number) for part, number, _ in files])
    batch.add_iris(f"{batch.core}file", parts, [url for _, _, url in files])


def _add_facts(batch: LiftedBatch, recordings: list[tuple[Part, Recording]]) -> None:
    """Of a file on another host, little or nothing is known."""
    types = {part: recording.media_type for part, recording in recordings if recording.media_type}
    times = {part: f"{each.seconds:.3f}".rstrip("0").rstrip(".") for part, each in recordings if each.seconds}
    for term, texts in (("mediaType", types), ("playingTime", times)):
        batch.add_texts(batch.core + term, list(texts), list(texts.values()))
    batch.add_integers(f"{batch.core}pixelWidth", [(part, each.width or None) for part, each in recordings])
    batch.add_integers(f"{batch.core}pixelHeight", [(part, each.height or None) for part, each in recordings])


def _files(record: Lifted, fields: list[Field]) -> dict[str, Recording | None]:
    """Return the digests of a record's local files in order, with None for a photo. A problem becomes a warning."""
    files = {}
    for field in fields:
        for position in record.filled(field):
            for match in matches_in(record.cells.typed[position]):
                if match.picture:
                    files[match.picture] = match.recording
                if match.problem or (match.recording and match.recording.has_tags):
                    _warn_of_file(record, field, match)
    return files


def _warn_of_file(record: Lifted, field: Field, match: Match) -> None:
    code: str = match.problem or "tags-remain"
    if code in ("missing", "doubtful") and is_recording(match.name):
        code += "-file"
    outcome = Message("media.earlier-stays") if match.picture else Message("media.not-shown")
    message = Message(f"media.{code}", name=shorten(match.name), files=match.files, outcome=outcome)
    record.warn(Message(f"media.{code}-cause"), message, field, match.name)
