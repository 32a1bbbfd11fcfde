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
    """Return the templates of one area: the rest of a message's code → language → template."""
    return tomllib.loads((_FOLDER / "catalogue" / f"{area}.toml").read_text(encoding="utf-8"))


@cache
def phrases() -> dict[str, str]:
    """Return the Chinese of every fixed English phrase, from all the .po files in `zh_Hant/`."""
    found: dict[str, str] = {}
    for path in sorted((_FOLDER / "zh_Hant").glob("*.po")):
        found |= translations_in(path)
    return found


def translations_in(path: Path) -> dict[str, str]:
    """Return one .po file's translations, by their English. One that is empty or marked fuzzy is left out."""
    from babel.messages.pofile import read_po  # only Chinese output pays for the import

    with path.open("rb") as file:
        entries = read_po(file, abort_invalid=True)
    return {str(entry.id): str(entry.string) for entry in entries if entry.id and entry.string and not entry.fuzzy}


def phrase(english: str, language: str) -> str:
    return phrases().get(english, english) if language == CHINESE else english
