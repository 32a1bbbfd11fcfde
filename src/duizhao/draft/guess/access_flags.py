"""Noticing the columns that say whether a record, or a part of it, may be public."""

from __future__ import annotations

import re
from functools import cache
from typing import NamedTuple

from duizhao.draft.guess.headers import Tier, header_of, parse_header
from duizhao.draft.guess.links import is_media
from duizhao.draft.guess.sketch import Sketch
from duizhao.draft.guess.value_checks import is_date
from duizhao.draft.overrides import withholding
from duizhao.draft.sample.profile import ColumnProfile
from duizhao.draft.words import words
from duizhao.project.headers import halves, normal
from duizhao.values.lexicon import word_lists
from duizhao.values.text import has_word, loose, spaced

_LONGEST_STATE = 10  # characters
_LONGEST_PLEA = 40  # characters in a cell that asks for its record to be withheld


class _Question(NamedTuple):
    yes_allows: bool
    about: str


class _Flag(NamedTuple):
    test: str
    values: list[str]
    #: What the header says besides its question, such as 影像 in 影像是否公開.
    about: str = ""
    #: Whether an empty cell passes an `unless`.
    empty: bool = False


@cache
def _said(kind: str) -> dict[str, str]:
    """One list of headers.toml's [publication]: each word for comparison → as it is written."""
    return {loose(word): word for word in word_lists("headers")["publication"][kind]}


def draft_withholding(sketch: Sketch) -> None:
    """Withhold by each flag that is about the whole record. A flag about some of its columns guards those."""
    tested = {rule.term for rule in sketch.plan.withhold}
    for column, planned in sketch.planned.items():
        if planned.term in tested or has_word(spaced(column.path[-1]), _said("never")):
            continue
        flag = _until(column) or _question(column, sketch) or _state(column, sketch) or _plea(column, sketch)
        if not flag:
            continue

        options = {"empty": True} if flag.empty else {}
        guarded = _guarded(column, flag.about, sketch)
        for other in guarded or ():
            test = {"field": planned.term, flag.test: flag.values, **options}
            sketch.planned[other].options.setdefault("private_if", test)
        if guarded is None:
            rule = withholding(planned, flag.test, flag.values)
            rule.options |= options
            sketch.plan.withhold.append(rule)


def _until(column: ColumnProfile) -> _Flag | None:
    """A column of the days until which records are closed."""
    if loose(spaced(column.path[-1])) in _said("until") and column.share(is_date) > 0.5:
        return _Flag("unless", _with_usual([], "plain-no"), empty=True)
    return None


def _question(column: ColumnProfile, sketch: Sketch) -> _Flag | None:
    """A header that asks a question, above cells that answer it."""
    answers = {**_said("yes"), **_said("no"), **_said("either"), **_said("open"), **_said("closed")}
    is_answered = column.share(lambda value: loose(value) in answers) >= 0.5
    if column.values and not is_answered and "否" not in column.path[-1]:
        return None

    question = _read_question(column.path[-1])
    if not question:
        return None

    allows = {**_said("yes" if question.yes_allows else "no"), **_said("open")}
    allowed = [value for value in column.values if loose(value) in allows]
    # Where only refusals are marked, an empty cell is consent. Beside an explicit yes, it is no answer.
    if allowed and (question.yes_allows or sketch.fill(column) == 1):
        return _Flag("unless", allowed, question.about)

    usual = _with_usual(allowed, "plain-yes" if question.yes_allows else "plain-no")
    return _Flag("unless", usual, question.about, empty=True)


def _with_usual(seen: list[str], *kinds: str) -> list[str]:
    """The values that the sample has, and those of these kinds that a later file may have."""
    values = {loose(value): value for value in seen}
    for kind in kinds:
        values |= {form: word for form, word in _said(kind).items() if form not in values}
    return list(values.values())


def _read_question(header: str) -> _Question | None:
    """A header may go on to list its answers, as 公開/不公開 and 是否公開（1：公開，0：不公開） do."""
    bare = re.split(r"[(（\[【]|[/／或與、]不", header)[0]
    for text in dict.fromkeys([bare, *halves(bare)]):
        for kind in ("anonymous", "must-not", "may"):
            for asked in word_lists("headers")["publication"][kind]:
                if (rest := _beside(text, asked)) is not None:
                    is_negated = has_word(spaced(rest), _said("negations"))
                    about = "" if is_negated else re.split("[是可能]否", rest)[0].strip()
                    return _Question(yes_allows=(kind == "may") != is_negated, about=about)

    if bare.rstrip().endswith(("?", "？")) and has_word(spaced(bare), _said("asking")):
        return _Question(yes_allows=not has_word(spaced(bare), _said("negations")), about="")
    return None


