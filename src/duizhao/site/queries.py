"""A curator's own queries, which have no limits."""

from pathlib import Path

from duizhao.graph.engine import Answer, Question, Rows
from duizhao.graph.pool import Pool
from duizhao.model.progress import Progress
from duizhao.rdf.sparql import QueryError
from duizhao.site import store
from duizhao.site.catalogue import viewing


def ask(site: Path, sparql: str, table_format: str, graph_format: str, progress: Progress) -> Answer | Rows:
    """The formats are those of a `Question`."""
    with viewing(site) as catalogue:
        question = Question(sparql, catalogue.state.base, catalogue.state.prefixes, table_format, graph_format)
    if store.is_behind(site):
        store.catch_up_if_free(site, progress)
        return _run(site, question)

    try:
        return _run(site, question)
    except QueryError as error:
        if error.status != 503:
            raise
    store.catch_up_if_free(site, progress)  # it may have been emptied, which only asking it shows
    return _run(site, question)


def _run(site: Path, question: Question) -> Answer | Rows:
    pool = Pool(site)
    try:
        return pool.ask(question)
    finally:
        pool.close()


def rows(site: Path, sparql: str, progress: Progress) -> Rows:
    result = ask(site, sparql, "rows", "rows", progress)
    assert isinstance(result, Rows)
    return result
