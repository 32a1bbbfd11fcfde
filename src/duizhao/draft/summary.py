"""What `new` tells of a draft."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from duizhao.draft.choices import full_name
from duizhao.draft.guess.headers import best_rank
from duizhao.draft.plan import ColumnPlan, Plan, Withholding
from duizhao.draft.sample.profile import ColumnProfile, Profile
from duizhao.draft.sample.sample_run import Trial
from duizhao.draft.sample.verdicts import verdicts_of
from duizhao.messages import Message
from duizhao.model import ELEMENTS, Finding
from duizhao.pipeline.privacy.questions import MOST_STATES
from duizhao.project import Project
from duizhao.readers.standards.registry import STANDARDS
from duizhao.site.questions import Question
from duizhao.values.lexicon import word_lists
from duizhao.values.personal import described, first_personal, is_innocent
from duizhao.values.text import shorten

_SAMPLES = 3
_TESTED = 5  # of a test's values are shown
_SELECTOR_LENGTH = 24


@dataclass
class Draft:
    folder: Path
    #: How many rows were profiled, and what was detected of the file's form.
    rows: int
    detected: dict[str, str]
    key: list[str]
    #: Element → its columns, and → its default.
    elements: dict[str, list[str]]
    defaults: dict[str, str]
    separators: dict[str, list[str]]
    private: list[str]
    #: Required element → how many of the profiled rows would lack it.
    gaps: dict[str, int]
    #: Rows whose key is empty or shared with an earlier row.
    key_gaps: int
    warnings: list[Finding]
    #: Each column that will be public → one of its values.
    public: dict[str, str] = field(default_factory=dict)
    #: Each column that the draft itself made private → why.
    why_private: dict[str, str] = field(default_factory=dict)
    #: What else the curator should know: who is withheld, doubtful guesses, joins, and rules that were kept.
    notes: list[str] = field(default_factory=list)
    #: Where the files that were replaced now are.
    backup: Path | None = None
    #: How many of the sample's rows a load would withhold, and what it would ask about those that wait.
    withheld: int = 0
    questions: list[Question] = field(default_factory=list)
    #: Each column that has few values → all of them, with their counts. Any of them could mean "not for the public".
    values: dict[str, dict[str, int]] = field(default_factory=dict)


def summarise(folder: Path, plan: Plan, project: Project, profile: Profile) -> Draft:
    trial = Trial(plan, verdicts_of(folder.parent.parent, project, profile), profile)
    private = [column for column in plan.columns if not column.public]
    own = [column for column in plan.columns if column.public and "from" not in column.options]
    public = {_name(plan, column): trial.sample(column) for column in own}
    return Draft(
        folder=folder,
        rows=profile.rows,
        detected=profile.detected,
        key=[plan.column(term).name for term in plan.key],
        elements={element: _sources(plan, project, trial, element) for element in ELEMENTS},
        defaults=plan.defaults,
        separators={_name(plan, column): column.separators for column in plan.columns if column.separators},
        private=[_name(plan, column) for column in private],
        gaps={element: count for element in project.shapes.required if (count := trial.lacking(element))},
        key_gaps=trial.key_gaps(),
        warnings=profile.warnings,
        public={name: value for name, value in public.items() if value or not plan.standard},
        why_private={_name(plan, column): column.why_private for column in private if column.why_private},
        notes=[*_privacy_notes(plan, trial), *_shape_notes(plan), *_doubts(plan, profile), *_kept_rules(plan)],
        withheld=trial.verdicts.withheld,
        questions=trial.verdicts.questions,
        values={} if plan.standard else _few_values(plan, profile),
    )


def _few_values(plan: Plan, profile: Profile) -> dict[str, dict[str, int]]:
    """A private column is shown only if its values repeat, since they may otherwise be people's own."""
    found = {}
    for column, planned in profile.planned(plan).items():
        repeats = len(column.values) < column.values.total()
        is_named = planned.term in plan.key or "title" in planned.elements
        if 0 < len(column.values) <= MOST_STATES and (planned.public or repeats) and (repeats or not is_named):
            found[full_name(planned)] = dict(column.values.most_common())
    return found


