"""What a header, a value or a name says about who may see a record. The words are in the lexicon's access.toml."""

from __future__ import annotations

import re
from datetime import date
from functools import cache, lru_cache
from typing import Literal, NamedTuple

from duizhao.project.headers import halves, normal
from duizhao.values.dates import read_date
from duizhao.values.folding import BREAK, fold_header
from duizhao.values.lexicon import word_lists
from duizhao.values.text import has_word, loose, spaced

Meaning = Literal["open", "closed", "unknown"]
#: A title may be just the word 機密, and a remark may put its refusal in the middle of a sentence. In a cell that
#: is `hidden` already, a label such as "Private:" speaks of the cell alone.
CellKind = Literal["title", "remark", "hidden", "other"]
_LONGEST_STATE = 10  # characters
_LONGEST_REMARK = 40  # characters in a cell that is read as a remark, whatever its header


class Role(NamedTuple):
    """How a column bears on access.

    A `flag` answers a question, `access` names who may look, `until` gives the day on which a record opens, and
    `status` is a state of work. In a `watched` column, only a value that sounds closed matters.
    """

    kind: Literal["flag", "access", "until", "status", "watched"]
    #: Whether "yes" or a tick lets a record out. Where it does not, "no" and an empty cell do.
    yes_allows: bool = True
    #: What a flag's header says besides its question, such as 影像 in 影像是否公開.
    about: str = ""
    #: Whether every value is an answer. A column named "Published" or "Internal" may hold years or remarks.
    certain: bool = True


def header_words(kind: str) -> list[str]:
    words: list[str] = word_lists("access")["headers"][kind]
    return words


@cache
def said(kind: str) -> dict[str, str]:
    """Return one list of values, with each word as it is compared and as it is written."""
    return {compared(word): word for word in word_lists("access")["values"][kind]}


def compared(text: str) -> str:
    """Return a value without the differences that do not change what it says."""
    return loose(fold_header(text[:200])).rstrip(f".{BREAK}")


@lru_cache(maxsize=4096)
def role_of(header: str) -> Role | None:
    """Return what the last level of a header says about its column, if it may bear on access at all."""
    name = spaced(header)
    if has_word(name, header_words("never")) or header.startswith("@audience"):  # the readers of XML see to that one
        return None

    bare = re.split(r"[(（\[【]|[/／或與、]不", header)[0]
    if is_named(bare, "until") or (is_named(bare, "embargoes") and not is_named(bare, "must-not")):
        return Role("until")
    for kind in ("limits", "access"):
        endings = tuple(word for word in _names(kind) if not word.isascii())
        if is_named(bare, kind) or normal(fold_header(halves(bare)[0])).endswith(endings):
            return Role("access", yes_allows=kind == "access")
    if flag := _flag(bare):
        return flag
    if is_named(bare, "status"):
        return Role("status")
    return Role("watched") if has_word(spaced(bare), header_words("watched")) else None


def is_named(header: str, kind: str) -> bool:
    """Say whether a header, or its Chinese or English half, is one of a list as a whole."""
    return any(normal(fold_header(text)) in _names(kind) for text in (header, *halves(header)))


@cache
def _names(kind: str) -> frozenset[str]:
    return frozenset(normal(fold_header(name)) for name in header_words(kind))


def _flag(header: str) -> Role | None:
    is_question = header.rstrip().endswith(("?", "？"))
    certain = is_question or "否" in header or is_named(header, "certain")
    if spaced(header).startswith(tuple(map(spaced, header_words("commands")))):
        return Role("flag", yes_allows=False)

    for text in dict.fromkeys([header, *halves(header)]):
        for kind in ("anonymous", "must-not", "may"):
            for asked in header_words(kind):
                if (rest := _beside(text, asked)) is not None:
                    is_negated = has_word(spaced(rest), header_words("negations"))
                    about = "" if is_negated else re.split("[是可能]否", rest)[0].strip()
                    return Role("flag", (kind == "may") != is_negated, about, certain)

    if is_question and has_word(spaced(header), header_words("asking")):
        return Role("flag", yes_allows=not has_word(spaced(header), header_words("negations")))
    return None


def _beside(header: str, asked: str) -> str | None:
    """Return the rest of a header that asks this. In English the question must end it, as Public Domain is none."""
    if normal(fold_header(header)).rstrip("?") == normal(fold_header(asked)):
        return ""

    name = spaced(header)
    if asked.isascii():
        return name.removesuffix(spaced(asked)) if name.endswith(spaced(asked)) else None
    folded = fold_header(name)
    start = folded.find(fold_header(asked)) if len(folded) == len(name) else -1
    if start >= 0 and (start + len(asked) == len(name) - 1 or "否" in name):
        return f"{name[:start]}是否{name[start + len(asked) :]}"
    return None


