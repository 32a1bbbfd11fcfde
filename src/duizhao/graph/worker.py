"""A query worker: pickled questions in on stdin, answers out on stdout, until stdin closes."""

import faulthandler
import os
import pickle
import signal
import sys
from pathlib import Path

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


def _reply(snapshots: Reader, question: Question) -> Answer | Rows | QueryError:
    try:
        return answer(_graph(snapshots), question)
    except QueryError as error:
        return error
    except (DuizhaoError, OSError):
        return QueryError(Message("query.unreadable"), 500)


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if hasattr(os, "nice"):
        os.nice(10)  # pages and harvests come first

    snapshots = Reader(Path(sys.argv[1]))
    while True:
        try:
            question, timeout = pickle.load(sys.stdin.buffer)
        except EOFError:
            return
        if timeout:  # in case the server, which would stop this query, has itself been killed
            faulthandler.dump_traceback_later(timeout + 5, exit=True)
        reply = _reply(snapshots, question)
        faulthandler.cancel_dump_traceback_later()
        pickle.dump(reply, sys.stdout.buffer)
        sys.stdout.buffer.flush()


if __name__ == "__main__":
    main()
