"""What cataloguers type where they have no value to give."""

import re
from collections.abc import Iterable

_OPENING = r"[ \u3000(\[（〔【「<]{0,3}"
_CLOSING = r"[ \u3000)\]）〕】」>.。]{0,3}"


class Placeholders:
    """Some spellings, whatever their case, spacing and brackets: `[Unknown]` is among `unknown`."""

    def __init__(self, spellings: Iterable[str]) -> None:
        spaced = ["[ \u3000]?".join(map(re.escape, "".join(spelling.split()))) for spelling in spellings]
        self._pattern = f"\0({_OPENING}(?i:{'|'.join(spaced) or '(?!)'}){_CLOSING})(?=\0)"

    def __contains__(self, text: str) -> bool:
        return bool(self.among([text]))

    def among(self, texts: list[str]) -> list[str]:
        """Those of the texts that are placeholders. None may hold a NUL."""
        return re.findall(self._pattern, "\0".join(["", *texts, ""]))
