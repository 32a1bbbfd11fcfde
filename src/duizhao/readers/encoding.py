"""Finding a text file's encoding. When the evidence is weak, the user is asked."""

import codecs
import re
from collections.abc import Iterator
from functools import cache
from typing import TextIO

from duizhao.messages import Message
from duizhao.readers import big5
from duizhao.readers.source import MAX_LINE, Source
from duizhao.values.text import HAN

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
    encoding = source.detected["encoding"] = _detect(source, declared)
    errors = big5.handler(source.user_defined) if encoding == "cp950" else "strict"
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


def family(source: Source, name: str) -> tuple[str, ...]:
    """The codecs to try for an encoding's name."""
    try:
        "a".encode(name)  # also refuses codecs that are not for text
        canonical = codecs.lookup(name).name
    except LookupError:
        raise source.error(Message("files.unknown-encoding", name=name)) from None
    return _FAMILIES.get(canonical, (canonical,))


def _insist(source: Source, name: str) -> str:
    """The first codec of this family that decodes the whole file."""
    line = 0
    for member in family(source, name):
        if not (line := _bad_line(source, member)):
            return member
        if member == "cp950" and not _bad_line(source, member, big5.AS_PRIVATE_USE):
            source.user_defined = big5.user_defined_in(source.path)
            return member
    raise source.error(Message("files.not-valid", name=name), line)


def _bad_line(source: Source, name: str, errors: str = "strict") -> int:
    """The first line that does not decode, or 0."""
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
    """The one plausible legacy encoding of a file whose first line that is not UTF-8 is this."""
    sample = bytearray()
    with source.path.open("rb") as file:
        while len(sample) < _SAMPLE and (raw := file.readline(_SAMPLE)):
            sample += b"" if raw.isascii() else raw

    as_utf8 = "".join(_NON_ASCII.findall(sample.decode("utf-8", "replace")))
    if as_utf8.count("\ufffd") < len(as_utf8) / 3:
        raise source.error(Message("files.partly-utf8"), line)

    scores = {name: _plausibility(sample.decode(family(source, name)[-1], "replace"), name) for name in _LEGACY}
    best, second, *_ = sorted(scores, key=lambda name: -scores[name])
    if scores[best] < 0.75 or scores[best] - scores[second] < 0.2:
        raise source.error(Message("files.doubtful-encoding"), line)
    return _insist(source, best)


def _plausibility(text: str, name: str) -> float:
    """The share of non-ASCII characters that text in this encoding would really hold."""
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
    """Whether it is CJK punctuation, or a hanzi of the first level of Big5 or GB 2312."""
    if not re.match(f"[{HAN}]", character):
        return bool(re.match("[\u3000-\u301f\uff01-\uff5e·‧•—–…‘’“”×∕]", character))
    return (
        b"\xa4\x40" <= character.encode("big5", "ignore") <= b"\xc6\x7e"
        or b"\xb0\xa1" <= character.encode("gb2312", "ignore") <= b"\xd7\xf9"
    )


@cache
def _is_common_in_japanese(character: str) -> bool:
    """Whether it is punctuation, full-width kana, or a kanji of the first level of JIS X 0208."""
    return b"\x81\x40" <= character.encode("cp932", "ignore") <= b"\x98\x72"
