"""The pieces of HTML that a page repeats most. A template's macro costs several times as much as a function here."""

from __future__ import annotations

from collections.abc import Iterable
from functools import lru_cache
from typing import TYPE_CHECKING
from urllib.parse import quote, urlencode

from markupsafe import Markup, escape

from duizhao.project import Project
from duizhao.project.fields import Field
from duizhao.web.rendering import Words

if TYPE_CHECKING:
    from duizhao.web.pages.record import Line, Piece
    from duizhao.web.pages.record_view import Origin


def values(line: Line, lang: Markup, root: str | None) -> Markup:
    """Return an element's or a field's values as `dd` elements. With no `root`, as in a preview, nothing is a link."""
    shown = ["".join([_piece(piece, root) for piece in pieces]) for pieces in line.values]
    if line.are_names:
        return Markup(f'<dd class="names"{lang}>{" ".join(shown)} </dd>')
    return Markup("".join([f'<dd class="text"{lang}>{value}</dd>' for value in shown]))


def _piece(piece: Piece, root: str | None) -> str:
    text = escape(piece.text)
    if root is None:
        return f'<span class="name">{text}</span>' if piece.name else text
    if piece.name:
        return f'<a href="{escape(piece.name.iri(f"{root}about/"))}.html">{text}</a>'
    if piece.url:
        return f'<a href="{escape(piece.url)}" target="_blank" rel="noopener">{text}</a>'
    if piece.filter or piece.is_sought:
        search = urlencode([piece.filter or ("q", f'"{piece.text}"')], quote_via=quote)
        return f'<a href="{escape(root)}search?{search}">{text}</a>'
    return text


@lru_cache(maxsize=4096)
def term(project: Project, field: Field, language: str, root: str | None) -> Markup:
    """Return a field's label, as a link to its term unless there is no `root`."""
    label = Words(language).field(project, field)
    if root is None:
        return escape(label)
    return Markup('<a href="{}">{}</a>').format(root + field.term.removeprefix(project.base), label)


def source_fields(
    project: Project, filled: Iterable[tuple[Field, list[str]]], lang: Markup, language: str, root: str | None
) -> Markup:
    """Return a record's fields as `dt` and `dd` elements."""
    parts = []
    for field, texts in filled:
        parts.append(f"<dt>{term(project, field, language, root)}</dt>")
        parts += [f'<dd class="text"{lang}>{escape(text)}</dd>' for text in texts]
    return Markup("\n".join(parts))


def origins(project: Project, found: Iterable[Origin], lang: Markup, language: str, root: str) -> Markup:
    """Return the rows of the table that says how each Dublin Core value was made."""
    rows = []
    for element, value, rule, fields in found:
        before, after = _origin_frame(project, element, rule.name if rule else "", tuple(fields), language, root)
        rows.append(f"{before}<td{lang}>{escape(value if len(value) <= 53 else f'{value[:47]}…')}</td>{after}")
    return Markup("\n".join(rows))


@lru_cache(maxsize=4096)
def _origin_frame(
    project: Project, element: str, rule: str, fields: tuple[Field, ...], language: str, root: str
) -> tuple[str, str]:
    """Return what stands before a row's value and after it, which is the same for most records."""
    t = Words(language)
    sources = escape(t(", ")).join(term(project, field, language, root) for field in fields)
    sources = sources or Markup('<span class="meta">{}</span>').format(t("Fixed or default value"))
    address = f"{root}project/{project.name}#{quote(f'{element}:{rule}')}"
    link = Markup('<a class="file" href="{}">{}</a>').format(address, rule) if rule else ""
    after = Markup('<td data-label="{}">{}</td><td data-label="{}">{}</td></tr>')
    before = Markup('<tr><th scope="row">{}</th>').format(t.element(element))
    return str(before), str(after.format(t("Source fields"), sources, t("Rule"), link))
