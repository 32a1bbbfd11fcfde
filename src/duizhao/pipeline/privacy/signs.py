"""What a header, a value or a name says about who may see a record. The words are in the lexicon's access.toml."""

from __future__ import annotations

import re
from collections.abc import Sequence
from datetime import date
from functools import cache, lru_cache
from typing import Literal, NamedTuple

from duizhao.project.headers import halves, normal
from duizhao.values.dates import read_date
from duizhao.values.folding import BREAK, fold_header
from duizhao.values.lexicon import word_lists
from duizhao.values.text import HAN, has_word, loose, spaced

Meaning = Literal["open", "closed", "unknown"]
#: A title may be just the word 機密, and a remark may put its refusal in the middle of a sentence. In a cell that
#: is hidden already, a label such as "Private:" speaks of the cell alone. Rights forbid much without hiding anything.
#: A standard format's `notice` of access is written for the public, and is about the thing rather than its record.
CellKind = Literal["title", "remark", "hidden", "hidden remark", "rights", "notice", "other"]
REMARKS: tuple[CellKind, ...] = ("remark", "hidden remark")
_LONGEST_STATE = 10  # characters
_LONGEST_REMARK = 40  # characters of English in which a label counts wherever it stands
#: The choices that a header offers, as in "Public Y/N", and the second of its two poles, as in 公開/非公開.
_CHOICES = re.compile(
    r"(?i)(?<![a-z])y(es)? ?/ ?no?(?![a-z])|是[/／]否|(?<=[^\W是])[/／・、或與] ?[不非未](?!否).*"
    r"|(?:(?<=public)|(?<=publish)|(?<=published)|(?<=open)|(?<=show)) ?(/| or ) ?(private|un|not|closed|hide|restr).*"
)
#: What joins the words of `do-not-publish`, and the spaces within 不 公 開.
_LOOSE_JOINS = re.compile(rf"(?P<space>(?<=[A-Za-z])(?:[-_]| {{2,}})(?=[A-Za-z]))|(?<=[{HAN}]) (?=[{HAN}](?![{HAN}]))")
_PERIOD = re.compile(r"(?i)\d{1,3} ?(年|個月|years?|yrs?|months?)")


class Role(NamedTuple):
    """How a column bears on access.

    A `flag` answers a question, and a `hint` may do so. `access` names who may look, `until` gives the day on which a
    record opens, and `status` is a state of work. In a `watched` column, only a value that sounds closed matters.
    """

    kind: Literal["flag", "hint", "access", "until", "status", "watched"]
    #: Whether "yes" or a tick lets a record out. Where it does not, "no" and an empty cell do.
    yes_allows: bool = True
    #: What a flag's header says besides its question, such as 影像 in 影像是否公開.
    about: str = ""
    #: Whether every value is an answer. A column named "Published" or "Internal" may hold years or remarks.
    certain: bool = True
    #: Whether the header is an everyday word, such as "Show", under which even a short text need not be an answer.
    vague: bool = False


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


def without_choices(header: str) -> str:
    """Return a header without the answers that it offers, whose slash would look like a break between levels."""
    return _CHOICES.sub("", header).strip() or header


def role_of_path(levels: Sequence[str]) -> Role | None:
    """Return what a column's header says about it, given with the headings or the elements above it."""
    *above, last = levels
    if above and last == "@audience":  # the readers of XML hide a part that is marked so
        return None
    role = role_of(last)
    if above and is_named(last, "holders") and (role is None or role.kind in ("status", "watched")):
        for outer in (role_of(f"{above[-1]} {last}"), role_of(above[-1])):
            if outer and outer.kind in ("access", "until", "status"):
                return outer
    return role


@lru_cache(maxsize=4096)
def role_of(header: str) -> Role | None:
    """Return what the last level of a header says about its column, if it may bear on access at all."""
    name = spaced(header)
    if has_word(name, header_words("never")):
        return None

    bare = re.split(r"[(（\[【]", without_choices(header))[0]
    point = _without_padding(bare)
    if role := _named_role(bare) or (point and _named_role(point)):
        return role
    kinds = () if has_word(name, header_words("no-hints")) else ("hiding", "allowing")
    for kind in kinds:
        if is_named(point, f"{kind}-names") or has_word(spaced(bare), header_words(f"{kind}-words")):
            is_negated = kind == "allowing" and has_word(spaced(point), header_words("negations"))
            return Role("hint", yes_allows=kind == "allowing" and not is_negated, certain=False)
    if has_word(spaced(bare), header_words("watched")):
        return Role("watched")
    for kind in kinds:
        if has_word(spaced(bare), header_words(f"{kind}-faintly")):
            return Role("hint", yes_allows=kind == "allowing", certain=False, vague=True)
    return None


def _named_role(header: str) -> Role | None:
    if is_named(header, "until") or (is_named(header, "embargoes") and not is_named(header, "must-not")):
        return Role("until")
    if is_named(header, "maybe-until"):
        return Role("until", certain=False)
    for kind in ("limits", "access"):
        endings = tuple(word for word in _names(kind) if not word.isascii())
        if is_named(header, kind) or normal(fold_header(halves(header)[0])).endswith(endings):
            return Role("access", yes_allows=kind == "access")
    return _flag(header) or (Role("status") if is_named(header, "status") else None)


