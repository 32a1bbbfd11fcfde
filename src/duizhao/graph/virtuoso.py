"""Ways round the faults of Virtuoso 7.2. Each keeps a query's meaning, so every store is treated alike."""

from __future__ import annotations

import re

from duizhao.graph.lexing import cut_at
from duizhao.rdf.iris import XSD

#: Its ways from a query into its SQL and its server.
EXTENSIONS = ("<bif:", "<sql:", "<http://www.openlinksw.com/")
_STAND_IN = '"~duizhao-separator~"'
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
    return _with_computed_texts(_with_plain_separators(tokens))


def _with_plain_separators(tokens: list[str]) -> list[str]:
    """GROUP_CONCAT joins with a stand-in that is then replaced, as Virtuoso would turn 、 into a question mark."""
    for start in reversed(range(len(tokens))):
        if tokens[start] != "GROUP_CONCAT":
            continue
        arguments, after = cut_at(")", tokens[start + 2 :])
        *joined, separator = arguments
        if joined[-2:] == ["SEPARATOR", "="] and not separator.isascii():
            replacement = separator.replace("\\\\", "\\\\" * 2).replace("$", "\\\\$")
            concatenated = ["GROUP_CONCAT", "(", *joined, _STAND_IN, ")"]
            tokens = [*tokens[:start], "REPLACE", "(", *concatenated, ",", _STAND_IN, ",", replacement, *after]
    return tokens


def _with_computed_texts(tokens: list[str]) -> list[str]:
    """Each Chinese text in an expression as SUBSTR(text, 1), which is the same text.

    Virtuoso finds no computed text equal to such a constant, so `STR(?name) IN ("甲", "乙")` would match nothing.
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
        is_plain_text = token.startswith('"') and token.endswith('"')
        if in_expression and is_plain_text and not token.isascii():
            written += ["SUBSTR", "(", token, ",", "1", ")"]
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
