"""The questions that keep records waiting, and the curator's answers."""

from __future__ import annotations

from flask import Blueprint, abort, request
from flask.typing import ResponseReturnValue

from duizhao.api.reviewing import Question
from duizhao.desk.access import Who, open_to
from duizhao.desk.context import desk, stamp_of
from duizhao.desk.jobs import Job
from duizhao.desk.pages.layout import change, go, loaded_bench
from duizhao.desk.publish import outcome
from duizhao.desk.rendering import page
from duizhao.desk.tables import paged
from duizhao.messages import Message

blueprint = Blueprint("questions", __name__, url_prefix="/p/<name>")


@blueprint.app_template_filter()
def question_stamp(question: Question) -> str:
    """Return a text that stands for all that an answer to a question would cover."""
    return stamp_of(question.id, sorted(question.covers), sorted(question.keys))


@blueprint.get("/questions")
@open_to(Who.CURATOR)
def show(name: str) -> str:
    return page("questions.html", bench=loaded_bench(name), questions=paged(desk().api.review(name), 20))


@blueprint.post("/questions")
@open_to(Who.CURATOR)
def answer(name: str) -> ResponseReturnValue:
    """Take the answer to one question, if it still covers just the records that the curator was told of."""
    loaded_bench(name)
    said, stamp = request.form["answer"], request.form["stamp"]
    if said not in ("yes", "no", "unrelated"):
        abort(400)

    def work(job: Job[str]) -> str:
        def asked() -> list[Question]:
            return [question for question in job.site.review(name) if question_stamp(question) == stamp]

        job.only_if(lambda: bool(asked()))
        (question,) = asked()
        if said == "unrelated":
            result = job.site.answer(name, governs={question.column: False})
        else:
            result = job.site.answer(name, {question.id: said == "yes"})
        return Message("desk.answered", outcome=outcome(result, whole=False))

    change(Message("desk.answering"), work)
    return go(".show", name=name)
