"""Finding a text file's encoding, and reading Big5's user-defined characters (造字). In doubt, the user is asked.

Their codes mean only what one computer's font made them mean, except in Hong Kong, whose HKSCS gave most of the
same codes a standard meaning. Either way the rest of the file is read as CP950, and each one is pointed out.
"""

import codecs
import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import TextIO

from duizhao.messages import Message
from duizhao.model import Row, unpack_layout
from duizhao.readers.source import MAX_LINE, Source
from duizhao.values.text import HAN

AS_PRIVATE_USE, _AS_HKSCS = "duizhao-big5-private-use", "duizhao-big5-hkscs"
_PRIVATE_USE = re.compile("[\ue000-\uf8ff]")
#: Windows gives out codes from FA40 up, so a file with none but these few hundred is not from Hong Kong.
_FIRST_GIVEN_OUT = b"\xfa\x40", b"\xfb\xfe"


@cache
def _private_use() -> dict[bytes, str]:
    """Return each user-defined code → the private-use character that Windows reads it as."""
    trails = [*range(0x40, 0x7F), *range(0xA1, 0xFF)]
    leads = [*range(0xFA, 0xFF), *range(0x8E, 0xA1), *range(0x81, 0x8E), *range(0xC6, 0xC9)]
    codes = [bytes([lead, trail]) for lead in leads for trail in trails]
    codes = [code for code in codes if not b"\xc6\x40" <= code < b"\xc6\xa1"]  # those are ordinary hanzi
    return {code: chr(0xE000 + number) for number, code in enumerate(codes)}


def _hkscs(code: bytes) -> str:
    try:
        return code.decode("big5hkscs")
    except UnicodeDecodeError:
        return ""


def _as_private_use(error: UnicodeError) -> tuple[str, int]:
    if isinstance(error, UnicodeDecodeError):
        code = bytes(error.object[error.start : error.start + 2])
        if code in _private_use():
            return _private_use()[code], error.start + 2
    raise error


