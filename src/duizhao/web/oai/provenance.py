"""Where a harvested record came from, in OAI-PMH's provenance container."""

from __future__ import annotations

import re
from urllib.parse import urlsplit

from duizhao.formats.dc_xml import attribute, tags
from duizhao.rdf.iris import web_link
from duizhao.values.origins import Origin
from duizhao.values.text import clean

_DATE = re.compile(r"\d{4}-\d\d-\d\d(T\d\d:\d\d:\d\dZ)?", re.ASCII)


def origin_description(origin: Origin | None) -> str:
    """With those of earlier harvests inside it. Empty if a part that the schema requires is unknown."""
    if origin is None or not (_DATE.fullmatch(origin.datestamp) and _DATE.fullmatch(origin.harvest_date)):
        return ""

    address = web_link(origin.base_url)
    if not address:
        return ""

    # `web_link` has dropped any password, and a query may hold a key to the repository.
    facts = tags(
        baseURL=urlsplit(address)._replace(query="", fragment="").geturl(),
        identifier=clean(origin.identifier),
        datestamp=origin.datestamp,
        metadataNamespace=clean(origin.namespace),
    )
    return (
        f'<originDescription harvestDate={attribute(origin.harvest_date)} altered="{str(origin.altered).lower()}">'
        f"{facts}{origin_description(origin.earlier)}</originDescription>"
    )
