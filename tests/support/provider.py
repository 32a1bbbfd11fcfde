"""An OAI-PMH repository on loopback, which can be made to misbehave."""

import json
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import NamedTuple
from urllib.parse import parse_qsl, urlsplit

from duizhao.site.catalogue import viewing

ALL = [f"Kite {number}" for number in range(1, 6)]
RECORD = """<record><header><identifier>oai:x:{id}</identifier><datestamp>{stamp}</datestamp></header><metadata>
<dc xmlns="http://www.openarchives.org/OAI/2.0/oai_dc/" xmlns:d="http://purl.org/dc/elements/1.1/"><d:title>{title}</d:title>
<d:subject>Toys</d:subject><d:publisher>Museum</d:publisher><d:format>paper</d:format><d:rights>CC0</d:rights>
<d:identifier>ACC-{id}</d:identifier></dc></metadata></record>"""
DELETION = """<record><header status="deleted"><identifier>oai:x:{id}</identifier><datestamp>{stamp}</datestamp>
</header></record>"""


class Answer(NamedTuple):
    body: str | bytes = ""
    status: int = 200
    headers: tuple = ()


class Provider:
    """Five records, two to a page. `faults` maps a page's number to what its next requests get in its place.

    A fault is an Answer, or a function from the right body to one.
    """

    def __init__(self):
        self.url, self.now, self.granularity = "", "2020-02-01T10:00:00Z", "YYYY-MM-DDThh:mm:ssZ"
        #: Id → its title (None once deleted) and its datestamp.
        self.records = {str(number): (f"Kite {number}", "2020-01-01T00:00:00Z") for number in range(1, 6)}
        self.faults, self.asked, self.states_size, self.template = {}, [], True, RECORD

    def change(self, key, title):
        self.records[key] = title, self.now

    def response(self, content):
        return (
            '<?xml version="1.0" encoding="UTF-8"?><OAI-PMH xmlns="http://www.openarchives.org/OAI/2.0/">'
            f"<responseDate>{self.now}</responseDate><request>{self.url}</request>{content}</OAI-PMH>"
        )

    def error(self, code):
        return Answer(self.response(f'<error code="{code}">no</error>'))

    def answer(self, arguments):
        if arguments["verb"] == "Identify":
            about = f"<repositoryName>Kite Museum</repositoryName><granularity>{self.granularity}</granularity>"
            return Answer(self.response(f"<Identify>{about}</Identify>"))
        if arguments["verb"] == "ListMetadataFormats":
            formats = "<metadataFormat><metadataPrefix>oai_dc</metadataPrefix></metadataFormat>"
            return Answer(self.response(f"<ListMetadataFormats>{formats}</ListMetadataFormats>"))

        self.asked.append(arguments)
        if arguments.get("metadataPrefix", "oai_dc") != "oai_dc":
            return self.error("cannotDisseminateFormat")
        page, since = arguments.get("resumptionToken", f"1|{arguments.get('from', '')}").split("|")[:2]
        right = self._page(int(page), since)
        fault = self.faults[int(page)].pop(0) if self.faults.get(int(page)) else right
        return fault(right.body) if callable(fault) else fault

    def _page(self, page, since):
        listed = [
            (DELETION if title is None else self.template).format(id=key, title=title, stamp=stamp)
            for key, (title, stamp) in self.records.items()
            if stamp >= since
        ]
        if not listed:
            return self.error("noRecordsMatch")

        token = f"{page + 1}|{since}" if 2 * page < len(listed) else ""
        size = f' completeListSize="{len(listed)}"' if self.states_size else ""
        records = "".join(listed[2 * page - 2 : 2 * page])
        content = f"<ListRecords>{records}<resumptionToken{size}>{token}</resumptionToken></ListRecords>"
        return Answer(self.response(content))


@contextmanager
def providing():
    provider = Provider()

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            body, status, headers = provider.answer(dict(parse_qsl(urlsplit(self.path).query)))
            body = body.encode() if isinstance(body, str) else body
            self.send_response(status)
            for name, value in {"Content-Length": str(len(body)), **dict(headers)}.items():
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write(body)

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        provider.url = f"http://127.0.0.1:{server.server_port}/oai"
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield provider
        finally:
            server.shutdown()


def titles(site, project="dublincore"):
    """The titles of the records that a site publishes."""
    if not (site / "site.toml").exists():
        return []
    with viewing(site) as catalogue:
        return sorted(json.loads(item.dc_json)["title"][0] for item in catalogue.published(project))
