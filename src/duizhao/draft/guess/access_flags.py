"""Noticing the columns that say whether a record, or a part of it, may be public."""

from __future__ import annotations

from typing import Any, NamedTuple

from duizhao.draft.guess.headers import Tier, folded, header_of, parse_header
from duizhao.draft.guess.links import is_media
from duizhao.draft.guess.sketch import Sketch
from duizhao.draft.guess.value_checks import is_date
from duizhao.draft.overrides import withholding
from duizhao.draft.sample.profile import ColumnProfile
from duizhao.draft.words import words
from duizhao.pipeline.privacy import signs
from duizhao.pipeline.privacy.signs import Role, compared, header_words, said
from duizhao.values.text import has_word, loose, spaced


class _Flag(NamedTuple):
    test: str
    values: list[str]
    #: Whether an empty cell passes an `unless`.
    empty: bool = False


def draft_withholding(sketch: Sketch) -> None:
    """Withhold by each flag that is about the whole record. A flag about some of its columns guards those.

    Only what is known is written down. A load puts every other value of such a column to the curator.
    """
    tested = {rule.term for rule in sketch.plan.withhold}
    for column, planned in sketch.planned.items():
        role = signs.role_of_path(column.path) or _role_by_values(column, sketch)
        flag = _flag(column, role, sketch) if role and planned.term not in tested else None
        if not (role and flag):
            continue

        options: dict[str, Any] = {"empty": True} if flag.empty else {}
        if flag.test == "unless":
            options["ask"] = True
        guarded = _guarded(column, role.about or _about_pictures(column), sketch)
        for other in guarded or ():
            if all(guard["field"] != planned.term for guard in sketch.planned[other].guards):
                sketch.planned[other].guard({"field": planned.term, flag.test: flag.values, **options})
        if guarded is None:
            rule = withholding(planned, flag.test, flag.values)
            rule.options |= options
            sketch.plan.withhold.append(rule)


def _role_by_values(column: ColumnProfile, sketch: Sketch) -> Role | None:
    """Return the role of a column whose header says nothing, but in which most records say "public"."""
    is_telling = column.share(lambda value: compared(value) in said("telling")) >= 0.5
    is_about_else = has_word(spaced(column.name), header_words("never")) or column.path[-1].startswith("@")
    return Role("watched") if is_telling and not is_about_else and column is not sketch.key else None


def _flag(column: ColumnProfile, role: Role, sketch: Sketch) -> _Flag | None:
    if signs.is_named(column.path[-1], "embargoes") and column.share(is_date) > 0.5:
        return _Flag("unless", _with_usual([], "plain-no"), empty=True)
    if role.kind == "until":
        return None

    if role.kind == "hint":  # its values show whether it is a flag
        is_flag = column.share(signs.is_mark) >= 0.5
        if role.vague and not is_flag:
            return None
        role = role._replace(kind="flag") if is_flag else Role("watched")

    known = role._replace(certain=True, kind="status" if role.kind == "watched" else role.kind)
    opened = [value for value in column.values if signs.meaning(known, value) == "open"]
    closed = [value for value in column.values if signs.meaning(known, value) == "closed"]
    is_full = sketch.fill(column) == 1
    if role.kind == "flag":
        is_answered = column.share(lambda value: value in opened or value in closed) >= 0.5
        return _answers(column, role, opened, is_full) if role.certain or is_answered else None
    if role.kind == "access" and opened:
        return _Flag("unless", opened, empty=not role.yes_allows)

    # Where most records say outright that they are public, any other word is a doubt, and so hides.
    plain = said("open").keys() - said("vague").keys()
    if column.share(lambda value: compared(value) in plain) >= 0.5 and not sketch.ranked("rights", [column]):
        return _Flag("unless", opened, empty=not is_full)
    return _Flag("is", _with_usual(closed, "always")) if closed and role.kind != "watched" else None


def _answers(column: ColumnProfile, role: Role, opened: list[str], is_full: bool) -> _Flag | None:
    """Return the test for a column of answers. An empty cell is consent only where just plain noes are marked."""
    if opened and (role.yes_allows or is_full):
        return _Flag("unless", opened)
    is_plain_no = (compared(value) in said("no") or compared(value) in said("closed") for value in column.values)
    if role.yes_allows and not (column.values and all(is_plain_no)):
        return None
    return _Flag("unless", _with_usual(opened, "plain-yes" if role.yes_allows else "plain-no"), empty=True)


def _with_usual(seen: list[str], kind: str) -> list[str]:
    """Return the values that the sample has, and those of a kind that a later file may have."""
    values = {compared(value): value for value in seen}
    return list((values | {form: word for form, word in said(kind).items() if form not in values}).values())


def _about_pictures(column: ColumnProfile) -> str:
    return next((word for word in words("image").words if has_word(spaced(column.path[-1]), [word])), "")


def _guarded(flag: ColumnProfile, about: str, sketch: Sketch) -> list[ColumnProfile] | None:
    """Return the columns that a flag is about, or None if it is about the whole record."""
    others = [column for column in sketch.public if column is not flag and column.table == flag.table]
    others = [column for column in others if sketch.planned[column].term not in sketch.plan.key]
    headings = sketch.headings(flag)

    if has_word(spaced(about), words("image").words):
        named = [column for column in others if _is_pictures(column, sketch)]
    else:
        named = [column for column in others if header_of(column).stem.startswith(folded(about))]

    titles = [column for column, rank in sketch.ranked("title", named).items() if rank.tier != Tier.WORD]
    if about and named and not titles and loose(about) not in map(loose, header_words("records")):
        return named

    join = sketch.join_of(flag)
    if flag.in_list or (join and join.about) or any(map(_is_a_part, headings)):
        return [column for column in others if sketch.headings(column)[: len(headings)] == headings]
    if has_word(spaced(flag.path[-1]), header_words("anonymous")):
        return [column for column in others if _names_people(column, sketch)] or None
    return None


def _names_people(column: ColumnProfile, sketch: Sketch) -> bool:
    is_credited = any(sketch.ranked(element, [column]) for element in ("creator", "contributor"))
    return is_credited or has_word(spaced(column.name), header_words("people"))


def _is_pictures(column: ColumnProfile, sketch: Sketch) -> bool:
    return sketch.planned[column].options.get("link") == "image" or any(map(is_media, column.values))


def _is_a_part(heading: str) -> bool:
    """Say whether a flag under a heading is about that part of the record alone."""
    return has_word(spaced(heading), header_words("parts")) or bool(parse_header(heading).stated)
