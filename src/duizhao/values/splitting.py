"""Tidying a cell's text and cutting it into values, but never through an entity, an inverted name or a JSON item."""

from __future__ import annotations

import html
import json
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from html.entities import html5

from duizhao.values.agents import without_codes
from duizhao.values.lexicon import word_lists
from duizhao.values.places import areas_in
from duizhao.values.text import clean, loose

#: Every mark that may stand between the values of a cell, and those that are seldom anything else.
SEPARATORS: tuple[str, ...] = tuple(word_lists("cells")["separators"])
SURE_SEPARATORS = tuple(mark for mark in SEPARATORS if mark not in word_lists("cells")["ambiguous"])
#: Matches what stands between two web addresses. One after a bare slash is part of the first, as in a web archive.
BETWEEN_ADDRESSES = r"(?:\s+/)?[\s" + "".join(sorted(set("".join(SEPARATORS)) - set("/ \n"))) + r"]+(?=https?://)"

_ENTITY = re.compile(r"&(?:#\d{1,7}|#[xX][0-9A-Fa-f]{1,6}|(?P<name>[A-Za-z][A-Za-z0-9]{1,30}));")
_CATALOGUE_MARKS = " \n\t\xa0\u202f\u3000/:;,=／：；，＝"
#: An initial, an ellipsis or an abbreviation, whose full stop belongs to it.
_OWN_STOP = re.compile(
    r"(?:(?<![^\W_])(?<!['’])(?:[A-Za-zÀ-ž]|Jr|Sr|Inc|Ltd|Co|Corp|Bros|Dept|St|Mrs?|Dr|Ph\.D|etc|ed|al|ca|ill|vols?|pp"
    r"|Calif|Mass|Conn|Fla|Ill|Mich|Minn|Tenn|Va|Pa|Md|Ga|Mo|Ky|Wash|Wis|Ind|Colo|Tex)|\.\.)\.$"
)


@dataclass(frozen=True)
class Tidying:
    """docs/reference/projects.md describes each step. They are taken in the order in which they stand here."""

    label: re.Pattern[str] | None = None
    remove: re.Pattern[str] | None = None
    codes: bool = False
    area: bool = False
    unescape: bool = False
    trim: bool = False
    #: By the `loose` form of what is replaced.
    replacements: Mapping[str, str] = field(default_factory=dict)

    def __bool__(self) -> bool:
        return any(vars(self).values())

    def of_cell(self, text: str) -> str:
        if self.label:
            text = self.label.sub("", text)
        if self.remove:
            text = self.remove.sub("", text).strip()
        if self.codes:
            text = without_codes(text)
        if self.area:
            text = "、".join(area.name for area in areas_in(text))
        if self.unescape and "&" in text:
            text = clean(_ENTITY.sub(_character, text))
        return self.trimmed(text)

    def trimmed(self, text: str) -> str:
        return trim_punctuation(text) if self.trim else text

    def replaced(self, text: str) -> str | None:
        """Return what stands for this text, or None if nothing does."""
        return self.replacements.get(loose(text)) if self.replacements else None


def leading_label(labels: tuple[str, ...]) -> re.Pattern[str] | None:
    """Matches one of the labels, however it is spaced, and its colon, at the start of a text."""
    spaced = [r"\s*".join(map(re.escape, "".join(label.split()).rstrip("：:"))) for label in labels]
    return re.compile(rf"\A(?:{'|'.join(spaced)})\s*[：:]\s*", re.IGNORECASE) if labels else None


def trim_punctuation(text: str) -> str:
    """Return the text without the marks that library catalogues put between fields: `Kites /` is `Kites`."""
    text = text.rstrip(_CATALOGUE_MARKS)
    if text.endswith(".") and not _OWN_STOP.search(text[-12:]):
        text = text[:-1].rstrip(_CATALOGUE_MARKS)

    # Brackets often open in one subfield and close in another.
    if text.startswith("[") and "]" not in text:
        return text[1:].strip()
    if text.endswith("]") and "[" not in text:
        return text[:-1].strip()
    return text


def entities(text: str) -> Iterator[re.Match[str]]:
    """HTML's character references. The `&D;` of `R&D;Arts` is none."""
    return filter(_is_known, _ENTITY.finditer(text))


def _is_known(entity: re.Match[str]) -> bool:
    return entity["name"] is None or f"{entity['name']};" in html5


def _character(entity: re.Match[str]) -> str:
    return html.unescape(entity[0]) if _is_known(entity) else entity[0]


