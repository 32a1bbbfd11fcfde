"""A plan as the text of its vocabulary."""

from __future__ import annotations

import re
from collections.abc import Iterable

from duizhao.draft.fields import is_list, item_term, needs_item_term, own_name, prefix_of
from duizhao.draft.plan import ColumnPlan, Plan
from duizhao.model import ELEMENTS
from duizhao.project.files import File
from duizhao.project.headers import halves
from duizhao.project.vocabulary import Vocabulary
from duizhao.rdf.iris import DEFAULT_BASE, PREFIXES, namespace
from duizhao.rdf.ntriples import literal
from duizhao.values.text import HAN

_ITEM_COMMENT = 'rdfs:comment "One value of the list."@en'
#: Ends each line that is written anew whenever the mapping is saved.
_FOLLOWS = "  # follows the drafted rules\n"


def vocabulary_text(plan: Plan) -> str:
    """Return the plan's earlier vocabulary or a new one, with every term that it lacked declared at the end."""
    lines = (plan.vocabulary_text or _opening(plan)).splitlines(keepends=True)
    text = "".join(line for line in lines if not line.endswith(_FOLLOWS)).rstrip("\n") + "\n"
    file = File(f"ontology/{plan.name}.ttl", f"ontology/{plan.name}.ttl", text)
    declared, space = Vocabulary(DEFAULT_BASE, file).terms, namespace(DEFAULT_BASE, plan.name)

    added = []
    for column in plan.columns:
        if space + column.term not in declared:
            added.append(f"\n{_declaration(plan, column.term, column)} .\n")
        if needs_item_term(plan, column) and space + item_term(column) not in declared:
            added.append(f"\n{_declaration(plan, item_term(column), column)} ;\n    {_ITEM_COMMENT} .\n")
    if refinements := _refinements(plan):
        added += ["\n", *refinements]

    prefixes = [line for line in _prefix_lines(plan, "dc", "rdf", "rdfs") if added and line not in text]
    return "".join([text, *prefixes, *added])


def without_terms(plan: Plan, gone: Iterable[str]) -> str:
    """Return the plan's vocabulary, less what a draft declared for columns that it no longer has."""
    text = plan.vocabulary_text
    for term in gone:
        name = re.escape(f"{prefix_of(plan)}:{term}")
        text = re.sub(rf"\n{name}(Item)? a rdf:Property ;\n(    rdfs:.* ;\n)*    rdfs:.* \.\n", "", text)
    return text


def _declaration(plan: Plan, term: str, column: ColumnPlan) -> str:
    prefix = prefix_of(plan)
    return (
        f"{prefix}:{term} a rdf:Property ;\n"
        f"    rdfs:label {_labels(column)} ;\n"
        f"    rdfs:domain {prefix}:Record ; rdfs:range rdfs:Literal"
    )


def _refinements(plan: Plan) -> list[str]:
    """A term refines an element if its values become that element's just as they are."""
    lines = []
    for element in ELEMENTS:
        for column in plan.columns_for(element):
            if not column.label and element != "date":
                term = item_term(column) if is_list(column) else column.term
                lines.append(f"{prefix_of(plan)}:{term} rdfs:subPropertyOf dc:{element} .{_FOLLOWS}")
    return lines


def _prefix_lines(plan: Plan, *standard: str) -> list[str]:
    own = f"@prefix {prefix_of(plan)}: <ns/{plan.name}#> .\n"
    return [own, *(f"@prefix {prefix}: <{PREFIXES[prefix]}> .\n" for prefix in standard)]


def _opening(plan: Plan) -> str:
    name, prefixes = plan.name, "".join(_prefix_lines(plan, "dc", "owl", "rdf", "rdfs"))
    return f"""# The vocabulary of {name}. Give each term a label in Chinese and one in English.

@prefix core: <ns/core#> .
{prefixes}
<ns/{name}> a owl:Ontology ;
    rdfs:label "{name} 詞彙"@zh-Hant, "{name} vocabulary"@en .

{prefix_of(plan)}:Record a rdfs:Class ;
    rdfs:label "藏品"@zh-Hant, "record"@en ;
    rdfs:subClassOf core:Record .
"""


def _labels(column: ColumnPlan) -> str:
    labels = []
    for half in dict.fromkeys(halves(own_name(column))):
        language = "zh-Hant" if re.search(f"[{HAN}]", half) else "en"
        labels.append(f"{literal(half)}@{language}")
    return ", ".join(labels)
