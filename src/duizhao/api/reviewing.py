"""The operations by which a curator decides what may be public: answers, holds and removals."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace

from duizhao.api.folder import SiteFolder
from duizhao.ledger import holds
from duizhao.ledger.holds import Hold
from duizhao.ledger.sources import Sources
from duizhao.site.catalogue import viewing
from duizhao.site.questions import Question
from duizhao.site.write import answers as answering
from duizhao.site.write import takedown
from duizhao.site.write.changes import LoadResult

__all__ = ["Hold", "Question", "Reviewing"]


class Reviewing(SiteFolder):
    """These methods put a project's open questions, keep the answers, and take records down."""

    def review(self, project: str) -> list[Question]:
        """Return the questions that keep some of a project's records, or their fields, waiting."""
        with viewing(self.path) as catalogue:
            catalogue.state.choose(project)
            return answering.open_questions(Sources(catalogue.db, project))

    def answer(
        self,
        project: str,
        answers: Mapping[str, bool] | None = None,
        *,
        governs: Mapping[str, bool] | None = None,
        renamed: Mapping[str, str] | None = None,
        dry_run: bool = False,
    ) -> LoadResult:
        """Keep a curator's answers in the project's approved.toml, and apply them to the stored rows at once.

        `answers` gives yes or no for the `id` of each question. `governs` says of a column whether it tells who may
        see a record. `renamed` gives the new header of a column. `dry_run` shows the effect and changes nothing.
        """
        run = replace(self._run(dry_run), yes=True)
        return answering.answer(run, project, answers or {}, governs or {}, renamed or {})

    def hold(self, project: str, keys: str | Iterable[str], reason: str, *, dry_run: bool = False) -> LoadResult:
        """Hide the records with these `keys` at once, whatever their rows say, until `lift` is called.

        The `reason` is for curators, and is never public. A hold outlasts loads, harvests, undo and rebuild.
        """
        return takedown.hold(self._run(dry_run), project, _several(keys), reason)

    def lift(self, project: str, keys: str | Iterable[str], *, dry_run: bool = False) -> LoadResult:
        """Lift the holds on these `keys`, so that their rows decide again whether they are public."""
        return takedown.lift(self._run(dry_run), project, _several(keys))

    def holds(self, project: str | None = None) -> list[Hold]:
        """Return the holds of one project, or of all."""
        with viewing(self.path) as catalogue:
            return holds.every(catalogue.db, project)

    def delete(
        self,
        project: str,
        keys: str | Iterable[str] = (),
        *,
        table: str = "",
        keyless: bool = False,
        dry_run: bool = False,
    ) -> LoadResult:
        """Withdraw the records with these `keys`, and erase their text from the site. An unknown key stops it all.

        With `table`, the keys are the ids of rows in that second table. `keyless` erases the rows that have no key.
        """
        return takedown.delete(self._run(dry_run), project, _several(keys), table, keyless)

    def remove(self, project: str, *, yes: bool = False, dry_run: bool = False) -> LoadResult:
        """Take a whole project away, leaving its tombstones. Its rules move to the site's backups.

        Without `yes`, it goes ahead only if the site's `progress` confirms it.
        """
        return takedown.remove(self._run(dry_run, yes), project)


def _several(keys: str | Iterable[str]) -> list[str]:
    return [keys] if isinstance(keys, str) else list(keys)
