"""The operations that merge names and link them to authorities."""

from __future__ import annotations

from collections.abc import Iterable

from duizhao.api.folder import SiteFolder
from duizhao.errors import DuizhaoError
from duizhao.messages import Message
from duizhao.names import decide, reconcile, similar
from duizhao.names.decide import PublicName, Spelling
from duizhao.names.reconcile import Asked, Question, Suggestion
from duizhao.names.similar import Proposal
from duizhao.rdf.names import KINDS, Name
from duizhao.site.name_decisions import Decision
from duizhao.site.settings import Settings
from duizhao.values.text import clean

__all__ = ["Asked", "Decision", "Naming", "Proposal", "PublicName", "Question", "Spelling", "Suggestion"]


class Naming(SiteFolder):
    """These methods keep the curator's decisions about names, in the site's names.toml.

    A decision changes which name a record links to, and never the record's text. It takes effect at once, and its
    method returns the number of records whose links changed.
    """

    def names(self, kind: str = "name") -> list[PublicName]:
        """Return the names that published records link to, the most used first.

        :param kind: "name" for people and groups, or "place", "series" or "subject".
        """
        return decide.public_names(self.path, _checked(kind))

    def similar_names(self, kind: str | None = None, *, limit: int | None = None) -> list[Proposal]:
        """Return the groups of spellings that may be one name, those with the most records first.

        :param kind: The kind of name, as for `names`. With None, every kind is searched.
        :param limit: The most groups to return.
        """
        return similar.proposals(self.path, kind and _checked(kind), limit)

    def name_decisions(self, kind: str = "name") -> dict[str, Decision]:
        """Return what has been decided about each spelling.

        :param kind: The kind of name, as for `names`.
        """
        _checked(kind)
        return {name.label: decision for name, decision in decide.decided(self.path).items() if name.kind == kind}

    def merge_names(self, preferred: str, others: str | Iterable[str], *, kind: str = "name") -> int:
        """Make several spellings one name. They need not look alike.

        :param preferred: The spelling that records will link to.
        :param others: The other spellings.
        :param kind: The kind of name, as for `names`.
        """
        return decide.merge(self.path, _name(kind, preferred), _names(kind, others), self._progress)

    def keep_names_apart(self, labels: Iterable[str], *, kind: str = "name") -> int:
        """Record that spellings are different names, so that they are not proposed again. Merged ones are parted.

        :param labels: Two or more spellings.
        :param kind: The kind of name, as for `names`.
        """
        return decide.keep_apart(self.path, _names(kind, labels), self._progress)

    def mark_not_names(self, labels: str | Iterable[str], *, kind: str = "name") -> int:
        """Record that texts such as "unknown" are not names, so that records no longer link to them.

        :param labels: The texts.
        :param kind: The kind of name, as for `names`.
        """
        return decide.no_name(self.path, _names(kind, labels), self._progress)

    def forget_names(self, labels: str | Iterable[str], *, kind: str = "name") -> int:
        """Take back every decision about some spellings.

        :param labels: The spellings.
        :param kind: The kind of name, as for `names`.
        """
        return decide.forget(self.path, _names(kind, labels), self._progress)

    def link_name(self, label: str, iri: str, *, kind: str = "name") -> int:
        """Link a name to the same thing in an outside authority.

        :param label: The name.
        :param iri: The thing's IRI in the authority.
        :param kind: The kind of name, as for `names`.
        """
        return decide.link(self.path, _name(kind, label), iri, self._progress)

    def refuse_links(self, label: str, iris: str | Iterable[str], *, kind: str = "name") -> int:
        """Record that outside IRIs are not a name's. They are not suggested again, and a link to one is removed.

        :param label: The name.
        :param iris: The IRIs that are of something else.
        :param kind: The kind of name, as for `names`.
        """
        return decide.refuse(self.path, _name(kind, label), [iris] if isinstance(iris, str) else iris, self._progress)

    def reconcile(
        self, url: str = "", *, kind: str = "name", type: str = "", limit: int | None = None, again: bool = False
    ) -> Asked:
        """Ask a reconciliation service about the public names that it has not yet answered for. Nothing is linked.

        :param url: The service's address. If it is empty, `reconcile_url` in site.toml is used.
        :param kind: The kind of name, as for `names`.
        :param type: The service's id of the type that candidates must have, such as Wikidata's Q5.
        :param limit: The most names to ask about now. The most used come first.
        :param again: Drop the answers that were kept, and ask about every name anew.
        """
        question = self._question(url, kind, type)
        if not question.url:
            raise DuizhaoError(Message("reconcile.no-url"))
        return reconcile.ask(self.path, question, self._progress, limit, again)

    def suggested_links(
        self, url: str = "", *, kind: str = "name", type: str = "", limit: int | None = None
    ) -> list[Suggestion]:
        """Return the candidates from `reconcile` that have been neither accepted nor refused. No service is called.

        :param url: The address that was given to `reconcile`.
        :param kind: The kind of name that was given to `reconcile`.
        :param type: The type that was given to `reconcile`.
        :param limit: The most names to return.
        """
        return reconcile.pending(self.path, self._question(url, kind, type), limit)

    def last_reconciliation(self, kind: str = "name") -> Question:
        """Return the service and type that were last asked about a kind of name, or else the site's default.

        :param kind: The kind of name, as for `names`.
        """
        earlier = (question for question in reconcile.asked(self.path) if question.kind == kind)
        return next(earlier, None) or self._question("", kind, "")

    def _question(self, url: str, kind: str, type_id: str) -> Question:
        return Question(url or Settings.of(self.path).reconcile_url, _checked(kind), type_id)


def _checked(kind: str) -> str:
    if kind not in KINDS:
        raise DuizhaoError(Message("names.unknown-kind", kind=kind, kinds=list(KINDS)))
    return kind


def _name(kind: str, label: str) -> Name:
    return Name(_checked(kind), clean(label))


def _names(kind: str, labels: str | Iterable[str]) -> list[Name]:
    return [_name(kind, label) for label in ([labels] if isinstance(labels, str) else labels)]
