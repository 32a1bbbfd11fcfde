"""OAI-PMH 2.0."""

from __future__ import annotations

import gzip
import re
import time
from urllib.parse import unquote, urljoin

from flask import Blueprint, Response, request

from duizhao.formats import dc_xml
from duizhao.formats.dc_xml import XSI, attribute, escape, tag, tags
from duizhao.formats.registry import OAI_FORMATS, Oai
from duizhao.ledger import harvests
from duizhao.ledger.connection import commit_gate
from duizhao.rdf.iris import key_of, segment
from duizhao.site.catalogue import Catalogue, Item, timestamp
from duizhao.site.export import public_record
from duizhao.site.settings import Settings
from duizhao.values.text import FORBIDDEN
from duizhao.web.context import catalogue, runtime
from duizhao.web.oai import arguments as oai_request
from duizhao.web.oai.arguments import Cursor, OaiError
from duizhao.web.oai.formats import origin_description

blueprint = Blueprint("oai", __name__)
_OAI = "http://www.openarchives.org/OAI/2.0/"
_URI = re.compile(r"[A-Za-z][A-Za-z0-9]*:(?!//)(?:[\w.!~*'();/?:@&=+$,-]|%[0-9A-Fa-f]{2})+", re.ASCII)


class Provider:
    def __init__(self, view: Catalogue, settings: Settings) -> None:
        self.view, self.state, self.settings = view, view.state, settings
        self._scheme = f"oai:{settings.repository_id}:"

    def answer(self, arguments: dict[str, str], now: float) -> str:
        """Return what stands inside the verb's element."""
        match arguments["verb"]:
            case "Identify":
                return self._identify(now)
            case "ListMetadataFormats":
                return self._list_formats(arguments)
            case "ListSets":
                return self._list_sets(arguments)
            case "GetRecord":
                item = self._item(arguments["identifier"])
                return self._records([item], self._format(arguments["metadataPrefix"]))
            case _:
                return self._list(arguments)

    def _identify(self, now: float) -> str:
        facts = tags(
            "\n",
            repositoryName=self.settings.name,
            baseURL=f"{self.state.base}oai",
            protocolVersion="2.0",
            adminEmail=self.settings.admin_email,
            earliestDatestamp=timestamp(min(self.state.stamps.values(), default=now)),
            deletedRecord="persistent",
            granularity="YYYY-MM-DDThh:mm:ssZ",
            compression="gzip",
        )

        first = self.view.by_ids([1]) if self.view.last_id() else []
        sample = self._identifier(first[0]) if first else f"{self._scheme}project/key"
        scheme = tags(
            scheme="oai", repositoryIdentifier=self.settings.repository_id, delimiter=":", sampleIdentifier=sample
        )
        return f"{facts}<description>{_container('oai-identifier', scheme)}</description>\n"

    def _list_formats(self, arguments: dict[str, str]) -> str:
        if "identifier" in arguments:
            self._item(arguments["identifier"])

        base = self.state.base
        facts = [
            tags(
                metadataPrefix=prefix,
                schema=urljoin(base, form.schema),
                metadataNamespace=urljoin(base, form.namespace),
            )
            for prefix, form in OAI_FORMATS.items()
        ]
        return "".join(f"<metadataFormat>{fact}</metadataFormat>\n" for fact in facts)

    def _list_sets(self, arguments: dict[str, str]) -> str:
        if "resumptionToken" in arguments:
            raise OaiError("badResumptionToken", "The list of sets always fits one response.")
        if not self.state.projects:
            raise OaiError("noSetHierarchy", "No project is loaded yet.")

        return "".join(
            f"<set>{tags(setSpec=name, setName=project.definition.title)}</set>\n"
            for name, project in self.state.projects.items()
        )

    def _list(self, arguments: dict[str, str]) -> str:
        at, size = oai_request.cursor(arguments), self.settings.oai_page_size
        if "resumptionToken" in arguments and at.prefix not in OAI_FORMATS:
            raise OaiError("badResumptionToken", "The token names an unknown format.")
        form = self._format(at.prefix)
        if at.set and not self.view.last_id():  # a removed project still has its tombstones
            raise OaiError("noSetHierarchy", "No project is loaded yet.")

        # One more than a page shows whether another follows, so no empty page is ever promised.
        only_headers = at.verb == "ListIdentifiers"
        items = self.view.harvest(at.set, (at.start, at.end), at.after, size + 1, only_headers)
        if not items:
            raise OaiError("noRecordsMatch", "No record matches these arguments.")

        page = items[:size]
        body = "".join(map(self._header, page)) if only_headers else self._records(page, form)
        if not at.sent and len(items) < size:
            return body
        return body + self._resumption(at, page, more=len(items) > size)

    def _resumption(self, at: Cursor, page: list[Item], more: bool) -> str:
        """Return the token of the next page, or the empty token that ends a list."""
        sent = at.sent + len(page)
        token, total = "", sent
        if more:
            total = max(sent + 1, at.size or self.view.harvest_size(at.set, (at.start, at.end)))
            token = at._replace(after=page[-1].id, sent=sent, size=total).token()
        return f'<resumptionToken completeListSize="{total}" cursor="{at.sent}">{token}</resumptionToken>\n'

    def _format(self, prefix: str) -> Oai:
        if prefix not in OAI_FORMATS:
            raise OaiError("cannotDisseminateFormat", f"The formats are {' and '.join(OAI_FORMATS)}.")
        return OAI_FORMATS[prefix]

    def _identifier(self, item: Item) -> str:
        return f"{self._scheme}{item.project}/{segment(item.key)}"

    def _item(self, identifier: str) -> Item:
        """We escape more of a key than the oai-identifier guideline does. Either spelling finds the record."""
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

    def _records(self, items: list[Item], form: Oai) -> str:
        records, provenance = [], self._provenance(items)
        for item in items:
            written = form.write(public_record(self.state, item, self.settings.former_urls)) if item.live else ""
            metadata = written and f"<metadata>{written}</metadata>"
            records.append(f"<record>{self._header(item)}{metadata}{provenance.get(item.id, '')}</record>\n")
        return "".join(records)

    def _provenance(self, items: list[Item]) -> dict[int, str]:
        """Return, by id, the `about` element of each record that was harvested from elsewhere."""
        found = {}
        for project in {item.project for item in items}:
            ids = {item.key: item.id for item in items if item.live and item.project == project}
            for key, origin in harvests.origins(self.view.db, project, ids).items():
                if description := origin_description(origin):
                    found[ids[key]] = f"<about>{_container('provenance', description)}</about>"
        return found


