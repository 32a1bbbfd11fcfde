"""Many records as one file. The bytes do not depend on how the records were batched."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

from duizhao.formats.record import PublicRecord
from duizhao.messages import Message

#: Is told of anything that a format could not hold.
Note = Callable[[Message], None]


@dataclass(frozen=True)
class Stream:
    """The base of the formats that put many records in one file. Most need only `piece`, and perhaps `frame`."""

    base: str
    prefixes: Mapping[str, str]

    #: Whether it reads more of a record than its Dublin Core. `convert` is much faster if not.
    needs_graph: ClassVar[bool] = True
    #: Whether the file is text, which a terminal can show.
    is_text: ClassVar[bool] = True

    def piece(self, records: list[PublicRecord]) -> Any:
        """Write some records of one project. This may run in a worker process, so it keeps no state."""
        raise NotImplementedError

    def frame(self) -> tuple[bytes, bytes, bytes]:
        """Return what comes before the pieces, between them and after them."""
        return b"", b"", b""

    def write(self, pieces: Iterable[Any], about_names: str, note: Note) -> Iterator[bytes]:
        """Yield the whole file. `about_names` is the site's own N-Triples about names, for formats that hold such."""
        head, joint, tail = self.frame()
        started = False
        for data in filter(None, pieces):
            yield joint if started else head  # held back, so that a failure in the first batch prints nothing
            yield data
            started = True
        yield tail if started else head + tail
