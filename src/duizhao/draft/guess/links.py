"""Noticing the columns that hold a record's page, its media files, and the authority IRIs of its names."""

from __future__ import annotations

import re

from duizhao.draft.guess.headers import Rank, Tier
from duizhao.draft.guess.sketch import Sketch
from duizhao.draft.sample.profile import ColumnProfile
from duizhao.draft.words import words
from duizhao.values.photos import EXTENSIONS, is_address, is_recording, looks_like_photo
from duizhao.values.splitting import BETWEEN_ADDRESSES
from duizhao.values.text import has_word, spaced

_BARE_FILE_NAME = re.compile(r"[\w.-]*\d[\w.-]*")
#: A link in HTML, and what stands around its address.
_ANCHOR = re.compile(r"<a\s[^>]*href=[\"']https?://", re.IGNORECASE)
_AROUND_ADDRESS = r"(?is)^<a\s[^>]*?href=[\"']|[\"'][^<>]*>.*</a>$"
_UNRANKED = Rank(Tier.WORD, 99)


def draft_links(sketch: Sketch) -> None:
    """Link the columns of media files, and one column for the page, unless the plan has such links."""
    for kind, find in (("image", _media_columns), ("page", lambda sketch: filter(None, [_page_column(sketch)]))):
        if any(planned.options.get("link") == kind for planned in sketch.plan.columns):
            continue

        for linked in find(sketch):
            options = sketch.planned[linked].options
            options["link"] = kind
            if any(re.search(BETWEEN_ADDRESSES, value) for value in linked.values):
                options["split_pattern"] = BETWEEN_ADDRESSES
            if any(map(_ANCHOR.match, linked.values)):
                options["remove"] = _AROUND_ADDRESS


def _media_columns(sketch: Sketch) -> list[ColumnProfile]:
    """Choose one column of pictures with its numbered repeats, and every column with sound, film or PDFs."""

    def holds_recordings(column: ColumnProfile) -> bool:
        is_page = column.path[-1] == "網址" or sketch.planned[column].options.get("link")
        has_files = column.share(is_media) > 0.5 and any(map(is_recording, column.values))
        return has_files and not is_page and _is_about_the_record(sketch, column)

    image = _image_column(sketch)
    pictures = [image, *_numbered_repeats(sketch, image), *_galleries(sketch)] if image else []
    return [*pictures, *filter(holds_recordings, sketch.public)]


def _galleries(sketch: Sketch) -> list[ColumnProfile]:
    """Return the columns that list the addresses of all a record's pictures, beside the one of its main picture."""
    listing = (column for column in sketch.ranked("image") if column.share(is_picture) > 0.5)
    return [column for column in listing if any(re.search(BETWEEN_ADDRESSES, value) for value in column.values)]


def _numbered_repeats(sketch: Sketch, first: ColumnProfile) -> list[ColumnProfile]:
    """照片2 and 照片3, beside 照片1. A longer number is more likely a size, as in `image_800`."""

    def unnumbered(column: ColumnProfile) -> tuple[str, str]:
        return column.table, re.sub(r" \d\d? $", " ", spaced(column.name))

    return [column for column in sketch.public if column is not first and unnumbered(column) == unnumbered(first)]


def is_picture(value: str) -> bool:
    if "/wiki/" in value:  # a wiki's page about a file ends as the file does
        return False
    return looks_like_photo(value) or value.lower().partition("?")[0].endswith(EXTENSIONS)


def is_media(value: str) -> bool:
    return is_picture(value) or is_recording(value)


def _is_about_the_record(sketch: Sketch, column: ColumnProfile) -> bool:
    """An address that many records share is their licence's or their maker's."""
    join = sketch.join_of(column)
    return not (join and join.about) and len(column.values) > len(column.rows) / 2


def _image_column(sketch: Sketch) -> ColumnProfile | None:
    ranks = sketch.ranked("image")

    def holds_pictures(column: ColumnProfile) -> bool:
        rank = ranks.get(column)
        if not column.values:
            return column.path[-1] == "影像網址"
        if column.share(is_picture) > 0.5 or (rank and column.share(is_address) > 0.8):
            return _is_about_the_record(sketch, column)
        names_files = has_word(spaced(column.path[-1]), ["檔", "file", "filename"])
        return bool(rank and rank.is_name) and names_files and column.share(_BARE_FILE_NAME.fullmatch) > 0.8

    def merit(column: ColumnProfile) -> tuple[float, bool, Rank]:
        pictured = sketch.fill(column) * (column.share(is_picture) or 1)
        is_small = has_word(spaced(column.name), ["thumb", "thumbnail", "縮圖"])
        return -round(pictured * 4), is_small, ranks.get(column, _UNRANKED)

    return min(filter(holds_pictures, sketch.public), key=merit, default=None)


def _page_column(sketch: Sketch) -> ColumnProfile | None:
    ranks = sketch.ranked("page")
    others = [*words("page").never, *words("image").words, *words("elsewhere").words]

    def holds_pages(column: ColumnProfile) -> bool:
        if sketch.planned[column].options.get("link") or column.share(is_picture) > 0.5:
            return False
        if column.path[-1] == "網址" or (column in ranks and column.links):
            return True
        is_other = has_word(spaced(column.name), others)
        addresses = column.share(lambda value: is_address(value) or _ANCHOR.match(value))
        return addresses > 0.8 and _is_about_the_record(sketch, column) and not is_other

    def merit(column: ColumnProfile) -> tuple[float, Rank, int]:
        return -round(sketch.fill(column) * 4), ranks.get(column, _UNRANKED), len(column.path)

    return min(filter(holds_pages, sketch.public), key=merit, default=None)


def draft_authority(sketch: Sketch, named: ColumnProfile) -> None:
    """Pair a column of names or subjects with one of IRIs that is named after it, as `Creator URI` is."""
    first_word = spaced(named.path[-1]).split()[:1]
    for column in sketch.public:
        is_beside = column is not named and (column.table, column.path[:-1]) == (named.table, named.path[:-1])
        header = spaced(column.path[-1])
        is_named_after = bool(first_word) and header.lstrip().startswith(first_word[0])
        is_authority = is_beside and is_named_after and has_word(header, words("authority").words)
        if is_authority and column.share(is_address) > 0.8:
            sketch.planned[named].options.setdefault("authority", sketch.planned[column].term)
