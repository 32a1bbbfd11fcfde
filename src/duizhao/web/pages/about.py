"""The About page, whose text is a setting of the site."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from flask import Blueprint, Response, abort
from markupsafe import Markup

from duizhao.web.context import runtime
from duizhao.web.rendering import page

blueprint = Blueprint("about", __name__)
#: It ends at the first character that is not ASCII, since Chinese puts no space after an address.
_ADDRESS = re.compile(r"(https?://[\w./:?#@&=+%~-]*[\w/=])", re.ASCII)


class Paragraph(NamedTuple):
    heading: str = ""
    html: Markup = Markup()


def _paragraphs(text: str) -> Iterator[Paragraph]:
    """A blank line starts a paragraph, a line that starts with `# ` is a heading, and a web address is a link."""
    for block in re.split(r"\n\s*\n|^(#+ .*)$", text, flags=re.MULTILINE):
        if block := (block or "").strip():
            yield Paragraph(block.lstrip("# ")) if re.match("#+ ", block) else Paragraph(html=_linked(block))


def _linked(text: str) -> Markup:
    link = Markup('<a href="{0}">{0}</a>')
    return Markup().join(link.format(piece) if n % 2 else piece for n, piece in enumerate(_ADDRESS.split(text)))


@blueprint.get("/about")
def about() -> Response:
    settings = runtime().settings
    if not (settings.about or settings.about_en):
        abort(404)
    return page("about.html", paragraphs=_paragraphs)