def _name(plan: Plan, column: ColumnPlan) -> str:
    """A standard crosswalk's columns are long selectors, so they go by their terms, which the options take too."""
    if plan.standard:
        return Message("drafts.field", term=column.term, column=shorten(column.name, _SELECTOR_LENGTH))
    return full_name(column)


def _sources(plan: Plan, project: Project, trial: Trial, element: str) -> list[str]:
    columns = plan.columns_for(element)
    if plan.written_for(element):
        origins = map(project.definition.origin_of, project.sources_of(element))
        columns += filter(trial.values, (plan.column(origin.name) for origin in origins))
    if element == "identifier" and not columns:
        columns = list(map(plan.column, plan.key))
    return list(dict.fromkeys(_name(plan, column) for column in columns))


def _test(plan: Plan, rule: Withholding) -> Message:
    values = rule.values if len(rule.values) <= _TESTED else [*rule.values[: _TESTED - 1], "…"]
    test = "unless-empty" if rule.test == "unless" and rule.options.get("empty") else rule.test
    return Message(f"drafts.test-{test}", column=_name(plan, plan.column(rule.term)), values=values)


def _privacy_notes(plan: Plan, trial: Trial) -> Iterator[Message]:
    for rule in plan.withhold:
        yield Message("drafts.withheld", test=_test(plan, rule), count=trial.withheld_by(rule))

    guarded: dict[Message, list[str]] = {}
    for column in plan.columns:
        for table in column.guards if column.public else ():
            guarded.setdefault(_test(plan, Withholding.from_table(table)), []).append(_name(plan, column))
    for test, names in guarded.items():
        yield Message("drafts.guarded", columns=names, test=test)

    for column in (column for column in plan.columns if column.public):
        if column.options.get("area"):
            yield Message("drafts.only-area", column=_name(plan, column))
        if word_lists("roles")["owners"] in (column.options.get("remove") or ""):
            yield Message("drafts.no-donors", column=_name(plan, column))

        is_unchecked = column.options.keys().isdisjoint({"private", "from", "area"}) and column.term not in plan.key
        if is_unchecked and (found := first_personal(trial.values(column))) and not is_innocent(found[0], column.name):
            kind, value = found
            yield Message(
                "drafts.looks-personal", column=_name(plan, column), kind=described(kind), value=shorten(value)
            )


def _shape_notes(plan: Plan) -> Iterator[Message]:
    def name(term: str) -> str:
        return _name(plan, plan.column(term))

    if plan.standard:
        yield Message("drafts.standard", format=STANDARDS[plan.standard].title)
        return

    for table, join in plan.settings.get("tables", {}).items():
        yield Message("drafts.joined", table=table, id=join["id"], on=name(join["on"]))
    if spread := plan.settings.get("spread"):
        terms = {column.term for column in plan.columns}
        yield Message("drafts.spread", columns=[name(term) if term in terms else term for term in spread])
    if parent := plan.settings.get("parent"):
        yield Message("drafts.parent", column=name(parent))
    for column in plan.columns:
        if column.public and (end := column.options.get("end")):
            yield Message("drafts.span", start=_name(plan, column), end=name(end))
        if column.public and (link := column.options.get("link")):
            yield Message(f"drafts.link-{link}", column=_name(plan, column))


def _doubts(plan: Plan, profile: Profile) -> Iterator[Message]:
    key = profile.find(plan.column(plan.key[0])) if len(plan.key) == 1 and not plan.standard else None
    if key and not (best_rank(key, "identifier") or best_rank(key, "key-part")):
        yield Message("drafts.doubtful-key", column=key.name, values=_commonest(key))

    for column in plan.columns:
        for element in column.elements if column.doubt else ():
            values = _commonest(profile.find(column))
            yield Message(
                "drafts.doubtful", element=element, column=_name(plan, column), why=column.doubt, values=values
            )


def _commonest(column: ColumnProfile | None) -> list[str]:
    return [shorten(value, 30) for value, _ in column.values.most_common(_SAMPLES)] if column else []


def _kept_rules(plan: Plan) -> Iterator[Message]:
    running = plan.running_rules()
    if running and not plan.standard:
        yield Message("drafts.kept-rules", files=[rule.file for rule in running])
    if silenced := [rule.file for rule in plan.written if rule.active and rule not in running]:
        yield Message("drafts.silenced-rules", files=silenced)
