"""A module run as a child process, which answers pickled requests on its standard streams until its parent goes.

It does not use multiprocessing, which would import the host program's main module again.
"""

from __future__ import annotations

import os
import pickle
import signal
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import psutil


class Child:
    """The parent's end. One thread at a time may `ask`."""

    def __init__(self, module: str, *arguments: str, quiet: bool = False) -> None:
        """Start the module. What it writes to stderr goes to the parent's, unless it is `quiet`."""
        command, stderr = [sys.executable, "-P", "-m", module, *arguments], subprocess.DEVNULL if quiet else None
        self.process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=stderr)

    def ask(self, *request: object) -> Any:
        """Return the child's answer. Raise ChildProcessError if it ends without one."""
        assert self.process.stdin and self.process.stdout
        try:
            pickle.dump(request, self.process.stdin)
            self.process.stdin.flush()
            return pickle.load(self.process.stdout)
        except (EOFError, OSError, pickle.UnpicklingError) as error:
            raise ChildProcessError from error

    def memory(self) -> int:
        """Return how many bytes it has resident."""
        try:
            process = psutil.Process(self.process.pid)
            # On Windows a virtual environment's python.exe is a launcher with the real one as its child.
            return sum(each.memory_info().rss for each in [process, *(process.children() if psutil.WINDOWS else [])])
        except psutil.Error:
            return 0

    def stop(self) -> None:
        self.process.kill()
        with suppress(OSError), self.process:  # closes the pipes and waits
            pass


def answer_parent(answer: Callable[..., object]) -> None:
    """Be the child: call `answer` with each request's arguments, and send back what it returns."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent handles Ctrl-C
    while True:
        try:
            request = pickle.load(sys.stdin.buffer)
        except EOFError:
            return
        reply = answer(*request)
        try:
            pickle.dump(reply, sys.stdout.buffer)
            sys.stdout.buffer.flush()
        except BrokenPipeError:
            os._exit(0)  # the parent has been killed, and a usual exit would try to flush again
