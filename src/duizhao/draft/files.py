"""The text of a drafted project's files."""

from __future__ import annotations

import json
import re

from duizhao.draft.profile import ColumnProfile
from duizhao.draft.proposal import Proposal
from duizhao.model import ELEMENTS
from duizhao.project.headers import halves
from duizhao.project.tomlfile import quoted
from duizhao.rdf.iris import PREFIXES
from duizhao.rdf.ntriples import literal
from duizhao.values.text import HAN


def _terms(columns: list[ColumnProfile]) -> dict[ColumnProfile, str]:
    """A distinct local name for each column, from the English half of its header if it has one."""
    terms: dict[ColumnProfile, str] = {}
    taken = {"record"}
    for number, column in enumerate(columns, 1):
        for text in (halves(column.path[-1])[1], column.name, f"column {number}", f"column {number} x"):
            first, *rest = re.findall(r"[A-Za-z0-9\u4e00-\u9fff]+", text) or ["0"]
            first = first.lower() if first.isupper() else first[0].lower() + first[1:]
            term = "".join([first, *(word[0].upper() + word[1:] for word in rest)])[:40]
            if not term[0].isdigit() and not {term.lower(), f"{term.lower()}item"} & taken:
                break
        terms[column] = term
        taken |= {term.lower(), f"{term.lower()}item"}
    return terms


def _labels(column: ColumnProfile) -> str:
    tagged = (f"{literal(h)}@{'zh-Hant' if re.search(f'[{HAN}]', h) else 'en'}" for h in halves(column.path[-1]))
    return ", ".join(dict.fromkeys(tagged))


