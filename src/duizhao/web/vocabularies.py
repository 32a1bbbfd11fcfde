"""The vocabularies, so that every term resolves."""

from functools import lru_cache

from flask import Blueprint, Response, abort

from duizhao.messages import Message
from duizhao.project import Project
from duizhao.project.files import File, project_names
from duizhao.project.vocabulary import Vocabulary
from duizhao.rdf.iris import RDFS, namespace
from duizhao.web.context import catalogue
from duizhao.web.rendering import page
from duizhao.web.responses import RDF_AND_HTML, choose, send_rdf

blueprint = Blueprint("vocabularies", __name__)


@lru_cache(maxsize=32)
def _parsed(base: str, file: File) -> Vocabulary:
    return Vocabulary(base, file)


@blueprint.get("/ns/<name>")
@blueprint.get(f"/ns/<name>.<any({','.join(RDF_AND_HTML)}):extension>")
def vocabulary(name: str, extension: str = "") -> Response:
    state, bundled = catalogue().state, project_names(None)
    # A bundled vocabulary resolves before its project is loaded; a site's own draft does not.
    owner = next(iter(state.projects), bundled[0]) if name == "core" else name
    if owner not in state.projects and owner not in bundled:
        abort(404, Message("records.no-vocabulary"))
    project = state.projects.get(owner) or Project.find(owner, None, state.base)
    terms = _parsed(state.base, next(file for file in project.files if file.name == f"ontology/{name}.ttl"))
    extension = extension or choose(RDF_AND_HTML)
    if extension != "html":
        return send_rdf("".join(f"{line}\n" for line in terms.lines), extension, project.prefixes)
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
