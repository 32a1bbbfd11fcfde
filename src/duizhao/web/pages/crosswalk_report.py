"""The crosswalk report that an archive hands the union catalog. Its samples come from what is public."""

from __future__ import annotations

import json
from collections import defaultdict
from datetime import date
from itertools import islice

from duizhao.ledger.items import Item
from duizhao.model import ELEMENTS
from duizhao.project import Project
from duizhao.project.fields import Field
from duizhao.project.rule import Rule
from duizhao.rdf import ntriples
from duizhao.rdf.pictures import page_of, pictures_of
from duizhao.site.catalogue import Catalogue
from duizhao.web import rendering

_SAMPLES, _LOOKED_AT = 2, 200


class Sample:
    """One published record."""

    def __init__(self, project: Project, item: Item) -> None:
        self.key, self.dc = item.key, item.dc
        self.page = page_of(project.base, item.document)
        self.image = next((picture.url for picture in pictures_of(project.base, item.document)), "")
        self._makers = json.loads(item.rules_json)
        self._texts: dict[str, list[str]] = defaultdict(list)
        for _, predicate, value in ntriples.split(item.document):
            if ntriples.is_literal(value):
                self._texts[ntriples.text_of(predicate)].append(ntriples.text_of(value))

    def of_field(self, field: Field) -> list[str]:
        return self._texts.get(field.term, [])

    def of_rule(self, element: str, rule: Rule) -> list[str]:
        made = zip(self.dc.get(element, ()), self._makers.get(element, ()), strict=True)
        return [text for text, name in made if name == rule.name]


class Section:
    """One project's report."""

    def __init__(self, catalogue: Catalogue, project: Project) -> None:
        self.project = project
        self.columns = [field for field in project.fields if not field.source]

        first = islice(catalogue.published(project.name), _LOOKED_AT)
        fullest = sorted(first, key=lambda item: len(item.dc), reverse=True)[:_SAMPLES]
        self.samples = [Sample(project, item) for item in fullest]

    def columns_behind(self, rule: Rule) -> list[Field]:
        columns = map(self.project.definition.origin_of, self.project.fields_behind(rule.reads))
        return [column for column in dict.fromkeys(columns) if not column.private]

    def elements_of(self, column: Field) -> list[str]:
        fed = {
            element for rule in self.project.rules if column in self.columns_behind(rule) for element in rule.elements
        }
        return [element for element in ELEMENTS if element in fed]


def crosswalk_report(catalogue: Catalogue, project: str | None, language: str) -> str:
    """Return one self-contained page, for one project or all."""
    template = rendering.standalone().get_template("crosswalk_report.jinja")
    return template.render(
        t=rendering.Words(language, catalogue.state),
        sections=[Section(catalogue, chosen) for chosen in catalogue.state.choose(project)],
        elements=ELEMENTS,
        made=date.today().isoformat(),
    )
