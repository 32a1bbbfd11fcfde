"""What every reader is given, the limits that they all keep, and how they put a note on a cell."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Generic, NamedTuple, TypeVar

from duizhao.errors import DuizhaoError, at
from duizhao.messages import Message
from duizhao.model import Column, Finding, Location, Row
from duizhao.readers.standards.registry import STANDARDS
from duizhao.values import notes
from duizhao.values.text import FORBIDDEN_MARK, NOTE_MARK

MAX_CELL = 1_000_000  # characters
MAX_LINE = 32_000_000  # characters in a line of CSV or JSON Lines
MAX_COLUMNS = 2_000
MAX_VALUES = 50_000  # in one XML or JSON record
MAX_DEPTH = 64
MAX_UNZIPPED = 1 << 30  # bytes
MAX_GRID = 60_000_000  # cells in a sheet's filled rows, empty ones included
MAX_JSON_RECORD = 8_000_000  # characters

#: Gives the name of the field that a column feeds, if any.
Recognise = Callable[[Column], str | None]
T = TypeVar("T")


@dataclass(frozen=True)
class ReadOptions:
    """Settles what a file leaves ambiguous. Anything left empty is detected."""

    encoding: str = ""
    delimiter: str = ""
    #: A sheet's name or number, or several. `*` is every visible sheet of records.
    sheet: str | tuple[str, ...] = ""
    #: The header's row, or its first and last rows: "3" or "3-4".
    header: str = ""
    record_path: str = ""
    #: In XML, the attribute that names a field, as in `<field name="title">`.
    name_attribute: str = ""
    #: "skip" leaves out a sheet's hidden rows; "read" reads them with no warning.
    hidden_rows: str = ""
    #: The XML elements or JSON keys that hold records within records.
    nested: str | tuple[str, ...] = ""
    #: The elements that a nested record takes from its nearest ancestor, when it has none of its own.
    inherit: str | tuple[str, ...] = ""

    def over(self, defaults: ReadOptions) -> ReadOptions:
        return replace(defaults, **{name: value for name, value in vars(self).items() if value})


def several(option: str | tuple[str, ...]) -> tuple[str, ...]:
    """Return the values of an option that takes one or several."""
    if isinstance(option, str):
        return (option,) if option else ()
    return tuple(option)


class Roles(NamedTuple):
    """The names of the project's fields that bear on how a file is read."""

    keys: frozenset[str] = frozenset()
    #: Read by a privacy test, so a nested record also gets its ancestors' values.
    tested: frozenset[str] = frozenset()
    #: Always or sometimes private, so never run into the text of the element around them.
    private: frozenset[str] = frozenset()
    #: The project's selectors, by which a test may find its cells: see `Selectors.apply`.
    select: Callable[[str, list[str]], tuple[str, list[str]]] | None = None
    #: The standard format that the project was written for, if any.
    standard: str = ""


@dataclass
class Found:
    """What a reader learns about a source besides its rows. It is complete once the last row has been read."""

    warnings: list[Finding] = field(default_factory=list)
    #: The settings that were detected, under the names of `ReadOptions`.
    detected: dict[str, str] = field(default_factory=dict)
    #: The place and layout of a table's header, known even when no row follows it.
    header: tuple[Location, str] | None = None
    #: What a second header row calls each column, such as `dcterms:title`.
    second_header: dict[Column, str] = field(default_factory=dict)
    #: All the workbook's sheets, and those that have the key column but were not asked for.
    sheets: list[str] = field(default_factory=list)
    unread_sheets: list[str] = field(default_factory=list)
    hidden_columns: list[Column] = field(default_factory=list)
    hidden_rows: int = 0
    #: By the name of a sheet: the texts above its header, and the comments on its header, each under its position.
    captions: dict[str, list[str]] = field(default_factory=dict)
    header_comments: dict[str, dict[int, str]] = field(default_factory=dict)
    #: The name of the standard format that the records are in, if any, and whether they came by OAI-PMH.
    standard: str = ""
    harvested: bool = False
    #: Records that the file says are deleted. Each row holds what identifies one.
    deletions: list[Row] = field(default_factory=list)
    #: The OAI identifiers of records that the file lists, but whose metadata is absent or cannot be read.
    unread: set[str] = field(default_factory=set)
    #: The characters of a Big5 file that its own computer had defined (造字), as they were read.
    user_defined: str = ""
    _warned: set[Finding] = field(default_factory=set, init=False, repr=False)

    def add_warning(self, finding: Finding) -> None:
        """Keep a warning, unless an earlier reading of the source gave the same one."""
        if finding not in self._warned:
            self._warned.add(finding)
            self.warnings.append(finding)


class _InFound(Generic[T]):
    """Keeps an attribute of `Found` readable and writable on `Source`, where it was released."""

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, source: Source, owner: type) -> T:
        value: T = getattr(source.found, self._name) if source is not None else self
        return value

    def __set__(self, source: Source, value: T) -> None:
        setattr(source.found, self._name, value)


