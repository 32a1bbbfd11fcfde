"""The repairs that a project may ask for in a field's text."""

from __future__ import annotations

import html
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from html.entities import html5

from duizhao.values.text import clean, loose

_ENTITY = re.compile(r"&(?:#\d{1,7}|#[xX][0-9A-Fa-f]{1,6}|(?P<name>[A-Za-z][A-Za-z0-9]{1,30}));")
_CATALOGUE_MARKS = " \n\t\u3000/:;,=／：；，＝"
#: An initial, an ellipsis or an abbreviation, whose full stop belongs to it.
_OWN_STOP = re.compile(
    r"(?:(?<![^\W_])(?<!['’])(?:[A-Za-zÀ-ž]|Jr|Sr|Inc|Ltd|Co|Corp|Bros|Dept|St|Mrs?|Dr|Ph\.D|etc|ed|al|ca|ill|vols?|pp"
    r"|Calif|Mass|Conn|Fla|Ill|Mich|Minn|Tenn|Va|Pa|Md|Ga|Mo|Ky|Wash|Wis|Ind|Colo|Tex)|\.\.)\.$"
)


@dataclass(frozen=True)
class Tidying:
    """docs/projects.md describes each step. They are taken in the order in which they stand here."""

    label: re.Pattern[str] | None = None
    remove: re.Pattern[str] | None = None
    unescape: bool = False
    trim: bool = False
    #: By the `loose` form of what is replaced.
    replacements: Mapping[str, str] = field(default_factory=dict)

    def __bool__(self) -> bool:
        return bool(self.label or self.remove or self.unescape or self.trim or self.replacements)

    def of_cell(self, text: str) -> str:
        if self.label:
            text = self.label.sub("", text)
        if self.remove:
            text = self.remove.sub("", text).strip()
        if self.unescape and "&" in text:
            text = clean(_ENTITY.sub(_character, text))
        return self.trimmed(text)

    def trimmed(self, text: str) -> str:
        return trim_punctuation(text) if self.trim else text

    def replaced(self, text: str) -> str | None:
        """What stands for this text, or None if nothing does."""
        return self.replacements.get(loose(text)) if self.replacements else None


def leading_label(labels: tuple[str, ...]) -> re.Pattern[str] | None:
    """Matches one of the labels, however it is spaced, and its colon, at the start of a text."""
    spaced = [r"\s*".join(map(re.escape, "".join(label.split()).rstrip("：:"))) for label in labels]
    return re.compile(rf"\A(?:{'|'.join(spaced)})\s*[：:]\s*", re.IGNORECASE) if labels else None


def trim_punctuation(text: str) -> str:
    """The text without the marks that library catalogues put between fields: `Kites /` is `Kites`."""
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
