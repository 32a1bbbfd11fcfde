"""The vocabularies, so that every term resolves."""

from functools import lru_cache

from flask import Blueprint, Response, abort

from duizhao.messages import Message
from duizhao.project import Project
from duizhao.project.files import File, project_names
from duizhao.project.vocabulary import Vocabulary
from duizhao.rdf.iris import RDFS, namespace
from duizhao.site.catalogue import State
from duizhao.web.context import catalogue
from duizhao.web.rendering import page
from duizhao.web.responses import RDF_AND_HTML, choose, former_iris, send_rdf

blueprint = Blueprint("vocabularies", __name__)


@lru_cache(maxsize=32)
def _parsed(base: str, file: File) -> Vocabulary:
    return Vocabulary(base, file)


@blueprint.get("/ns/<name>")
@blueprint.get(f"/ns/<name>.<any({','.join(RDF_AND_HTML)}):extension>")
def vocabulary(name: str, extension: str = "") -> Response:
    state = catalogue().state
    project = _project_with(state, name)
    terms = _parsed(state.base, next(file for file in project.files if file.name == f"ontology/{name}.ttl"))

    extension = extension or choose(RDF_AND_HTML)
    if extension != "html":
        subjects = dict.fromkeys(line[1:].partition(">")[0] for line in terms.lines)
        document = "".join(f"{line}\n" for line in terms.lines) + former_iris(*subjects)
        return send_rdf(document, extension, project.prefixes)

    prefix = "core" if name == "core" else project.definition.prefix
    return page(
        "vocabulary.html",
        name=name,
        prefix=prefix,
        space=namespace(state.base, name),
        vocabulary=terms,
        project=project,
        comment=f"{RDFS}comment",
    )


def _project_with(state: State, vocabulary: str) -> Project:
    """A bundled vocabulary resolves before its project is loaded; a site's own draft does not."""
    known = [*state.projects, *project_names(None)]
    name = known[0] if vocabulary == "core" else vocabulary
    if name not in known:
        abort(404, Message("records.no-vocabulary"))
    return state.projects.get(name) or Project.find(name, None, state.base)
