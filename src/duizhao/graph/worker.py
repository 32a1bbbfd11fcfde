"""A query worker, which answers its parent's questions from the site's graph."""

import faulthandler
import os
import sys
from functools import partial
from pathlib import Path

from duizhao.child_process import answer_parent
from duizhao.errors import DuizhaoError
from duizhao.graph.engine import Answer, Graph, Question, Rows, answer
from duizhao.graph.snapshots import Reader
from duizhao.ledger import connection, outbox
from duizhao.messages import Message
from duizhao.rdf.sparql import QueryError


def _graph(snapshots: Reader) -> Graph:
    """Wherever the ledger says that the graph is now."""
    standing = outbox.Standing.parse(connection.peek(snapshots.site, outbox.NAME))
    if not (standing and standing.addresses):
        return snapshots
    from duizhao.graph.remote.queries import OutsideGraph  # only now, as it imports httpx

    snapshots.let_go()
    return OutsideGraph(standing)


def _reply(snapshots: Reader, question: Question, timeout: float | None) -> Answer | Rows | QueryError:
    if timeout:  # in case the server, which would stop this query, has itself been killed
        faulthandler.dump_traceback_later(timeout + 5, exit=True)
    try:
        return answer(_graph(snapshots), question)
    except QueryError as error:
        return error
    except (DuizhaoError, OSError):
        return QueryError(Message("query.unreadable"), 500)
    finally:
        faulthandler.cancel_dump_traceback_later()


def main() -> None:
    if hasattr(os, "nice"):
        os.nice(10)  # pages and harvests come first
    answer_parent(partial(_reply, Reader(Path(sys.argv[1]))))


if __name__ == "__main__":
    main()
