"""The curator's decisions about names. Each is written to names.toml and takes effect at once, in one commit.

Each returns the number of records whose links changed.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, NamedTuple

from duizhao.errors import DuizhaoError, nearest
from duizhao.ledger import names as stored_names
from duizhao.ledger import spellings
from duizhao.ledger.search.query import Search, search
from duizhao.messages import Message
from duizhao.model import Progress
from duizhao.names.names_file import Book
from duizhao.rdf import names
from duizhao.rdf.authorities import authorities_of
from duizhao.rdf.iris import web_link
from duizhao.rdf.names import KINDS, Name
from duizhao.site import name_decisions
from duizhao.site.catalogue import Catalogue, Item, viewing
from duizhao.site.name_decisions import Decision
from duizhao.site.write.writer import Writer, existing

_SHOWN = 3


class Mention(NamedTuple):
    project: str
    key: str
    title: str


class Spelling(NamedTuple):
    name: Name
    uses: int
    records: list[Mention]

    def as_dict(self) -> dict[str, Any]:
        return {**self.name._asdict(), "uses": self.uses, "records": [record._asdict() for record in self.records]}


class PublicName(NamedTuple):
    """A name that published records link to."""

    kind: str
    label: str
    #: The number of records that link to it.
    uses: int
    #: The spellings that were merged into it, and its IRIs in outside authorities.
    also: list[str]
    links: list[str]


def public_names(site: Path, kind: str) -> list[PublicName]:
    with viewing(site) as view:
        uses, known = uses_of(view, kind), authorities_of(view.state.base, view.state.authorities)
    return [
        PublicName(*name, count, [other.label for other in known.spellings(name)], list(known.links(name)))
        for name, count in uses.items()
    ]


def uses_of(view: Catalogue, kind: str) -> dict[Name, int]:
    """Return the public names of a kind, most used first, each with its number of records."""
    counted = view.names(kind, "", view.state.names.get(kind, 0))
    return {Name(kind, label): uses for label, uses in sorted(counted, key=lambda pair: -pair[1])}


def title_of(item: Item) -> str:
    return " / ".join(item.dc.get("title", [item.key]))


def records_of(view: Catalogue, name: Name) -> list[Item]:
    """Return the first few.

    The index knows only labels, so those that have this one as another kind are passed over.
    """
    found = search(view, Search(label=name.label), 0, 10 * _SHOWN).items
    return [item for item in found if name in names.mentioned(view.state.base, item.rdf)][:_SHOWN]


def spelling(view: Catalogue, name: Name, uses: int) -> Spelling:
    return Spelling(name, uses, [Mention(item.project, item.key, title_of(item)) for item in records_of(view, name)])


def decided(site: Path) -> dict[Name, Decision]:
    return name_decisions.parse(name_decisions.text_in(site), str(site / name_decisions.FILE))


def merge(site: Path, preferred: Name, others: Iterable[Name], progress: Progress | None = None) -> int:
    """Make the others further spellings of `preferred`, with any that were merged into them."""
    others = [name for name in others if name != preferred]
    _need_several([preferred, *others])
    _spare_official(others)

    def edit(book: Book) -> None:
        # If `preferred` is itself merged into a name that is not being merged now, that name takes them all.
        target = preferred if book.preferred(preferred) in others else book.preferred(preferred)
        labels = [label for name in others for label in (name.label, *book[name].also) if label != target.label]

        for name in (target, *others):
            book.remove(book.preferred(name), "also", name.label)
            book.remove(name, "apart", target.label, *labels)
            book.change(name, no_name=False)
            if name != target:
                book.change(name, also=())
        book.add(target, "also", *labels)

    return _decide(site, [preferred, *others], edit, progress)


def keep_apart(site: Path, names: Iterable[Name], progress: Progress | None = None) -> int:
    """No two of these are the same name, so they are not proposed again. Any that were merged are parted."""
    names = list(dict.fromkeys(names))
    _need_several(names)

    def edit(book: Book) -> None:
        for name in names:
            preferred = book.preferred(name)
            if any(book.preferred(other) == preferred for other in names if other != name):
                book.remove(preferred, "also", name.label)

        for number, name in enumerate(names):
            book.add(name, "apart", *(later.label for later in names[number + 1 :]))

    return _decide(site, names, edit, progress)


def no_name(site: Path, names: Iterable[Name], progress: Progress | None = None) -> int:
    """Return these texts, and any that were merged into them, are not names.

    Records keep the text and lose the link.
    """
    names = list(names)
    _spare_official(names)

    def edit(book: Book) -> None:
        for name in names:
            book.remove(book.preferred(name), "also", name.label)
            for label in (name.label, *book[name].also):
                book.decisions[Name(name.kind, label)] = Decision(no_name=True)

    return _decide(site, names, edit, progress)


def forget(site: Path, names: Iterable[Name], progress: Progress | None = None) -> int:
    """Take back every decision about these spellings."""
    names = list(names)

    def edit(book: Book) -> None:
        for name in names:
            book.decisions[name] = Decision()
            for field in ("also", "apart"):
                for other in book.listing(name, field):
                    book.remove(other, field, name.label)

    return _decide(site, names, edit, progress)


def link(site: Path, name: Name, iri: str, progress: Progress | None = None) -> int:
    """Accept an outside IRI as this name's."""
    address = _address(iri)

    def edit(book: Book) -> None:
        if book[name].no_name:
            raise DuizhaoError(Message("names.no-name-with-more", label=name.label))
        book.add(name, "links", address)
        book.remove(name, "refused", address)

    return _decide(site, [name], edit, progress)


