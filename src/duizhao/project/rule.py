"""One .rq file, and what its text says it reads and writes."""

from __future__ import annotations

from duizhao.errors import DuizhaoError, at
from duizhao.messages import Message, verbatim
from duizhao.model import Location
from duizhao.project.files import File
from duizhao.rdf import sparql
from duizhao.rdf.iris import DC
from duizhao.rdf.sparql import QueryError, Token

_TERMS = ("iri", "variable", "string", "name")


class RuleError(DuizhaoError):
    """A rule is valid SPARQL, but makes or reads what it must not."""


class Rule:
    """A CONSTRUCT query. Its opening comment states the rule; the sets hold IRIs."""

    def __init__(self, file: File, base: str) -> None:
        self.file, self.text = file, file.text
        self.name = file.name.split("/", 2)[2] if "/_" not in file.name else file.name.split("/", 1)[1]
        self.summary, self.summary_zh = sparql.opening_comment(self.text)
        try:
            sparql.check(self.text, base, {})
        except QueryError as error:
            place = Message("project.line-column", file=file.path, line=error.line or 1, column=error.column or 1)
            raise DuizhaoError(at(place, verbatim(error.reason))) from None

        found = list(sparql.tokens(self.text, base))
        if [token.text for token in found[:2]] != ["CONSTRUCT", "{"]:
            raise self.error(found[0].offset, Message("project.not-construct"))

        end = next(i for i, token in enumerate(found) if token.text == "}")
        #: IRI → where it first stands.
        self.writes = {token.text: token.offset for token in reversed(found[:end]) if token.kind == "iri"}
        self.reads = {token.text: token.offset for token in reversed(found[end:]) if token.kind == "iri"}
        self.elements = sorted(iri[len(DC) :] for iri in self.writes if iri.startswith(DC))
        #: What it cannot fire without: the IRIs outside OPTIONAL, UNION, FILTER and the like.
        self.needs = _outermost(found[end + 1 :])
        #: Whether it looks for what a record lacks, as a rule that gives a default does.
        self.tests_absence = any(token.kind == "word" and token.text in ("NOT", "MINUS") for token in found[end:])
        #: Whether it may match properties that it does not name.
        self.open = _is_open(found[end + 1 :])
        #: Whether it may make properties that it does not name.
        self.writes_any = _is_open(found[1 : end + 1])

    def error(self, offset: int, problem: Message) -> RuleError:
        line, _ = sparql.position(self.text, offset)
        return RuleError(at(Location(self.file.path, line, "line"), problem))


def _outermost(where: list[Token]) -> set[str]:
    """Return the IRIs that stand in no inner bracket, and in no property path that could do without them."""
    depth, needed = 0, set()
    for i, token in enumerate(where):
        depth += (token.text in ("{", "(")) - (token.text in ("}", ")"))
        in_path = {neighbour.text for neighbour in where[i - 1 : i + 2]} & {"|", "?", "*"}
        if depth == 1 and token.kind == "iri" and not in_path:
            needed.add(token.text)
    return needed


def _is_open(where: list[Token]) -> bool:
    """Return whether a pattern has a variable or a negation as a predicate.

    Errs towards True, which only costs time.
    """
    for before, token, after in zip(where, where[1:], where[2:], strict=False):
        object_follows = after.kind in _TERMS or after.text[0] in "[(+-0123456789" or after.text in ("TRUE", "FALSE")
        if token.kind == "variable" and object_follows and (before.kind in _TERMS or before.text in ";[]"):
            return True
        if token.text == "!" and (after.kind == "iri" or after.text in "(^") and before.text not in "(&|,":
            return True
    return False
