"""The two languages, and the files that hold their wording."""

import tomllib
from functools import cache
from pathlib import Path

ENGLISH, CHINESE = "en", "zh-Hant"
LANGUAGES = (CHINESE, ENGLISH)
_FOLDER = Path(__file__).parent


def language_of(tag: str) -> str | None:
    """Our language for a tag or a locale's name, such as `zh_TW.UTF-8`. None for any other."""
    tag = tag.strip().lower()
    if tag.startswith(("zh", "chinese")):
        return CHINESE
    return ENGLISH if tag.startswith("en") else None


@cache
def catalogue(area: str) -> dict[str, dict[str, str]]:
    """The templates of one area: the rest of a message's code → language → template."""
    return tomllib.loads((_FOLDER / "catalogue" / f"{area}.toml").read_text(encoding="utf-8"))


@cache
def phrases() -> dict[str, str]:
    """Fixed English wording → its Chinese."""
    found: dict[str, str] = {}
    for path in sorted((_FOLDER / "phrases").glob("*.toml")):
        found |= tomllib.loads(path.read_text(encoding="utf-8"))
    return found


def phrase(english: str, language: str) -> str:
    return phrases().get(english, english) if language == CHINESE else english
