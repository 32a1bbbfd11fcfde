"""Drafting a project from a sample file."""

from __future__ import annotations

import shutil
import tempfile
from dataclasses import dataclass
from pathlib import Path

from duizhao.draft.files import DraftFiles
from duizhao.draft.profile import Profile
from duizhao.draft.proposal import Choices, Proposal
from duizhao.errors import DuizhaoError, storage_errors
from duizhao.ledger import connection as ledger
from duizhao.model import ELEMENTS, Finding
from duizhao.project import Project
from duizhao.project.files import check_name, project_names
from duizhao.readers import ReadOptions, Source
from duizhao.site import examples
from duizhao.site.writer import locked

__all__ = ["Choices", "Draft", "draft"]


@dataclass
class Draft:
    folder: Path
    #: How many rows were profiled, and what was detected of the file's form.
    rows: int
    detected: dict[str, str]
    key: list[str]
    #: Element → its columns, and → its default.
    elements: dict[str, list[str]]
    defaults: dict[str, str]
    separators: dict[str, list[str]]
    private: list[str]
    #: Required element → how many of the profiled rows would lack it.
    gaps: dict[str, int]
    #: Rows whose key is empty or shared with an earlier row.
    key_gaps: int
    warnings: list[Finding]


def draft(site: Path, name: str, file: Path | list[Path], choices: Choices, options: ReadOptions) -> Draft:
    check_name(name)
    folder, vocabulary = site / "mappings" / name, site / "ontology" / f"{name}.ttl"
    exists = name.lower() in map(str.lower, project_names(site)) or folder.exists() or vocabulary.exists()
    if exists and not choices.force:
        raise DuizhaoError(
            f'there is a project "{name}" already. Choose another name, or add --force to replace its files.'
        )
    profile = Profile(Source(file if isinstance(file, Path) else file[0], options))
    proposal = Proposal(profile, choices)
    with storage_errors(site), tempfile.TemporaryDirectory() as temporary:
        trial = Path(temporary)  # a draft that does not run must not replace one that does
        for relative, text in DraftFiles(name, proposal).all().items():
            (trial / relative).parent.mkdir(parents=True, exist_ok=True)
            (trial / relative).write_text(text, encoding="utf-8")
        examples.accept(trial, name, even_rejected=True)
        with locked(site):
            ledger.connect(site).close()
            shutil.rmtree(folder, ignore_errors=True)
            for part in trial.iterdir():
                shutil.copytree(part, site / part.name, dirs_exist_ok=True)

    gaps = {
        element: profile.rows - len(set[int]().union(*(column.rows for column in proposal.elements[element])))
        for element in Project.find(name, site).shapes.required
        if element not in proposal.defaults
    }
    return Draft(
        folder=folder,
        rows=profile.rows,
        detected={key: value for key, value in profile.source.detected.items() if value},
        key=[column.name for column in proposal.key],
        elements={element: [column.name for column in proposal.elements[element]] for element in ELEMENTS},
        defaults=proposal.defaults,
        separators={c.name: split for c, o in proposal.options.items() if isinstance(split := o.get("split"), list)},
        private=[column.name for column in profile.columns if column in proposal.private],
        gaps={element: count for element, count in gaps.items() if count},
        key_gaps=profile.rows - len(proposal.key[0].values) if len(proposal.key) == 1 else 0,
        warnings=profile.source.warnings,
    )