@lru_cache(maxsize=4096)
def meaning(role: Role, value: str) -> Meaning:
    """Say what a value under such a header is known to mean. `value` is not empty."""
    text = compared(value)
    if role.kind == "until" and text not in said("unlimited"):
        return _of_day(value)
    if text in said("open") or (text in said("unlimited") and (role.kind == "until" or not role.yes_allows)):
        return "open"

    if role.kind in ("flag", "access"):
        if text in said("yes") or text in said("ticks"):
            return "open" if role.yes_allows else "closed"
        if text in said("no") or text in said("boxes"):
            return "closed" if role.yes_allows else "open"
        if text in said("crosses") and not role.yes_allows:
            return "closed"
    if _sounds(value, "closed"):
        return "closed"
    if role.kind == "access" and re.search(word_lists("access")["values"]["licensed"], text):
        return "open"
    return "open" if _is_no_answer(role, value) and not _sounds(value, "unsure") else "unknown"


def _is_no_answer(role: Role, value: str) -> bool:
    if role.kind == "watched":
        return True
    if role.certain or is_mark(value):
        return False
    return bool(role.about) or len(value) > _LONGEST_STATE or bool(role.yes_allows and re.search(r"\d{4}", value))


def _of_day(value: str) -> Meaning:
    """A record opens once the last day that the cell could mean has come."""
    reading, today = read_date(value), date.today()
    if reading is None or reading.latest is None:
        return "unknown" if _sounds(value, "closed") or re.search("永久|無限期|(?i:perm|indef)", value) else "open"
    last_day = reading.edtf.rpartition("/")[2] + "-99"
    has_come = reading.latest < today.year or (reading.latest == today.year and last_day[:10] <= today.isoformat())
    return "open" if has_come else "unknown"


def is_mark(value: str) -> bool:
    """Say whether a value is a bare yes, no, tick or cross, which only its header could explain."""
    return len(value) < 6 and any(compared(value) in said(kind) for kind in ("yes", "no", "ticks", "boxes", "crosses"))


def sounds_closed(value: str) -> bool:
    return _sounds(value, "closed") or _sounds(value, "unsure")


def _sounds(value: str, kind: str) -> bool:
    """The words may start an English phrase, or stand anywhere in a short Chinese one, as in 僅限館內閱覽."""
    words, text = said(kind), compared(value)
    if text in words:
        return True
    if value.isascii():
        return spaced(value[:100]).startswith(tuple(spaced(word) for word in words.values() if word.isascii()))

    within = "|".join(word for word in words if len(word) > 1 and not word.isascii())
    return len(value) <= _LONGEST_STATE and re.search(f"(?<![不非无])(?:{within})", text) is not None


@cache
def _refusals() -> dict[str, re.Pattern[str]]:
    lists = word_lists("access")["refusals"]
    label, word = (f"(?x:{lists[kind].removeprefix('(?x)')}\n)" for kind in ("label", "word"))
    return {
        "request": re.compile(lists["request"]),
        "label": re.compile(label),
        "apart": re.compile(rf"(?<![^\W_])(?<![a-z] )(?:{label})(?! ?[^\W_])|(?![a-z])(?:{label})\W*$"),
        "bracketed": re.compile(rf"[(\[【〔<]\s*({word})\s*[)\]】〕>]|^({word})\s*:"),
        "word": re.compile(word),
    }


def may_refuse(text: str) -> bool:
    """Say quickly whether some cell of a row is worth giving to `refusal_in`."""
    return _stems().search(text.lower()) is not None


@cache
def _stems() -> re.Pattern[str]:
    return re.compile("|".join(map(re.escape, word_lists("access")["refusals"]["stems"])))


@lru_cache(maxsize=4096)
def refusal_in(text: str, kind: CellKind) -> str:
    """Return the words by which a cell asks not to be published, such as 家屬要求不公開, or else nothing."""
    if not may_refuse(text):
        return ""
    patterns, folded = _refusals(), fold_header(text) if len(text) < 500 else fold_header.__wrapped__(text)
    anywhere = kind in ("remark", "hidden") and (len(text) <= _LONGEST_REMARK or not text.isascii())
    found = (
        patterns["request"].search(folded)
        or patterns["label" if anywhere else "apart"].search(folded)
        or (kind != "hidden" and patterns["bracketed"].search(folded))
    )
    if not found and kind != "title" and compared(text) not in _everyday():
        found = patterns["word"].fullmatch(folded)
    if not found:
        return ""
    return (text if len(text) == len(folded) else folded)[found.start() : found.end()].strip(f" .。{BREAK}")


@cache
def _everyday() -> frozenset[str]:
    return frozenset(map(compared, word_lists("access")["refusals"]["everyday"]))


@lru_cache(maxsize=4096)
def is_closed_name(name: str) -> bool:
    """Say whether the name of a sheet, a folder or a file may mean that what is in it is not for the public."""
    folded, patterns = fold_header(re.sub("[_-]+", " ", name)).strip(), _refusals()
    if name.isascii():
        return bool(patterns["request"].search(folded)) or any(patterns[k].fullmatch(folded) for k in ("label", "word"))
    return any(patterns[kind].search(folded) for kind in ("request", "label", "word"))
