"""A record as the public would see it, made with no site and no request."""

from __future__ import annotations

from typing import NamedTuple

from markupsafe import Markup

from duizhao.model import DublinCore
from duizhao.pipeline.batch import Outcome
from duizhao.project import Project
from duizhao.web.pages.record_view import RecordView
from duizhao.web.pages.statements import Statements
from duizhao.web.rendering import Words, standalone


class _Unpublished(NamedTuple):
    key: str
    dc: DublinCore
    document: str
    rules_json: str = "{}"


def record_fragment(project: Project, outcome: Outcome, language: str) -> Markup:
    """HTML in the classes of site.css. It has no live links and loads no picture."""
    record = RecordView(project, _Unpublished(outcome.record.key, outcome.dc, outcome.document().decode()))
    template = standalone().get_template("record_preview.html")
    return Markup(template.render(t=Words(language), record=record, statements=Statements(record), live=False))
