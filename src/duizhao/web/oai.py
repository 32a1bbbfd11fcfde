"""OAI-PMH 2.0."""

from __future__ import annotations

import gzip
import re
import time
from urllib.parse import unquote

from flask import Blueprint, Response, render_template, request

from duizhao.formats import dc_xml, rdf
from duizhao.formats.dc_xml import XSI, attribute, escape
from duizhao.ledger.connection import commit_gate
from duizhao.rdf import names
from duizhao.rdf.iris import key_of, page_url, record_iri, segment
from duizhao.site.catalogue import Catalogue, Item, timestamp
from duizhao.site.export import links_of
from duizhao.site.settings import Settings
from duizhao.values.text import FORBIDDEN
from duizhao.web import oai_request
from duizhao.web.context import catalogue, runtime
from duizhao.web.oai_request import OaiError
from duizhao.web.responses import send

blueprint = Blueprint("oai", __name__)
_OAI = "http://www.openarchives.org/OAI/2.0/"
_URI = re.compile(r"[A-Za-z][A-Za-z0-9]*:(?!//)(?:[\w.!~*'();/?:@&=+$,-]|%[0-9A-Fa-f]{2})+", re.ASCII)


def _tag(name: str, text: str) -> str:
    return f"<{name}>{escape(text)}</{name}>"


def _rdf_namespace(base: str) -> str:
    return f"{base}oai/rdf/"


class Provider:
    def __init__(self, view: Catalogue, settings: Settings) -> None:
        self.view, self.state, self.settings = view, view.state, settings
        self._scheme = f"oai:{settings.repository_id}:"
        #: Prefix → schema and namespace.
        self.formats = {
            "oai_dc": (dc_xml.SCHEMA, dc_xml.NAMESPACE),
            "oai_rdf": (f"{self.state.base}oai/rdf.xsd", _rdf_namespace(self.state.base)),
        }

    def answer(self, arguments: dict[str, str], now: float) -> str:
        verb = arguments["verb"]
        if verb == "Identify":
            return self._identify(now)
        if verb == "ListSets":
            return self._sets(arguments)
        if verb == "GetRecord":
            return self._record(self._item(arguments["identifier"]), self._prefix(arguments["metadataPrefix"]))
        if verb != "ListMetadataFormats":
            return self._list(arguments)
        if "identifier" in arguments:
            self._item(arguments["identifier"])
        return "".join(
            f"<metadataFormat>{_tag('metadataPrefix', prefix)}{_tag('schema', schema)}"
            f"{_tag('metadataNamespace', space)}</metadataFormat>\n"
            for prefix, (schema, space) in self.formats.items()
        )

    def _identify(self, now: float) -> str:
        facts = {
            "repositoryName": self.settings.name,
            "baseURL": f"{self.state.base}oai",
            "protocolVersion": "2.0",
            "adminEmail": self.settings.admin_email,
            "earliestDatestamp": timestamp(min(self.state.stamps.values(), default=now)),
            "deletedRecord": "persistent",
            "granularity": "YYYY-MM-DDThh:mm:ssZ",
            "compression": "gzip",
        }
        first = self.view.by_ids([1]) if self.view.last_id() else []
        sample = self._identifier(first[0]) if first else f"{self._scheme}project/key"
        scheme = {
            "scheme": "oai",
            "repositoryIdentifier": self.settings.repository_id,
            "delimiter": ":",
            "sampleIdentifier": sample,
        }
        return (
            "".join(f"{_tag(*fact)}\n" for fact in facts.items())
            + f'<description><oai-identifier xmlns="{_OAI}oai-identifier"'
            + f' xsi:schemaLocation="{_OAI}oai-identifier {_OAI}oai-identifier.xsd">'
            + "".join(_tag(*fact) for fact in scheme.items())
            + "</oai-identifier></description>\n"
        )

    def _sets(self, arguments: dict[str, str]) -> str:
        if "resumptionToken" in arguments:
            raise OaiError("badResumptionToken", "The list of sets always fits one response.")
        if not self.state.projects:
            raise OaiError("noSetHierarchy", "No project is loaded yet.")
        return "".join(
            f"<set>{_tag('setSpec', name)}{_tag('setName', p.definition.title)}</set>\n"
            for name, p in self.state.projects.items()
        )

    def _list(self, arguments: dict[str, str]) -> str:
        at, size = oai_request.cursor(arguments), self.settings.oai_page_size
        if "resumptionToken" in arguments and at.prefix not in self.formats:
            raise OaiError("badResumptionToken", "The token names an unknown format.")
        self._prefix(at.prefix)
        if at.set and not self.state.projects:
            raise OaiError("noSetHierarchy", "No project is loaded yet.")
        headers = at.verb == "ListIdentifiers"
        # One more than a page shows whether another follows, so no empty page is ever promised.
        items = self.view.harvest(at.set, (at.start, at.end), at.after, size + 1, headers)
        if not items:
            raise OaiError("noRecordsMatch", "No record matches these arguments.")
        body = "".join([self._header(item) if headers else self._record(item, at.prefix) for item in items[:size]])
        if not at.sent and len(items) < size:
            return body
        token, total = "", at.sent + len(items)
        if len(items) > size:
            total = max(total, at.size or self.view.harvest_size(at.set, (at.start, at.end)))
            token = at._replace(after=items[size - 1].id, sent=at.sent + size, size=total).token()
        return f'{body}<resumptionToken completeListSize="{total}" cursor="{at.sent}">{token}</resumptionToken>\n'

    def _prefix(self, prefix: str) -> str:
        if prefix not in self.formats:
            raise OaiError("cannotDisseminateFormat", f"The formats are {' and '.join(self.formats)}.")
        return prefix

    def _identifier(self, item: Item) -> str:
        return f"{self._scheme}{item.project}/{segment(item.key)}"

    def _item(self, identifier: str) -> Item:
        project, _, key = identifier.removeprefix(self._scheme).partition("/")
        item = self.view.item(project, key_of(unquote(key))) if identifier.startswith(self._scheme) else None
        if item is None:
            raise OaiError("idDoesNotExist", "No record has this identifier.")
        return item

    def _header(self, item: Item) -> str:
        status = "" if item.live else ' status="deleted"'
        return (
            f"<header{status}><identifier>{self._identifier(item)}</identifier>"
            f"<datestamp>{timestamp(item.stamp)}</datestamp><setSpec>{item.project}</setSpec></header>\n"
        )

    def _record(self, item: Item, prefix: str) -> str:
        if not item.live:
            return f"<record>{self._header(item)}</record>\n"
        metadata = dc_xml.element(item.dc, self.state.repeated).decode() if prefix == "oai_dc" else self._rdf(item)
        return f"<record>{self._header(item)}<metadata>{metadata}</metadata></record>\n"

    def _rdf(self, item: Item) -> str:
        base, project, document = self.state.base, self.state.projects[item.project], item.document
        schema, space = self.formats["oai_rdf"]
        page, image = links_of(project, document)
        links = {
            "iri": record_iri(base, item.project, item.key),
            "page": page or page_url(base, item.project, item.key),
            "image": image,
        }
        return (
            f"<resource xmlns={attribute(space)} xmlns:xsi={attribute(XSI)}"
            f" xsi:schemaLocation={attribute(f'{space} {schema}')}>"
            + "".join(_tag(name, url) for name, url in links.items() if url)
            + f"{rdf.rdf_xml(names.with_labels(base, document.encode()), project.prefixes)}</resource>"
        )


