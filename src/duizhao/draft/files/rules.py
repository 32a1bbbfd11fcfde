"""Writing a plan as CONSTRUCT rules, each with a checksum that tells it from a rule that a person wrote or edited.

A drafted rule ends with a checksum of its text, so any edit shows. Release 0.1.0 wrote none, and its rules are
known by their exact form.
"""

from __future__ import annotations

import re
import zlib
from collections.abc import Iterator
from itertools import count
from textwrap import dedent, indent
from typing import NamedTuple

from duizhao.draft.fields import as_list, field_settings, is_list, item_term, prefix_of
from duizhao.draft.plan import ColumnPlan, Plan, WrittenRule
from duizhao.model import ELEMENTS
from duizhao.rdf.iris import PREFIXES
from duizhao.rdf.ntriples import literal, text_of

_FILE = re.compile(r"(?P<element>[a-z]+)-\d+-(?P<term>.+)\.rq")
_STRING = r'"(?:[^"\\]|\\.)*"'
_DEFAULT = re.compile(rf"^CONSTRUCT \{{ \?record dc:\w+ ({_STRING}) \. \}}$", re.MULTILINE)
_LABEL = re.compile(rf"^ *BIND \(CONCAT\(({_STRING}), \?text\) AS \?value\)$", re.MULTILINE)

_BY_ROLE = "?record core:contributorName ?value ."

_RELEASED_SUMMARY = (
    r"(?:The key|.*, as typed|.* as YYYY-MM-DD; a vague date as typed|Each value in .*|A fixed value"
    r"|The default, where the columns are empty)\."
)
_RELEASED_NULLS = r'(?: FILTER \(\?value NOT IN \((?:(?:"NULL"|"\\\\N"|"#N/A")(?:, )?)+\)\))?'


class DraftedRule(NamedTuple):
    """What a drafted rule says. It gives a column's values, or a default, or else what the plan implies."""

    element: str
    term: str = ""
    label: str = ""
    default: str = ""


def stamped(text: str) -> str:
    checksum = zlib.crc32(text.encode())
    return f"{text}\n# Drafted by duizhao ({checksum:08x}). Edit anything here, and no draft will change it again.\n"


def read_drafted(file: str, text: str) -> DraftedRule | None:
    """Return what the rule says, or None if a person has had a hand in it."""
    name = _FILE.fullmatch(file)
    if not name or f"CONSTRUCT {{ ?record dc:{name['element']} " not in text:
        return None

    element, term = name["element"], name["term"]
    is_stamped = text == stamped(text.rpartition("\n# Drafted by")[0])
    if not is_stamped and not _is_released(text, term):
        return None

    if default := _DEFAULT.search(text):
        return DraftedRule(element, default=text_of(default[1]))
    if "?record core:key ?value" in text or _BY_ROLE in text:
        return DraftedRule(element)
    if not re.search(rf"\?record (core:date|\S+:{re.escape(term)}(Item)?) ", text):
        return None  # a copy under another name
    label = _LABEL.search(text)
    return DraftedRule(element, term, text_of(label[1]) if label else "")


def _is_released(text: str, term: str) -> bool:
    own = rf"\?record (?:core:key|core:date|\S+:{re.escape(term)}(?:Item)?) \?value \.{_RELEASED_NULLS}"
    default = rf"\?record a core:Record \.(?:\n  FILTER NOT EXISTS \{{ \?record \S+ \?value \.{_RELEASED_NULLS} \}})*"
    opening = rf"# {_RELEASED_SUMMARY}\n# zh: .*\n(?:PREFIX .*\n)+\nCONSTRUCT \{{ \?record dc:\w+"
    return any(
        re.fullmatch(rf"{opening} {value} \. \}}\nWHERE \{{ {where} \}}\n", text)
        for value, where in ((r"\?value", own), (_STRING, default))
    )


_PREFIX_LINE = re.compile(r"(?im)^\s*PREFIX\s+([\w.-]*):\s*<([^>]*)>")
_WHERE = re.compile(r"\}\s*WHERE\s*\{(.*)\}", re.DOTALL | re.IGNORECASE)
_SUBJECT = re.compile(r"CONSTRUCT\s*\{\s*[?$](\w+)", re.IGNORECASE)


class _Rule(NamedTuple):
    name: str
    english: str
    chinese: str
    where: str
    value: str = "?value"


def rule_texts(plan: Plan) -> dict[str, str]:
    """File name → text, for each rule that the plan's columns, key and defaults ask for."""
    taken = {rule.file for rule in plan.written}
    texts = {}
    for element in ELEMENTS:
        numbers = count(1)
        for rule in _rules(plan, element):
            while (file := f"{element}-{next(numbers)}-{rule.name}.rq") in taken:
                pass
            texts[file] = stamped(_text(plan, element, rule))
    return texts