def _beside(header: str, asked: str) -> str | None:
    """The rest of a header that asks this. In English the question must end it, as Public Domain is none."""
    if normal(header).rstrip("?") == normal(asked):
        return ""

    name = spaced(header)
    if asked.isascii():
        return name.removesuffix(spaced(asked)) if name.endswith(spaced(asked)) else None
    if name.endswith(f"{asked} ") or (asked in name and "否" in name):
        return name.replace(asked, "是否", 1)
    return None


def _state(column: ColumnProfile, sketch: Sketch) -> _Flag | None:
    """A status or an access level, some of whose values mean "not public".

    Where most records say outright that they are public, any other word is a doubt, and so hides.
    """
    if not has_word(spaced(column.path[-1]), word_lists("headers")["publication"]["states"]):
        return None

    closed = list(filter(_says_closed, column.values))
    opened = [value for value in column.values if loose(value) in _said("open")]
    is_all_known = len(closed) + len(opened) == len(column.values)
    about = next((word for word in words("image").words if has_word(spaced(column.path[-1]), [word])), "")
    if opened and is_all_known and sketch.fill(column) == 1:
        return _Flag("unless", opened, about)
    if not is_all_known and _mostly_says_public(column, sketch):
        return _Flag("unless", opened, about, empty=sketch.fill(column) < 1)
    return _Flag("is", _with_usual(closed, "always"), about) if closed else None


def _mostly_says_public(column: ColumnProfile, sketch: Sketch) -> bool:
    """A column of rights may have 公開 among its licences."""
    plain = _said("open").keys() - _said("vague").keys()
    return column.share(lambda value: loose(value) in plain) >= 0.5 and not sketch.ranked("rights", [column])


def _says_closed(value: str) -> bool:
    """The words may start an English phrase, or stand anywhere in a short Chinese one, as in 僅限館內閱覽."""
    closed = _said("closed")
    if loose(value) in closed:
        return True
    if value.isascii():
        return len(value) <= _LONGEST_PLEA and spaced(value).startswith(tuple(map(spaced, closed.values())))

    within = "|".join(word for word in closed if len(word) > 1 and not word.isascii())
    return len(value) <= _LONGEST_STATE and re.search(f"(?<![不非無])(?:{within})", value) is not None


def _plea(column: ColumnProfile, sketch: Sketch) -> _Flag | None:
    """A remark such as 家屬要求不公開. A title or description that has those words is only using them."""
    if any(sketch.ranked(element, [column]) for element in ("title", "description", "subject")):
        return None

    short = [loose(value) for value in column.values if len(value) <= _LONGEST_PLEA]
    found = [plea for form, plea in _said("pleas").items() if any(form in value for value in short)]
    return _Flag("contains", found) if found else None


def _guarded(flag: ColumnProfile, about: str, sketch: Sketch) -> list[ColumnProfile] | None:
    """The columns that a flag is about, or None if it is about the whole record."""
    others = [column for column in sketch.public if column is not flag and column.table == flag.table]
    others = [column for column in others if sketch.planned[column].term not in sketch.plan.key]
    headings = sketch.headings(flag)

    if has_word(spaced(about), words("image").words):
        named = [column for column in others if _is_pictures(column, sketch)]
    else:
        named = [column for column in others if header_of(column).stem.startswith(normal(about))]

    titles = [column for column, rank in sketch.ranked("title", named).items() if rank.tier != Tier.WORD]
    if about and named and not titles and loose(about) not in _said("records"):
        return named

    join = sketch.join_of(flag)
    if flag.in_list or (join and join.about) or any(map(_is_a_part, headings)):
        return [column for column in others if sketch.headings(column)[: len(headings)] == headings]
    if has_word(spaced(flag.path[-1]), _said("anonymous")):
        return [column for column in others if _names_people(column, sketch)] or None
    return None


def _names_people(column: ColumnProfile, sketch: Sketch) -> bool:
    is_credited = any(sketch.ranked(element, [column]) for element in ("creator", "contributor"))
    return is_credited or has_word(spaced(column.name), word_lists("headers")["publication"]["people"])


def _is_pictures(column: ColumnProfile, sketch: Sketch) -> bool:
    return sketch.planned[column].options.get("link") == "image" or any(map(is_media, column.values))


def _is_a_part(heading: str) -> bool:
    """Whether a flag under a heading is about that part of the record alone."""
    return has_word(spaced(heading), word_lists("headers")["publication"]["parts"]) or bool(
        parse_header(heading).stated
    )
