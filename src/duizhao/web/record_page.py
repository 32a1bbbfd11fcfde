"""A record's page."""

from __future__ import annotations

from flask import Response

from duizhao.site.catalogue import Item
from duizhao.web.context import catalogue
from duizhao.web.record_view import RecordView
from duizhao.web.rendering import page


def record_page(item: Item, link: str) -> Response:
    project = catalogue().state.projects[item.project]
    return page("record.html", link=link, item=item, project=project, record=RecordView(project, item))