def refuse(site: Path, name: Name, iris: Iterable[str], progress: Progress | None = None) -> int:
    """These outside IRIs are not this name's. They are not proposed again, and a link to one is removed."""
    addresses = [_address(iri) for iri in iris]

    def edit(book: Book) -> None:
        for label in (name.label, *book[name].also):
            book.remove(Name(name.kind, label), "links", *addresses)
        book.add(name, "refused", *addresses)

    return _decide(site, [name], edit, progress)


def _need_several(names: list[Name]) -> None:
    if len(names) < 2 or len({name.kind for name in names}) > 1:
        raise DuizhaoError(Message("names.need-several"))


def _spare_official(names: list[Name]) -> None:
    for name in filter(name_decisions.is_official, names):
        raise DuizhaoError(Message("names.official", label=name.label))


def _address(iri: str) -> str:
    if address := web_link(iri.strip()):
        return address
    raise DuizhaoError(Message("names.bad-link", link=iri))


def _decide(site: Path, names: list[Name], edit: Callable[[Book], None], progress: Progress | None) -> int:
    path = site / name_decisions.FILE
    with existing(site, progress or Progress()) as writer:
        before = name_decisions.text_in(site)
        book = Book(before, str(path))
        for name in names:
            _check_known(writer, book, name)

        edit(book)
        text = book.as_text()
        writer.adopt_decisions(text)
        relinked = writer.relink()

        # If the process dies between these steps, the next load takes up the file.
        _write(path, text)
        try:
            writer.commit()
        except Exception:
            _write(path, before)
            raise
        return relinked


def _check_known(writer: Writer, book: Book, name: Name) -> None:
    """A slip in typing must not become a name."""
    db = writer.db
    was_decided = name in book.decisions or book.listing(name, "also") or book.listing(name, "apart")
    if name.kind in KINDS and (was_decided or spellings.is_linked(db, name) or spellings.is_spelled(db, name)):
        return

    if kinds := stored_names.kinds_of(db, name.label):
        raise DuizhaoError(Message("names.other-kind", label=name.label, kind=kinds[0]))
    hint = nearest(name.label, (known.label for known in stored_names.in_use(db) if known.kind == name.kind))
    raise DuizhaoError(Message("names.unknown", label=name.label, hint=hint))


def _write(path: Path, text: str) -> None:
    draft = path.with_name(f"{path.name}.new")
    draft.write_text(text, encoding="utf-8")
    draft.replace(path)
