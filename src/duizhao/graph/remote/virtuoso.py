"""Ways round the faults of Virtuoso 7.2. They keep a query's meaning, so every store is treated alike."""

from __future__ import annotations

import json
import re

from duizhao.graph.remote.tokens import cut_at
from duizhao.rdf.iris import XSD

#: Its ways from a query into its SQL and its server.
EXTENSIONS = ("<bif:", "<sql:", "<http://www.openlinksw.com/")
_STAND_IN = re.compile(r"~duizhao-((?:[0-9a-f]{2})+)~")
_SHORT_YEAR = re.compile(r"^-(\d{1,3})(?!\d)")


def with_values_inside(body: list[str]) -> list[str]:
    """A closing VALUES clause, joined with the pattern instead. Where it stands, Virtuoso matches only ASCII."""
    body, values = cut_at("VALUES", body)
    if not values:
        return body
    start = body.index("{")
    pattern, (_, *modifiers) = cut_at("}", body[start + 1 :])
    return ["WHERE", "{", "{", *pattern, "}", *values, "}", *modifiers]


def with_chinese_intact(tokens: list[str]) -> list[str]:
    return _with_texts_as_stored(_with_plain_separators(tokens))


def _with_plain_separators(tokens: list[str]) -> list[str]:
    """GROUP_CONCAT's separator in ASCII, for `with_separators` to restore. Virtuoso would turn 、 into `?`."""
    tokens = list(tokens)
    for position in range(2, len(tokens) - 2):
        separator = tokens[position]
        is_given_a_name = tokens[position + 1 : position + 3] == [")", "AS"]
        if tokens[position - 2] == "SEPARATOR" and is_given_a_name and not separator.isascii():
            tokens[position] = f'"~duizhao-{json.loads(separator, strict=False).encode().hex()}~"'
    return tokens


def with_separators(text: str) -> str:
    return _STAND_IN.sub(lambda found: bytes.fromhex(found[1]).decode(errors="replace"), text)


def _with_texts_as_stored(tokens: list[str]) -> list[str]:
    """Each Chinese text in an expression as STR(text@zh), which is the same text.

    Virtuoso holds a bare constant in another encoding than its data, so `STR(?name) IN ("甲", "乙")` would match
    nothing, and CONCAT would garble what it joins.
    """
    written: list[str] = []
    brackets: list[str] = []
    in_values = False
    for token in tokens:
        if token in ("(", "{"):
            brackets.append(token)
        elif token in (")", "}"):
            brackets.pop()
        in_values = token == "VALUES" or (in_values and token != "}")

        in_expression = brackets[-1:] == ["("] and not in_values
        if in_expression and token[0] == token[-1] == '"' and not token.isascii():
            written += ["STR", "(", f"{token}@zh", ")"]
        else:
            written.append(token)
    return written


def mended(text: str, datatype: str) -> str:
    """Virtuoso gives a duration as seconds with a stray fraction, and the year -0500 as -500."""
    if datatype == f"{XSD}duration" and "P" not in text:
        return f"PT{int(float(text))}S"
    if datatype in (f"{XSD}gYear", f"{XSD}gYearMonth", f"{XSD}date"):
        return _SHORT_YEAR.sub(lambda year: f"-{year[1]:0>4}", text)
    return text