@blueprint.route("/oai", methods=["GET", "POST"], strict_slashes=False)
def oai() -> Response:
    site, given = runtime(), request.args.copy()
    given.update(request.form)
    with commit_gate(site.site):
        now, view = time.time(), catalogue()
    arguments: dict[str, str] = {}
    try:
        arguments = oai_request.checked(given)
        body = f"<{arguments['verb']}>\n{Provider(view, site.settings).answer(arguments, now)}</{arguments['verb']}>"
    except OaiError as error:
        body = f'<error code="{error.code}">{escape(FORBIDDEN.sub("", str(error)))}</error>'
        arguments = {} if error.code == "badArgument" else arguments
    # An identifier that is not a URI cannot be echoed in a valid response.
    echo = "".join(
        f" {k}={attribute(FORBIDDEN.sub('', v))}"
        for k, v in arguments.items()
        if k != "identifier" or _URI.fullmatch(v)
    )
    data = (
        f'{dc_xml.DECLARATION}<OAI-PMH xmlns="{_OAI}" xmlns:xsi="{XSI}"'
        f' xsi:schemaLocation="{_OAI} {_OAI}OAI-PMH.xsd">\n'
        f"<responseDate>{timestamp(now)}</responseDate>\n"
        f"<request{echo}>{escape(view.state.base)}oai</request>\n{body}\n</OAI-PMH>\n"
    ).encode()
    headers = {"Vary": "Accept-Encoding", "Cache-Control": "no-cache"}
    if request.accept_encodings["gzip"] > 0:
        data, headers["Content-Encoding"] = gzip.compress(data, 1), "gzip"
    return Response(data, headers=headers, content_type="text/xml; charset=utf-8")


@blueprint.get("/oai/rdf.xsd")
@blueprint.get("/oai/rdf/")
def schema() -> Response:
    return send(render_template("oai_rdf.xml", namespace=_rdf_namespace(catalogue().state.base)), "application/xml")