_WORD = r"[A-ZÀ-ÖØ-ÞĀ-Ž][^\W\d_]*(?:['’-][^\W\d_]+)*"
_SURNAME = re.compile(rf"(?:(?:van|von|de|der|den|del|da|di|du|la|le) )*{_WORD}")
_FORENAMES = re.compile(rf"{_WORD}\.?(?: {_WORD}\.?){{0,2}}")
_INITIALS = re.compile(rf"(?:{_WORD} )?(?:[A-ZÀ-Þ]\.[ -]?)*[A-ZÀ-Þ]\.(?: \([^()]*\))?")
_LIFE = re.compile(r"(?:(?:b|d|ca?|fl)\.|active|approximately) ?\d{3,4}\S*|\d{3,4}\??[-–](?:\d{3,4}\??)?\.?")
_SUFFIX = re.compile(r"(?:Jr|Sr|Inc|Ltd|Co|Corp|LLC|II|III|IV)\.?")


class Splitter:
    """Cuts at `separators`, and where `pattern` matches.

    With `names`, `Ash, Ann` is taken for one name. With `arrays`, `[7, 8]` is an array too, not only `["a", "b"]`.
    """

    def __init__(self, separators: Iterable[str], pattern: str = "", names: bool = False, arrays: bool = False) -> None:
        self.separators, self._names, self._arrays = tuple(separators), names, arrays
        cuts = [re.escape(separator) for separator in self.separators if separator.strip() != ","]
        if pattern:
            cuts.append(pattern)

        self._cut = re.compile("|".join(cuts) or "(?!)")
        self._comma = next((separator for separator in self.separators if separator.strip() == ","), "")

    def split(self, text: str) -> list[str]:
        """Return the values in order, trimmed, and none empty."""
        # A cataloguer's `[1950]` is no array, unless the project says that the field holds arrays.
        may_be_array = text.startswith("[") and (self._arrays or '"' in text or text == "[]")
        if may_be_array and (items := json_items(text)) is not None:
            return items

        pieces = self._cut_round_entities(text) if "&" in text else self._cut.split(text)
        if self._comma:
            pieces = [value for piece in pieces for value in self._cut_at_commas(piece)]
        return list(filter(None, map(str.strip, pieces)))

    def join(self, values: list[str]) -> str:
        """Return a text that `split` cuts into these values: a JSON array, if the first separator will not do."""
        values = list(filter(None, values))
        text = "".join(self.separators[:1]).join(values)
        return text if self.split(text) == values else json.dumps(values, ensure_ascii=False)

    def _cut_round_entities(self, text: str) -> list[str]:
        protected: set[int] = set()
        for entity in entities(text):
            protected.update(range(*entity.span()))

        pieces, start = [], 0
        for cut in self._cut.finditer(text):
            if cut.start() not in protected:
                pieces.append(text[start : cut.start()])
                start = cut.end()
        return [*pieces, text[start:]]

    def _cut_at_commas(self, text: str) -> list[str]:
        pieces = text.split(self._comma)
        words = [piece.strip() for piece in pieces]
        if self._names and len(words) == 2 and _SURNAME.fullmatch(words[0]) and _FORENAMES.fullmatch(words[1]):
            return [text]

        values = [[pieces[0]]]
        for number in range(1, len(pieces)):
            following = words[number + 1] if number + 1 < len(words) else ""
            if self._goes_on(values[-1], words[number], following):
                values[-1].append(pieces[number])
            else:
                values.append([pieces[number]])
        return [self._comma.join(value) for value in values]

    def _goes_on(self, name: list[str], word: str, following: str) -> bool:
        """Return whether what follows a comma belongs to the name before it."""
        if _SUFFIX.fullmatch(word):
            return True
        if _LIFE.fullmatch(word):
            return self._names or len(name) > 1
        if len(name) > 1 or not name[0].strip()[-1:].isalpha():
            return False
        if _INITIALS.fullmatch(word):
            return True
        return bool(_SURNAME.fullmatch(name[0].strip()) and _FORENAMES.fullmatch(word) and _LIFE.fullmatch(following))


_ANY_LIST = Splitter(SURE_SEPARATORS)


def any_list(text: str) -> list[str]:
    """Return the values of a cell whose separators are not known, cut at every mark that is surely one."""
    return _ANY_LIST.split(text)


def json_items(text: str) -> list[str] | None:
    """Return the texts and numbers of a JSON array, as written. Return None if the text is no flat array."""
    if not (text.startswith("[") and text.endswith("]")):
        return None
    try:
        items = json.loads(text, parse_int=str, parse_float=str, parse_constant=str, strict=False)
    except (ValueError, RecursionError):
        return None

    if not all(item is None or isinstance(item, str) for item in items):
        return None
    return list(filter(None, (clean(item) for item in items if item)))