def _without_padding(header: str) -> str:
    padding = header_words("padding")
    text = " ".join(word for word in spaced(header).split() if word not in padding)
    for word in (word for word in padding if not word.isascii()):
        text = text.removeprefix(word).removesuffix(word)
    return text.strip()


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
                    is_vague = not certain and asked in header_words("vague")
                    return Role("flag", (kind == "may") != is_negated, about, certain, is_vague)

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
    if text in said("open") or _value_pattern("unhindered").fullmatch(text):
        return "open"
    if text in said("unlimited") and (role.kind == "until" or not role.yes_allows):
        return "open"
    if role.kind == "until":
        return _of_day(value, role.certain)

    if role.kind == "hint" and not role.certain and (text in said("faint") or (role.vague and not is_mark(value))):
        return "open"
    closed: Meaning = "unknown" if role.kind == "hint" else "closed"  # only a curator can say what a hint means
    if role.kind in ("flag", "hint", "access"):
        if text in said("yes") or text in said("ticks"):
            return "open" if role.yes_allows else closed
        if text in said("no") or text in said("boxes"):
            return closed if role.yes_allows else "open"
        if text in said("crosses") and not role.yes_allows:
            return closed
    if _sounds(value, "closed"):
        return closed
    if role.kind in ("access", "hint") and _value_pattern("licensed").search(text):
        return "unknown" if refusal_in(_unconditional(value), "remark") or "不同意" in text else "open"
    return "open" if _is_no_answer(role, value) and not _sounds(value, "unsure") else "unknown"


@cache
def _value_pattern(kind: str) -> re.Pattern[str]:
    return re.compile(word_lists("access")["values"][kind])


def _is_no_answer(role: Role, value: str) -> bool:
    """Say whether a value that no list knows is about something else than access."""
    if role.kind == "watched":
        return True
    if role.certain or is_mark(value) or (not role.yes_allows and _of_day(value, certain=False) != "open"):
        return False
    is_denial = bool(_value_pattern("denying").search(fold_header(value[:200])))
    if role.kind == "hint" or (is_denial and role.yes_allows and not role.vague):
        return not is_denial
    is_year = role.yes_allows and re.search(r"\d{4}", value)
    return bool(role.vague or role.about or len(value) > _LONGEST_STATE or is_year)


def _of_day(value: str, certain: bool) -> Meaning:
    """Say whether the last day that a cell could mean has come. Under a `certain` header, it must name a day."""
    reading, today = read_date(value), date.today()
    if _PERIOD.fullmatch(value):
        return "unknown"
    if reading is None or reading.latest is None:
        is_endless = _sounds(value, "closed") or re.search("永久|無限期|(?i:perm|indef)", value)
        return "unknown" if is_endless or (certain and compared(value) not in said("no")) else "open"
    last_day = reading.edtf.rpartition("/")[2] + "-99"
    has_come = reading.latest < today.year or (reading.latest == today.year and last_day[:10] <= today.isoformat())
    return "open" if has_come else "unknown"


def is_mark(value: str) -> bool:
    """Say whether a value is a bare yes, no, tick or cross, which only its header could explain."""
    return len(value) < 6 and any(compared(value) in said(kind) for kind in ("yes", "no", "ticks", "boxes", "crosses"))


def is_routine(value: str) -> bool:
    """Say whether a status is one of those that never bear on access, such as "On loan"."""
    return compared(value) in said("routine")


def sounds_closed(value: str) -> bool:
    return _sounds(value, "closed") or _sounds(value, "unsure")


def _sounds(value: str, kind: str) -> bool:
    """Say whether a value, or an item of a list, has one of a kind of words.

    An English word may start a phrase, and a Chinese one may stand anywhere in a short one, as in 僅限館內閱覽.
    """
    english, chinese = _sounding(kind)
    for part in re.split(r"[;,|:(；，、：（]| - ", value[:200]):
        text = compared(part.strip(" )）"))
        if text in said(kind) or english.match(spaced(part)):
            return True
        if len(part) <= _LONGEST_STATE and not part.isascii() and chinese.search(text):
            return True
    return False


@cache
def _sounding(kind: str) -> tuple[re.Pattern[str], re.Pattern[str]]:
    words = said(kind)
    starts = "|".join(spaced(word) for word in words.values() if word.isascii())
    within = "|".join(word for word in words if len(word) > 1 and not word.isascii() and word not in said("alone"))
    following = "|".join(said("following"))
    return re.compile(rf"(?:{starts})(?:$|\d|(?:{following})s? )"), re.compile(f"(?<![不非无])(?:{within})")


