"""Files in, rows out. `open_sources` finds the files and sheets in what a user gave, and `read` streams one."""

from collections.abc import Iterator

from duizhao.messages import Message
from duizhao.model import Row
from duizhao.readers.encoding import point_out
from duizhao.readers.inputs import open_sources, shown_as, shown_name
from duizhao.readers.kinds import reader_of
from duizhao.readers.source import ReadOptions, Roles, Source, unreadable, without_forged_notes

__all__ = ["ReadOptions", "Roles", "Source", "open_sources", "read", "shown_as", "shown_name"]


def read(source: Source) -> Iterator[Row]:
    """Stream a source's records. Raises DuizhaoError if it cannot be read for certain."""
    source.found.deletions.clear()
    try:
        if source.path.exists() and not source.path.is_file():
            raise source.error(Message("files.not-a-file"))
        for row in reader_of(source).read(source):
            if source.found.user_defined:
                point_out(source, row)
            yield without_forged_notes(row)
    except OSError as error:
        raise unreadable(source, error) from None