def _container(name: str, content: str) -> str:
    """Return the root element of one of the protocol's companion schemas."""
    return f'<{name} xmlns="{_OAI}{name}" xsi:schemaLocation="{_OAI}{name} {_OAI}{name}.xsd">{content}</{name}>'


@blueprint.route("/oai", methods=["GET", "POST"], strict_slashes=False)
def oai() -> Response:
    site, given = runtime(), request.args.copy()
    given.update(request.form)
    with commit_gate(site.site):
        now, view = time.time(), catalogue()

    arguments: dict[str, str] = {}
    try:
        arguments = oai_request.checked(given)
        verb = arguments["verb"]
        body = f"<{verb}>\n{Provider(view, site.settings).answer(arguments, now)}</{verb}>"
    except OaiError as error:
        body = f'<error code="{error.code}">{escape(FORBIDDEN.sub("", str(error)))}</error>'
        if error.code == "badArgument":
            arguments = {}

    data = (
        f'{dc_xml.DECLARATION}<OAI-PMH xmlns="{_OAI}" xmlns:xsi="{XSI}"'
        f' xsi:schemaLocation="{_OAI} {_OAI}OAI-PMH.xsd">\n'
        f"{tag('responseDate', timestamp(now))}\n"
        f"<request{_echo(arguments)}>{escape(view.state.base)}oai</request>\n{body}\n</OAI-PMH>\n"
    ).encode()

    headers = {"Vary": "Accept-Encoding", "Cache-Control": "no-cache"}
    if request.accept_encodings["gzip"] > 0:
        data, headers["Content-Encoding"] = gzip.compress(data, 1), "gzip"
    return Response(data, headers=headers, content_type="text/xml; charset=utf-8")


def _echo(arguments: dict[str, str]) -> str:
    """Return the request's arguments as attributes.

    An identifier that is not a URI cannot stand in a valid response.
    """
    return "".join(
        f" {name}={attribute(FORBIDDEN.sub('', value))}"
        for name, value in arguments.items()
        if name != "identifier" or _URI.fullmatch(value)
    )
