"""The names of photos, sound, film and PDFs in a cell, and the note that says what each name was matched with."""

from __future__ import annotations

import json
import re
from typing import Literal, NamedTuple

from duizhao.values.notes import note_of, noted
from duizhao.values.text import NOTE_MARK

#: Those of photos.
EXTENSIONS = (
    ".jpg", ".jpeg", ".jpe", ".jfif", ".jif", ".png", ".tif", ".tiff", ".gif", ".bmp", ".webp", ".avif",
    ".jp2", ".jpf", ".jpx", ".j2k", ".heic", ".heif", ".hif",
)  # fmt: skip
_FILM = (
    ".mp4", ".m4v", ".webm", ".ogv", ".mov", ".wmv", ".asf", ".flv", ".f4v", ".mpg", ".mpeg", ".m2v", ".vob",
    ".mts", ".m2ts", ".ts", ".avi", ".mkv", ".3gp", ".dv", ".mxf", ".rm", ".rmvb",
)  # fmt: skip
_SOUND = (".mp3", ".m4a", ".wav", ".ogg", ".oga", ".opus", ".weba", ".wma", ".flac", ".aif", ".aiff", ".aac", ".mp2")
Kind = Literal["photo", "film", "sound", "document", ""]
#: Files of one kind may stand in for each other, as an MP3 does for the WAV that a cell names.
KINDS: dict[Kind, tuple[str, ...]] = {"photo": EXTENSIONS, "film": _FILM, "sound": _SOUND, "document": (".pdf",)}
MEDIA_EXTENSIONS = tuple(extension for extensions in KINDS.values() for extension in extensions)
_RECORDINGS = MEDIA_EXTENSIONS[len(EXTENSIONS) :]

_BARE_NAME = re.compile(r"(?!www\.)(?=.*\d)[\w.-]+")

#: The media type of each file that a site serves as it is, and the extension that it is kept under.
SERVED_TYPES = {
    "video/mp4": "mp4",
    "video/webm": "webm",
    "audio/mp4": "m4a",
    "audio/webm": "weba",
    "audio/mpeg": "mp3",
    "audio/ogg": "ogg",
    "audio/wav": "wav",
    "application/pdf": "pdf",
}

#: In the packed cells of any row that has matches.
NOTED = f"{NOTE_MARK}media=".encode()

Problem = Literal[
    "",
    "missing",
    "doubtful",
    "reserved",  # a hidden row names the only file that fits
    "damaged",
    "large",
    "unsupported",  # a photo whose colours cannot be read for certain
    "needs-heic",
    "unplayable",  # sound, film or a PDF that is damaged
    "endless",  # or that is over the limits
    "needs-media",
]


class Recording(NamedTuple):
    """What is known of the served copy of a sound, film or PDF file."""

    media_type: str
    seconds: float = 0
    width: int = 0
    height: int = 0
    #: Whether it has a picture under the same id: a frame of a film, or the first page of a PDF.
    has_poster: bool = False
    #: Whether it still holds an author's name or a location, which could not be taken out.
    has_tags: bool = False

    def file(self, digest: str) -> str:
        """Return its name in the site's `media` folder, and in its address."""
        return f"{digest}.{SERVED_TYPES[self.media_type]}"


class Match(NamedTuple):
    """What became of one file name. With both a picture and a problem, the picture is from an earlier load."""

    name: str
    #: The digest of the file, whether that is a photo or a recording.
    picture: str = ""
    problem: Problem = ""
    #: The files that the problem is about.
    files: tuple[str, ...] = ()
    #: Of the folders that the file lay in, those whose names may restrict access, such as 不公開.
    folders: tuple[str, ...] = ()
    #: None for a photo.
    recording: Recording | None = None


def is_address(text: str) -> bool:
    return text.lower().startswith(("http://", "https://"))


def looks_like_photo(text: str) -> bool:
    """Say whether a cell ends with a photo's file name, and is not a web address."""
    return text.lower().endswith(EXTENSIONS) and not is_address(text)


def looks_like_media(text: str) -> bool:
    """Say whether a cell ends with the name of a photo, sound, film or PDF file, and is not a web address."""
    return is_media_name(text) and not is_address(text)


def is_media_name(name: str) -> bool:
    """Say whether a file's name is that of a photo, sound, film or PDF."""
    return name.lower().endswith(MEDIA_EXTENSIONS)


def kind_of(name: str) -> Kind:
    """Say what a file's name or web address stands for, by its extension."""
    path = _path_of(name)
    return next((kind for kind, extensions in KINDS.items() if path.endswith(extensions)), "")


def awaits_file(text: str) -> bool:
    """Say whether the text of a media cell is surely a file's name, or a number that stands for one."""
    return looks_like_media(text) or bool(_BARE_NAME.fullmatch(text))


def is_recording(text: str) -> bool:
    """Say whether a text is the file name or the web address of sound, film or a PDF."""
    return _path_of(text).endswith(_RECORDINGS)


def type_of_address(address: str) -> str:
    """Guess the media type of a file on another host from its extension. It is "" unless browsers show such files."""
    extension = _path_of(address).rpartition(".")[2] if is_recording(address) else ""
    extension = {"m4v": "mp4", "oga": "ogg", "opus": "ogg"}.get(extension, extension)
    return next((media_type for media_type, usual in SERVED_TYPES.items() if usual == extension), "")


def _path_of(text: str) -> str:
    if is_address(text):
        text = re.split("[?#]", text)[0].partition("//")[2].partition("/")[2]
    return text.lower()


def matches_in(cell: str) -> list[Match]:
    """Return the matches that are noted on an uncleaned cell."""
    matches = []
    for entry in json.loads(note_of(cell, "media") or "[]"):
        match = Match(*entry)
        recording = Recording(*match.recording) if match.recording else None
        matches.append(match._replace(files=tuple(match.files), folders=tuple(match.folders), recording=recording))
    return matches


def with_matches(cell: str, matches: list[Match]) -> str:
    """Return the cell with these matches in place of any that it had, and a mark for each restricting folder."""
    text, *notes = cell.split(NOTE_MARK)
    cell = NOTE_MARK.join([text, *(note for note in notes if not note.startswith(("media=", "mark=photos:")))])
    if not matches:
        return cell
    # Rows that were stored before there were folders and recordings must compare as unchanged.
    entries = [match if match.folders or match.recording else match[:4] for match in matches]
    return noted(cell, "media", json.dumps(entries, ensure_ascii=False, separators=(",", ":")))
