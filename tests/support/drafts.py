"""Drafting a project from a file, and seeing what it publishes."""

import io

import duizhao
from duizhao import Choices, ReadOptions, Site
from duizhao.draft import profile_files, propose
from duizhao.model import Progress
from duizhao.pipeline.batch import process
from duizhao.pipeline.intake.records import Intake
from duizhao.project import Project
from support.samples import ROOT, write

CASES = ROOT / "tests" / "cases"
DEFAULTS = dict.fromkeys(["subject", "publisher", "format", "rights"], "-")
DEFAULT_FLAGS = [word for element in DEFAULTS for word in ("--default", f"{element}=-")]


def table(folder, text, name="in.csv"):
    """A CSV file of these lines, in which ¦ parts the cells."""
    return write(folder / name, [line.strip().split("¦") for line in text.strip().splitlines()], None)


def proposed(*files, **choices):
    return propose("p", profile_files(files, ReadOptions()), Choices(**choices))


def feeds(plan):
    """Element → the names of its columns."""
    elements = {element for column in plan.columns for element in column.elements}
    return {element: [column.name for column in plan.columns_for(element)] for element in elements}


def drafted(site, *files, default=DEFAULTS, **choices):
    """Draft the project p. Returns each key's Dublin Core, less the defaults, or else its status."""
    Site(site).new("p", files, Choices(default=default, **choices))
    return judged(site, *files)


def judged(site, *files):
    project = Project.find("p", site)
    intake = Intake(project)
    intake.read(files, ReadOptions(), Progress())
    outcomes = process(project, list(intake.records()), "dc")
    intake.close()
    return {o.record.key: _without_defaults(o.dc) if o.fate == "published" else o.fate for o in outcomes}


def _without_defaults(dc):
    return {element: values for element, values in dc.items() if values != ["-"]}


def rdf(site, *files):
    """Everything that p would publish of these files, as N-Triples."""
    out = io.BytesIO()
    duizhao.convert("p", files, out, "ntriples", site=site)
    return out.getvalue().decode()
