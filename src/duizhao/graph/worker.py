"""A query worker: pickled questions in on stdin, answers out on stdout, until stdin closes."""

import faulthandler
import os
import pickle
import signal
import sys
from pathlib import Path

from duizhao.errors import DuizhaoError
from duizhao.graph.engine import answer
from duizhao.graph.snapshots import Reader
from duizhao.rdf.sparql import QueryError


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if hasattr(os, "nice"):
        os.nice(10)  # pages and harvests come first
    reader = Reader(Path(sys.argv[1]))
    while True:
        try:
            question, timeout = pickle.load(sys.stdin.buffer)
        except EOFError:
            return
        if timeout:  # in case the server, which would stop this query, has itself been killed
            faulthandler.dump_traceback_later(timeout + 5, exit=True)
        reply: object
        try:
            reply = answer(reader.current(), question)
        except QueryError as error:
            reply = (error.reason, error.status, error.line, error.column)
        except (DuizhaoError, OSError):
            reply = ("the site's graph cannot be read. Its keeper should run `duizhao rebuild`.", 500, 0, 0)
        faulthandler.cancel_dump_traceback_later()
        pickle.dump(reply, sys.stdout.buffer)
        sys.stdout.buffer.flush()


if __name__ == "__main__":
    main()
