"""A thing in an outside authority that may be one of the site's names."""

import re
from typing import NamedTuple

#: Authorities whose page about a thing has another address than the thing's IRI: the page's pattern → the IRI.
_PAGES = {
    r"https?://vocab\.getty\.edu/page/(\w+/\d+)": r"http://vocab.getty.edu/\1",
    r"https?://www\.wikidata\.org/wiki/(Q\d+)": r"http://www.wikidata.org/entity/\1",
}


class Candidate(NamedTuple):
    id: str
    #: What an accepted link points to.
    iri: str
    #: Where a person can look at it.
    url: str
    label: str
    description: str
    score: float
    types: list[str]


def entity_iri(address: str) -> str:
    """Return the IRI of the thing that an authority's page is about. Any other address is returned as it is."""
    for page, iri in _PAGES.items():
        if found := re.fullmatch(page, address):
            return found.expand(iri)
    return address
