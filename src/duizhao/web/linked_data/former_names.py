"""What has become of the IRI of a label that an earlier version linked whole, such as `某甲 著`."""

from __future__ import annotations

from duizhao.ledger.search.query import Search, search
from duizhao.rdf.iris import namespace
from duizhao.rdf.names import Name
from duizhao.rdf.ntriples import literal, split, text_of
from duizhao.values.agents import agents_in, bare_name, without_codes
from duizhao.web.context import catalogue

_RECORDS = 20  # that are looked into for a label


def successor(former: Name) -> Name | None:
    """Return the name that public records now link to in place of this label, if there is one."""
    parted = bare_name(former.label) if former.kind == "name" else without_codes(former.label)
    if parted == former.label and former.kind == "name":
        parted = _in_its_other_script(former.label)
    return Name(former.kind, parted) if parted and parted != former.label else None


def is_no_longer_a_name(former: Name) -> bool:
    """Tell whether public records have this label, but as a placeholder or as the credits of several people."""
    projects = catalogue().state.projects.values()
    is_placeholder = any(former.label in project.definition.placeholders for project in projects)
    if not is_placeholder and len(agents_in(former.label, [former.label])) < 2:
        return False
    return any(literal(former.label)[1:-1] in document for document in _documents_with(former.label))


def _in_its_other_script(label: str) -> str:
    core = namespace(catalogue().state.base, "core")
    for document in _documents_with(label):
        triples = list(split(document))
        credits = {subject for subject, *said in triples if said == [f"<{core}otherName>", literal(label)]}
        for subject, predicate, value in triples:
            if subject in credits and predicate == f"<{core}agentName>":
                return text_of(value)
    return ""


def _documents_with(label: str) -> list[str]:
    return [item.document for item in search(catalogue(), Search(label), 0, _RECORDS).items]