def _as_hkscs(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return _hkscs(bytes(error.object[error.start : error.start + 2])), error.start + 2


codecs.register_error(AS_PRIVATE_USE, _as_private_use)
codecs.register_error(_AS_HKSCS, _as_hkscs)


def user_defined_in(path: Path) -> str:
    """Return the characters that a file's user-defined codes are best read as: all of them
    HKSCS, or all private-use.
    """
    found: set[str] = set()
    with path.open(encoding="cp950", errors=AS_PRIVATE_USE) as file:
        while text := file.read(1 << 20):
            found.update(_PRIVATE_USE.findall(text))

    codes = [code for code, character in _private_use().items() if character in found]
    first, last = _FIRST_GIVEN_OUT
    if all(map(_hkscs, codes)) and not all(first <= code <= last for code in codes):
        return "".join(_hkscs(code)[-1] for code in codes)
    return "".join(sorted(found))


def handler(user_defined: str) -> str:
    """Return the codec error handler that reads a file's user-defined codes as these characters."""
    return _AS_HKSCS if user_defined and not _PRIVATE_USE.match(user_defined) else AS_PRIVATE_USE


def point_out(source: Source, row: Row) -> None:
    """Warn of each cell that has one of the file's user-defined characters."""
    for column, value in zip(unpack_layout(row.layout), row.values, strict=False):
        if characters := sorted(set(source.found.user_defined).intersection(value)):
            source.warn(Message("files.cause-user-defined"), _advice(characters), row.place, column.name)


def _advice(characters: list[str]) -> Message:
    if _PRIVATE_USE.match(characters[0]):
        return Message("files.user-defined", codes=[f"U+{ord(character):04X}" for character in characters])
    return Message("files.read-as-hkscs", characters=characters)


_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
#: Files labelled with a narrow standard nearly always use its extensions.
_FAMILIES = {
    "big5": ("cp950", "big5hkscs"),
    "cp950": ("cp950", "big5hkscs"),
    "shift_jis": ("cp932",),
    "gb2312": ("gb18030",),
    "gbk": ("gb18030",),
    "iso8859-1": ("cp1252", "latin-1"),
}
_LEGACY = ("big5", "gb18030", "cp932", "cp1252")
_SAMPLE = 1 << 18
_NON_ASCII = re.compile(r"[^\x00-\x7f]+")
_WESTERN = re.compile(r"[À-ÿŒœŠšŽžŸ‘’“”–—…•€£¥©®™°±½¼¾·«»§¿¡ºª²³µ´\xa0]{1,3}")


def open_text(source: Source, declared: str = "") -> TextIO:
    """Open the file in its encoding, with line ends untouched. The whole file is known to decode."""
    encoding = source.found.detected["encoding"] = _detect(source, declared)
    errors = handler(source.found.user_defined) if encoding == "cp950" else "strict"
    return source.path.open(encoding=encoding, errors=errors, newline="")


def lines(source: Source, file: TextIO) -> Iterator[str]:
    while line := file.readline(MAX_LINE):
        if len(line) == MAX_LINE:
            raise source.error(Message("files.long-line", limit=MAX_LINE))
        yield line


def _detect(source: Source, declared: str) -> str:
    with source.path.open("rb") as file:
        head = file.read(4096)
    for mark, name in _MARKS:
        if head.startswith(mark):
            return _insist(source, name)

    wanted = source.options.encoding
    if wanted and family(source, wanted)[0].startswith(("utf-16", "utf-32")):
        return _insist(source, "utf-16-le" if family(source, wanted) == ("utf-16",) else wanted)
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > max(len(head) // 50, 2 * min(even, odd), 2):
        return _insist(source, "utf-16-be" if even > odd else "utf-16-le")

    # Text in another encoding is practically never valid UTF-8, so validity outranks any label.
    line = _bad_line(source, "utf-8")
    if not line:
        return "utf-8"
    if wanted or (declared and not declared.lower().startswith("utf")):
        return _insist(source, wanted or declared)
    return _guess(source, line)


def codecs_of(name: str) -> tuple[str, ...]:
    """Return the codecs to try for an encoding's name, or none if it is unknown."""
    try:
        "a".encode(name)  # also refuses codecs that are not for text
        canonical = codecs.lookup(name).name
    except (LookupError, ValueError):
        return ()
    return _FAMILIES.get(canonical, (canonical,))


def family(source: Source, name: str) -> tuple[str, ...]:
    """Return the codecs to try for an encoding that a user or a file names. Raises DuizhaoError if it is unknown."""
    if not (found := codecs_of(name)):
        raise source.error(Message("files.unknown-encoding", name=name))
    return found


def _insist(source: Source, name: str) -> str:
    """Return the first codec of this family that decodes the whole file."""
    line = 0
    for member in family(source, name):
        if not (line := _bad_line(source, member)):
            return member
        if member == "cp950" and not _bad_line(source, member, AS_PRIVATE_USE):
            source.found.user_defined = user_defined_in(source.path)
            return member
    raise source.error(Message("files.not-valid", name=name), line)


def _bad_line(source: Source, name: str, errors: str = "strict") -> int:
    """Return the first line that does not decode, or 0."""
    decoder, line = codecs.getincrementaldecoder(name)(errors), 1
    with source.path.open("rb") as file:
        try:
            while chunk := file.read(1 << 20):
                decoder.decode(chunk)
                line += chunk.count(b"\n")
            decoder.decode(b"", final=True)
        except UnicodeDecodeError as error:
            return line + error.object.count(b"\n", 0, error.start)
    return 0


def _guess(source: Source, line: int) -> str:
    """Return the one plausible legacy encoding of a file whose first line that is not UTF-8 is this."""
    sample = bytearray()
    with source.path.open("rb") as file:
        while len(sample) < _SAMPLE and (raw := file.readline(_SAMPLE)):
            sample += b"" if raw.isascii() else raw

    if is_mostly_utf8(bytes(sample)):
        raise source.error(Message("files.partly-utf8"), line)
    if not (best := likeliest(bytes(sample))):
        raise source.error(Message("files.doubtful-encoding"), line)
    return _insist(source, best)


def is_mostly_utf8(sample: bytes) -> bool:
    """Tell whether bytes that are not valid UTF-8 are damaged UTF-8, rather than text in another encoding."""
    as_utf8 = "".join(_NON_ASCII.findall(sample.decode("utf-8", "replace")))
    return as_utf8.count("\ufffd") < len(as_utf8) / 3


def likeliest(sample: bytes) -> str:
    """Return the one legacy encoding in which these bytes are plausible text, or nothing if there is doubt."""
    scores = {name: _plausibility(sample.decode(codecs_of(name)[-1], "replace"), name) for name in _LEGACY}
    best, second, *_ = sorted(scores, key=lambda name: -scores[name])
    return best if scores[best] >= 0.75 and scores[best] - scores[second] >= 0.2 else ""


def _plausibility(text: str, name: str) -> float:
    """Return the share of non-ASCII characters that text in this encoding would really hold."""
    good = total = 0
    for run in _NON_ASCII.finditer(text):
        total += len(run[0])
        if name == "cp1252":
            good += len(run[0]) if _WESTERN.fullmatch(run[0]) else 0
            continue
        # An accent and the letter after it decode as one Han character, inside a Latin word.
        around = text[max(run.start() - 1, 0) : run.start()] + text[run.end() : run.end() + 1]
        if len(run[0]) > 1 or not re.search("[A-Za-z]", around):
            good += sum(map(_is_common_in_japanese if name == "cp932" else _is_common, run[0]))
    return good / (total or 1)


@cache
def _is_common(character: str) -> bool:
    """Return whether it is CJK punctuation, or a hanzi of the first level of Big5 or GB 2312."""
    if not re.match(f"[{HAN}]", character):
        return bool(re.match("[\u3000-\u301f\uff01-\uff5e·‧•—–…‘’“”×∕]", character))
    return (
        b"\xa4\x40" <= character.encode("big5", "ignore") <= b"\xc6\x7e"
        or b"\xb0\xa1" <= character.encode("gb2312", "ignore") <= b"\xd7\xf9"
    )


@cache
def _is_common_in_japanese(character: str) -> bool:
    """Return whether it is punctuation, full-width kana, or a kanji of the first level of JIS X 0208."""
    return b"\x81\x40" <= character.encode("cp932", "ignore") <= b"\x98\x72"