@dataclass
class Source:
    """One file, or one sheet of a workbook, as it is given to a reader. What the reader learns goes into `found`."""

    #: Where the bytes are, which may be a temporary copy. Messages use `name`.
    path: Path
    options: ReadOptions = field(default_factory=ReadOptions)
    #: Shows where headers and records are. None for a new project.
    recognise: Recognise | None = None
    roles: Roles = Roles()  # noqa: RUF009 (immutable)
    #: The file as its user knows it, such as `records.zip/2024/a.csv`, and the path that they gave for it.
    name: str = ""
    given: str = ""
    #: The sheet to read. If it is empty, the reader chooses one.
    sheet: str = ""
    found: Found = field(default_factory=Found)

    warnings = _InFound[list[Finding]]()
    detected = _InFound[dict[str, str]]()
    header = _InFound[tuple[Location, str] | None]()
    sheets = _InFound[list[str]]()
    unread_sheets = _InFound[list[str]]()
    hidden_columns = _InFound[list[Column]]()
    hidden_rows = _InFound[int]()
    standard = _InFound[str]()
    harvested = _InFound[bool]()
    deletions = _InFound[list[Row]]()
    user_defined = _InFound[str]()

    def __post_init__(self) -> None:
        self.name = self.name or str(self.path)
        self.given = self.given or self.name

    def beside(self, path: Path, name: str, sheet: str = "") -> Source:
        """Another file or sheet that came with this one."""
        return Source(path, self.options, self.recognise, self.roles, name, self.given, sheet)

    def afresh(self) -> Source:
        """Return the same source with nothing found yet but the warnings so far, for a reading of its own."""
        return replace(self, found=Found(list(self.found.warnings)))

    @property
    def place(self) -> Location:
        return Location(self.name, sheet=self.sheet)

    @property
    def suffix(self) -> str:
        return Path(self.name.lower().removesuffix(".gz")).suffix

    def warn(self, cause: Message, message: Message, place: Location | None = None, column: str = "") -> None:
        """Warn of something in the file. Reading a source again repeats no warning."""
        columns = (column,) if column else ()
        self.found.add_warning(Finding("warning", cause, message, place or Location(self.name), columns=columns))

    def note_standard(self, standard: str, otherwise: str = "") -> None:
        """Note which standard a record is in, or `otherwise` if nothing has shown that yet.

        It warns if the project's crosswalk is for another one.
        """
        self.found.standard = standard or self.found.standard or otherwise
        if standard and self.roles.standard not in ("", standard):
            titles = {"found": STANDARDS[standard].title, "wanted": STANDARDS[self.roles.standard].title}
            self.warn(Message("trees.cause-other-standard"), Message("trees.other-standard", **titles))

    def error(self, message: Message, line: int = 0) -> DuizhaoError:
        return DuizhaoError(at(Location(self.name, line, "line"), message))

    def replace_refusal(self) -> DuizhaoError | None:
        """Return why this source cannot stand for all of a project's records, if it cannot."""
        if not self.found.unread_sheets:
            return None
        return self.error(Message("workbooks.unread-stops-replace", sheets=self.found.unread_sheets))

    def field_of(self, column: Column) -> str | None:
        return self.recognise(column) if self.recognise else None

    def known(self, columns: list[Column]) -> int:
        """Return how many of the project's fields these columns feed."""
        return len(set(map(self.recognise, columns)) - {None}) if self.recognise else 0

    def wants(self, name: str) -> bool:
        """Return whether to add a column that the file itself lacks: a project gets only those that it
        has a field for.
        """
        return self.recognise is None or self.recognise(Column((name,), (1,))) is not None


def check_cells(values: list[str], place: Location) -> None:
    if max(map(len, values), default=0) > MAX_CELL:
        raise DuizhaoError(at(place, Message("files.long-value", limit=MAX_CELL)))


def swells_too_far(size: int, packed: int) -> bool:
    """The one limit on what a workbook or an archive may unpack to."""
    return size > MAX_UNZIPPED or size > max(100 << 20, 200 * packed)


def unreadable(source: Source, error: OSError) -> DuizhaoError:
    if isinstance(error, FileNotFoundError):
        return source.error(Message("files.missing"))
    return source.error(Message("files.unreadable", reason=error.strerror or error))


class _Noted(str):
    """A cell whose notes are a reader's."""


def _trusted(cell: str) -> str:
    return cell if isinstance(cell, _Noted) else cell.replace(NOTE_MARK, FORBIDDEN_MARK)


def noted(cell: str, note: notes.Note, value: str = "") -> str:
    """Return the cell with one more note. It must reach its row as it is: any copy counts as the file's text."""
    return _Noted(notes.noted(_trusted(cell), note, value))


def without_forged_notes(row: Row) -> Row:
    """In a file's text, the mark of a note becomes a forbidden character, which cleaning removes with a warning."""
    return row._replace(values=list(map(_trusted, row.values))) if NOTE_MARK in "".join(row.values) else row
