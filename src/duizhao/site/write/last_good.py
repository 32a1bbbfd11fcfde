"""Whether a record's publication may stand when the project's files now reject its last good version.

It stands, so that a slip in a rule deletes nothing, unless it shows what the project no longer lets be public.
What that is, pipeline/privacy.py says; this only looks for it in the published document.
"""

from duizhao.ledger.items import Item
from duizhao.model import Record
from duizhao.pipeline import privacy
from duizhao.pipeline.cells import Cells
from duizhao.project import Project
from duizhao.rdf import ntriples
from duizhao.rdf.iris import record_iri


def may_stand(project: Project, record: Record, item: Item) -> bool:
    triples = list(ntriples.split(item.document))
    if f"<{record_iri(project.base, project.name, item.key)}>" not in {subject for subject, _, _ in triples}:
        return False  # the site has moved

    cells = Cells(project, record)
    screening = privacy.screen(project, record, cells)
    hidden_texts = {cells.values[position] for position in privacy.hidden_positions(project, cells, screening)} - {""}
    privacy.conceal(project, cells, screening)
    public_texts = [text for field in project.fields for text in cells.of(field)]

    hidden_fields = [field for field in project.fields if field.private or field in screening.hidden]
    hidden_terms = {field.term for field in hidden_fields}
    public_terms = {
        term for field in project.fields if field not in hidden_fields for term in (field.term, *field.each)
    }

    for _, predicate, value in triples:
        term = ntriples.text_of(predicate)
        if not term.startswith(project.definition.namespace) or not value.startswith('"'):
            continue

        text = ntriples.text_of(value)
        if term in hidden_terms:
            return False
        if any(text in public for public in public_texts):
            continue
        # No public cell has it. That is a slip if its field is still there, and has only lost its column.
        if term not in public_terms or any(hidden in text for hidden in hidden_texts):
            return False
    return True
