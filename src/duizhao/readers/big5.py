"""User-defined characters (造字) in Big5 files.

Their codes mean only what one computer's font made them mean, except in Hong Kong, whose HKSCS gave most of the
same codes a standard meaning. Either way the rest of the file is read as CP950, and each one is pointed out.
"""

import codecs
import re
from functools import cache
from pathlib import Path

from duizhao.messages import Message
from duizhao.model import Row, unpack_layout
from duizhao.readers.source import Source

AS_PRIVATE_USE, _AS_HKSCS = "duizhao-big5-private-use", "duizhao-big5-hkscs"
_PRIVATE_USE = re.compile("[\ue000-\uf8ff]")
#: Windows gives out codes from FA40 up, so a file with none but these few hundred is not from Hong Kong.
_FIRST_GIVEN_OUT = b"\xfa\x40", b"\xfb\xfe"


@cache
def _private_use() -> dict[bytes, str]:
    """Each user-defined code → the private-use character that Windows reads it as."""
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
    """The characters that a file's user-defined codes are best read as: all of them HKSCS, or all private-use."""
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
    """The codec error handler that reads a file's user-defined codes as these characters."""
    return _AS_HKSCS if user_defined and not _PRIVATE_USE.match(user_defined) else AS_PRIVATE_USE


def point_out(source: Source, row: Row) -> None:
    """Warn of each cell that has one of the file's user-defined characters."""
    for column, value in zip(unpack_layout(row.layout), row.values, strict=False):
        if characters := sorted(set(source.user_defined).intersection(value)):
            source.warn(Message("files.cause-user-defined"), _advice(characters), row.place, column.name)


def _advice(characters: list[str]) -> Message:
    if _PRIVATE_USE.match(characters[0]):
        return Message("files.user-defined", codes=[f"U+{ord(character):04X}" for character in characters])
    return Message("files.read-as-hkscs", characters=characters)
