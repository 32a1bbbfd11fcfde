"""A small hand-written project with each kind of privacy setting, and ways to see what a site shows of it."""

from duizhao import Progress, Site
from duizhao.site.catalogue import viewing
from support.samples import as_csv, put

HEADER = ["id", "title", "donor", "phone", "anon", "status"]
SETTINGS = """\
key = "id"
catalog = { subject_path = "內容主題:甲:乙", institution_path = "典藏機構與計畫:甲:乙" }

[[withhold]]
field = "status"
is = ["secret"]

[fields.id]

[fields.title]
column = "title"

[fields.donor]
private_if = { field = "anon", is = ["yes"] }

[fields.phone]
private = true

[fields.anon]
column = "anon"

[fields.status]
column = "status"
split = ";"
"""


def rule(project, element, term):
    prefixes = f"PREFIX dc: <http://purl.org/dc/elements/1.1/> PREFIX g: <ns/{project}#>"
    return f"{prefixes} CONSTRUCT {{ ?r dc:{element} ?v }} WHERE {{ ?r g:{term} ?v }}"


class Gifts:
    def __init__(self, site, name="gifts"):
        self.site, self.name, self.folder = site, name, site / "mappings" / name
        self.settings = put(self.folder / "project.toml", SETTINGS)
        terms = "".join(f"<ns/{name}#{term}> a <ns/core#Term> .\n" for term in [*HEADER, "extra"])
        put(site / "ontology" / f"{name}.ttl", terms)
        sources = dict.fromkeys(["identifier", "subject", "publisher", "format", "rights"], "id")
        for element, term in (sources | {"title": "title", "contributor": "donor"}).items():
            put(self.folder / f"{element}.rq", rule(name, element, term))

    def file(self, *rows, header=HEADER, name="gifts.csv"):
        return put(self.site.parent / name, as_csv([header, *rows]))

    def load(self, *rows, header=HEADER, progress=None, **options):
        return Site(self.site, progress=progress).load(self.name, self.file(*rows, header=header), **options)

    def public(self):
        """Key → N-Triples."""
        with viewing(self.site) as catalogue:
            return {item.key: item.document for item in catalogue.published(self.name)}


def gift(key, **cells):
    row = {"id": key, "title": f"Fan {key}", "donor": "Ash", "phone": "none", "anon": "no", "status": "open"}
    return list((row | cells).values())


class Listener(Progress):
    """Keeps the notes, and answers every question the same way."""

    def __init__(self, answer=None):
        self.notes, self.questions, self.answer = [], [], answer

    def note(self, message):
        self.notes.append(message)

    def confirm(self, question, unattended):
        self.questions.append(question)
        return unattended if self.answer is None else self.answer