def _rules(plan: Plan, element: str) -> Iterator[_Rule]:
    columns = plan.columns_for(element)
    if element == "identifier" and not columns and not plan.written_for(element):
        yield _Rule("key", "The key.", "轉出編號。", "?record core:key ?value .")
        return

    for column in columns:
        yield _column_rule(plan, column, element)
    if element == "contributor" and _moves_by_role(plan):
        english = "Each translator, annotator or the like who is named among the creators."
        yield _Rule("roles", english, "著作者欄位中的譯者、校注者等轉為貢獻者。", _BY_ROLE)
    if plan.defaults.get(element):
        yield _default_rule(plan, element)


def _moves_by_role(plan: Plan) -> bool:
    return any(field_settings(plan, column).get("by_role") for column in plan.columns_for("creator"))


def _column_rule(plan: Plan, column: ColumnPlan, element: str) -> _Rule:
    name = " ".join(column.name.split())
    if _reads_date(plan, column, element):
        english, chinese = (
            f"{name} as YYYY-MM-DD; a vague date as typed.",
            f"{name} 以 YYYY-MM-DD 轉出；模糊日期照原樣。",
        )
    elif is_list(column):
        english, chinese = f"Each value in {name}.", f"逐一轉出 {name} 的各個值。"
    else:
        english, chinese = f"{name}, as typed.", f"直接轉出 {name}。"

    if not column.label:
        return _Rule(column.term, english, chinese, _pattern(plan, column, element, "?value"))

    label = " ".join(column.label.split())
    where = f"{_pattern(plan, column, element, '?text')}\nBIND (CONCAT({literal(column.label)}, ?text) AS ?value)"
    return _Rule(column.term, f"{english} After the label {label}", f"{chinese}前面加上「{label}」。", where)


def _reads_date(plan: Plan, column: ColumnPlan, element: str) -> bool:
    return element == "date" and bool(field_settings(plan, column).get("date"))


def _pattern(plan: Plan, column: ColumnPlan, element: str, variable: str) -> str:
    """Binds the variable to each value that the column gives the element."""
    if _reads_date(plan, column, element):
        return f"?record core:date {variable} ."
    if is_list(column):
        return f"?record {prefix_of(plan)}:{item_term(column)} {variable} ."

    pattern = f"?record {prefix_of(plan)}:{column.term} {variable} ."
    if absent := as_list(column.options.get("absent", plan.settings.get("absent"))):
        pattern += f" FILTER ({variable} NOT IN ({', '.join(map(literal, absent))}))"
    return pattern


def _default_rule(plan: Plan, element: str) -> _Rule:
    """No rule sees another's output, so a default repeats the others' patterns to learn that they give nothing."""
    patterns = [_pattern(plan, column, element, "?value") for column in plan.columns_for(element)]
    patterns += [_BY_ROLE] if element == "contributor" and _moves_by_role(plan) else []
    patterns += map(_written_pattern, plan.written_for(element))
    lines = ["?record a core:Record .", *(f"FILTER NOT EXISTS {_block(pattern)}" for pattern in patterns)]

    where, value = "\n".join(lines), literal(plan.defaults[element])
    if patterns:
        return _Rule("default", "The default, where the columns are empty.", "欄位空白時轉出預設值。", where, value)
    return _Rule("default", "A fixed value.", "一律轉出預設值。", where, value)


def _written_pattern(rule: WrittenRule) -> str:
    """Return a written rule's WHERE clause, with the record that it describes called ?record."""
    where, subject = _WHERE.search(rule.text), _SUBJECT.search(rule.text)
    if not where or not subject:
        return "FILTER (false)"

    pattern = dedent(where[1].strip("\n")).strip()
    if subject[1] != "record":
        pattern = re.sub(r"[?$]record\b", "?other_record", pattern)
    return re.sub(rf"[?$]{subject[1]}\b", "?record", pattern)


def _block(pattern: str) -> str:
    if "\n" in pattern or "#" in pattern:
        return f"{{\n{indent(pattern, '  ')}\n}}"
    return f"{{ {pattern} }}"


def _text(plan: Plan, element: str, rule: _Rule) -> str:
    body = f"CONSTRUCT {{ ?record dc:{element} {rule.value} . }}\nWHERE {_block(rule.where)}\n"

    spaces = {"dc": PREFIXES["dc"], "core": "ns/core#", prefix_of(plan): f"ns/{plan.name}#"}
    for written in plan.written_for(element):
        spaces = dict(_PREFIX_LINE.findall(written.text)) | spaces
    used = [prefix for prefix in spaces if re.search(rf"(?<![\w-]){re.escape(prefix)}:", body)]
    prologue = "".join(f"PREFIX {prefix}: <{spaces[prefix]}>\n" for prefix in used)
    return f"# {rule.english}\n# zh: {rule.chinese}\n{prologue}\n{body}"