@cache
def _refusals() -> dict[str, re.Pattern[str]]:
    lists = word_lists("access")["refusals"]
    label, word = (f"(?x:{lists[kind].removeprefix('(?x)')}\n)" for kind in ("label", "word"))
    return {
        kind: re.compile(lists[kind])
        for kind in ("request", "hint", "conditional", "quoted", "below", "contents", "opening")
    } | {
        "label": re.compile(label),
        "bare": re.compile(f"(?x:{lists['request'].removeprefix('(?x)')}\n)|[不非]公开"),
        "apart": re.compile(rf"(?<![^\W_])(?<![a-z] )(?:{label})(?! ?[^\W_])|(?![a-z])(?:{label})\W*$"),
        "bracketed": re.compile(rf"[(\[【〔<]\s*({word})\s*[)\]】〕>]|^({word})\s*:"),
        "word": re.compile(word),
    }


def may_refuse(text: str) -> bool:
    """Say quickly whether some cell of a row is worth giving to `refusal_in`."""
    return _stems("stems").search(text.lower()) is not None


@cache
def _stems(kind: str) -> re.Pattern[str]:
    return re.compile("|".join(map(re.escape, word_lists("access")["refusals"][kind])))


@lru_cache(maxsize=4096)
def refusal_in(text: str, kind: CellKind) -> str:
    """Return the words by which a cell asks not to be published, such as 家屬要求不公開, or else nothing."""
    if not (may_refuse(text) or (kind in REMARKS and _may_hint(text))):
        return ""
    patterns, text = _refusals(), _LOOSE_JOINS.sub(lambda join: " " if join.lastgroup else "", text)
    if kind == "notice":
        return text if patterns["bare"].fullmatch(fold_header(text).strip(" .。")) else ""
    if kind == "rights":
        text = _unconditional(text)
    elif kind == "other":
        text = patterns["quoted"].sub("", text)

    folded, is_hidden = fold_header.__wrapped__(text), kind.startswith("hidden")
    anywhere = (is_hidden or kind == "remark") and (len(text) <= _LONGEST_REMARK or not text.isascii())
    found = (
        patterns["request"].search(folded)
        or patterns["label" if anywhere else "apart"].search(folded)
        or (not is_hidden and patterns["bracketed"].search(folded))
        or (kind == "remark" and patterns["opening"].search(folded))
        or (kind in REMARKS and patterns["hint"].search(folded))
    )
    if not found and kind != "title" and compared(text) not in _everyday():
        found = patterns["word"].fullmatch(folded)
    if not found:
        return ""
    return (text if len(text) == len(folded) else folded)[found.start() : found.end()].strip(f" .。{BREAK}")


def _may_hint(text: str) -> bool:
    return _stems("hint-stems").search(text.lower()) is not None


def _unconditional(text: str) -> str:
    """Return a statement of rights without what it forbids only to those who have no permission."""
    folded = fold_header(text)
    found = _refusals()["conditional"].search(folded)
    text = text if len(text) == len(folded) or not found else folded
    return text[: found.start()] + text[found.end() :] if found else text


@cache
def _everyday() -> frozenset[str]:
    return frozenset(map(compared, word_lists("access")["refusals"]["everyday"]))


def is_closed_caption(text: str) -> bool:
    """Say whether a line above a table's header, such as its title, may mean that the table is not for the public."""
    return bool(refusal_in(_unconditional(text), "remark")) or (len(text) <= _LONGEST_STATE and is_closed_name(text))


def closes_what_follows(text: str) -> bool:
    """Say whether a line among a table's rows says that those below it are not for the public."""
    return bool(_refusals()["below"].search(text.lower())) and (is_closed_caption(text) or sounds_closed(text))


def may_restrict(levels: Sequence[str], text: str) -> bool:
    """Say whether a cell under this header would raise a question, whatever earlier loads have had."""
    role = role_of_path(levels)
    if not text:
        return bool(role and role.kind == "flag" and role.certain and role.yes_allows)
    if role and (sounds_closed(text) if role.kind == "status" else meaning(role, text) != "open"):
        return True
    return bool(refusal_in(text, "hidden remark" if is_remark(levels[-1]) else "hidden"))


def is_remark(header: str) -> bool:
    return has_word(spaced(header), header_words("remarks"))


def is_harmless(header: str) -> bool:
    """Say whether a header is plainly about something else than access, as 數量 and "On display" are."""
    return has_word(spaced(header), [*header_words("harmless"), *header_words("never")])


@lru_cache(maxsize=4096)
def is_closed_name(name: str, wholly: bool = False) -> bool:
    """Say whether the name of a sheet, a folder or a file may mean that what is in it is not for the public.

    With `wholly`, an English name must say nothing else.
    """
    folded, patterns = fold_header(re.sub("[_-]+", " ", name)).strip(), _refusals()
    if not name.isascii():
        return any(patterns[kind].search(folded) for kind in ("request", "hint", "label", "word"))
    bare = patterns["contents"].sub("", folded).strip()
    is_whole = any(patterns[kind].fullmatch(text) for kind in ("request", "label", "word") for text in (folded, bare))
    return is_whole or (not wholly and bool(patterns["request"].search(folded)))