class DraftFiles:
    def __init__(self, name: str, proposal: Proposal) -> None:
        self.name, self.proposal, self.profile = name, proposal, proposal.profile
        self.prefix = f"{name}-project" if name in PREFIXES else name
        self.terms = _terms(self.profile.columns)
        #: Columns whose parts are Dublin Core values, each under a term of its own.
        self._lists = {c for columns in proposal.elements.values() for c in columns if "split" in proposal.options[c]}

    def all(self) -> dict[str, str]:
        """Path in the site → text."""
        folder = f"mappings/{self.name}"
        private = {column.name for column in self.proposal.private}
        examples = [
            {name: values[0] if len(values) == 1 else values for name, values in example.items() if name not in private}
            for example in self.profile.examples
        ]
        # A column that the first records lack would stop the examples from loading.
        examples[0] |= {c.name: "" for c in self.profile.columns if c.name not in {*examples[0], *private}}
        return {
            f"{folder}/project.toml": self._definition(),
            f"ontology/{self.name}.ttl": self._vocabulary(),
            f"{folder}/examples/records.json": json.dumps(examples, ensure_ascii=False, indent=2) + "\n",
            **{f"{folder}/{file}.rq": text for element in ELEMENTS for file, text in self._rules(element).items()},
        }

    def _definition(self) -> str:
        source, keys = self.profile.source, [self.terms[column] for column in self.proposal.key]
        lines = [
            "# How the columns become terms. The .rq files beside this one turn the terms into Dublin Core.",
            f"title = {quoted(self.name)}",
            'description = ""',
            f"prefix = {quoted(self.prefix)}",
            self._language(),
            f"key = {quoted(keys if len(keys) > 1 else keys[0])}",
        ]
        if nulls := sorted({null for column in self.profile.columns for null in column.nulls}):
            lines.append(f"absent = {quoted(nulls)}  # cells that mean no value")
        settled = {key: value for key, value in vars(source.options).items() if value}
        settled |= {key: source.detected[key] for key in ("record_path", "name_attribute") if source.detected.get(key)}
        settled.pop("header", None)  # the columns named below show where the header is
        if settled:
            lines += ["", "# How the files are read, unless an option says otherwise.", "[source]"]
            lines += [f"{key} = {quoted(value)}" for key, value in settled.items()]
        lines += [
            "", "# For DACatalog files. These are placeholders: agree the paths with the union catalog.", "[catalog]",
            f'subject_path = "內容主題:未分類:{self.name}"', f'institution_path = "典藏機構與計畫:未分類:{self.name}"',
            "", "# To keep some records from public view:", "# [[withhold]]", '# field = "…"', '# is = ["…"]',
            "", "# Every field is published unless it says private = true.",
        ]  # fmt: skip
        for column, term in self.terms.items():
            options = dict(self.proposal.options[column])
            if column in self._lists:
                options["each"] = [f"{term}Item", *options.get("each", [])]  # type: ignore[misc]
            lines += ["", f"[fields.{term if term.isascii() else quoted(term)}]", f"column = {quoted(column.name)}"]
            lines += [
                f"{key} = {'true' if isinstance(value, bool) else quoted(value)}" for key, value in options.items()
            ]
        return "\n".join(lines) + "\n"

    def _language(self) -> str:
        titles = "".join(value for column in self.proposal.elements["title"] for value in column.values)
        han = "".join(re.findall(f"[{HAN}]", titles))
        if len(han) > len(titles) / 2 and len(han.encode("big5", "ignore")) > 1.96 * len(han):
            return 'language = "zh-Hant"  # of titles and descriptions'
        return '# language = "en"  # of titles and descriptions, if they are all in one'

    def _vocabulary(self) -> str:
        lines = [
            f"# The vocabulary of {self.name}. Give each term a label in Chinese and one in English.", "",
            f"@prefix {self.prefix}: <ns/{self.name}#> .", "@prefix core: <ns/core#> .",
            *(f"@prefix {prefix}: <{PREFIXES[prefix]}> ." for prefix in ("owl", "rdf", "rdfs")), "",
            f"<ns/{self.name}> a owl:Ontology ;",
            f'    rdfs:label "{self.name} 詞彙"@zh-Hant, "{self.name} vocabulary"@en .',
            "",
            f'{self.prefix}:Record a rdfs:Class ;\n    rdfs:label "藏品"@zh-Hant, "record"@en ;',
            "    rdfs:subClassOf core:Record .",
        ]  # fmt: skip
        for column, term in self.terms.items():
            lines += ["", f"{self.prefix}:{term} a rdf:Property ;\n    rdfs:label {_labels(column)} ."]
            if column in self._lists:
                lines += ["", f"{self.prefix}:{term}Item a rdf:Property ;\n    rdfs:label {_labels(column)} ;"]
                lines.append('    rdfs:comment "One value of the list."@en .')
        return "\n".join(lines) + "\n"

    def _pattern(self, column: ColumnProfile, element: str) -> str:
        """Binds ?value to each value that the column gives the element."""
        if element == "date" and "date" in self.proposal.options[column]:
            return "?record core:date ?value ."
        if column in self._lists:
            return f"?record {self.prefix}:{self.terms[column]}Item ?value ."
        test = f" FILTER (?value NOT IN ({', '.join(map(literal, sorted(column.nulls)))}))" if column.nulls else ""
        return f"?record {self.prefix}:{self.terms[column]} ?value .{test}"

    def _rules(self, element: str) -> dict[str, str]:
        columns, rules = self.proposal.elements[element], dict[str, str]()

        def rule(name: str, english: str, chinese: str, value: str, where: str) -> None:
            body = f"CONSTRUCT {{ ?record dc:{element} {value} . }}\nWHERE {{ {where} }}\n"
            spaces = {"dc": PREFIXES["dc"], "core": "ns/core#", self.prefix: f"ns/{self.name}#"}
            prologue = "".join(f"PREFIX {prefix}: <{iri}>\n" for prefix, iri in spaces.items() if f" {prefix}:" in body)
            rules[f"{element}-{len(rules) + 1}-{name}"] = f"# {english}\n# zh: {chinese}\n{prologue}\n{body}"

        if element == "identifier" and columns is self.proposal.key:
            rule("key", "The key.", "轉出鍵值。", "?value", "?record core:key ?value .")
            return rules
        patterns = [self._pattern(column, element) for column in columns]
        for column, pattern in zip(columns, patterns, strict=True):
            english, chinese = f"{column.name}, as typed.", f"直接轉出 {column.name}。"
            if "core:date" in pattern:
                english, chinese = (
                    f"{column.name} as YYYY-MM-DD; a vague date as typed.",
                    f"{column.name} 以 YYYY-MM-DD 轉出；模糊日期照原樣。",
                )
            elif column in self._lists:
                english, chinese = f"Each value in {column.name}.", f"逐一轉出 {column.name} 的各個值。"
            rule(self.terms[column], english, chinese, "?value", pattern)
        if text := self.proposal.defaults.get(element):
            where = "\n  ".join(["?record a core:Record .", *(f"FILTER NOT EXISTS {{ {p} }}" for p in patterns)])
            summary = (
                ("The default, where the columns are empty.", "欄位空白時轉出預設值。")
                if columns
                else ("A fixed value.", "一律轉出預設值。")
            )
            rule("default", *summary, literal(text), where)
        return rules
