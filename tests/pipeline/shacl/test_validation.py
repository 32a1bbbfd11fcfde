"""Shapes, findings, and the agreement of the two ways to validate."""

import random
from contextlib import closing

import pytest
from support.samples import PROJECTS, ROOT, converted, costume, grid, put, write

from duizhao import Progress, ReadOptions
from duizhao.pipeline.batch import process
from duizhao.pipeline.intake.records import Intake
from duizhao.pipeline.shacl import validate
from duizhao.project import Project

HEAD = """
@prefix core: <ns/core#> . @prefix dc: <http://purl.org/dc/elements/1.1/> . @prefix sh: <http://www.w3.org/ns/shacl#> .
"""
#: One use of each constraint that the screen knows.
SCREENED = """
core:Extra sh:targetClass core:Record ;
  sh:property [ sh:path dc:title ; sh:minLength 3 ; sh:maxLength 40 ; sh:maxCount 1 ; sh:nodeKind sh:Literal ] ,
    [ sh:path dc:language ; sh:in ("閩南語" "國語") ; sh:severity sh:Warning ] ,
    [ sh:path dc:type ; sh:hasValue "型式：靜態圖像" ; sh:severity sh:Info ; sh:message "not a picture" ] ,
    [ sh:path dc:date ; sh:pattern "\\\\d{4}" ; sh:minCount 1 ; sh:severity sh:Warning ] ,
    [ sh:path dc:rights ; sh:not [ sh:pattern "<" ] ] ,
    [ sh:path dc:subject ; sh:or ([ sh:minLength 2 ] [ sh:pattern "^.$" ]) ; sh:and ([ sh:maxLength 60 ]) ] ,
    [ sh:path dc:format ; sh:qualifiedValueShape [ sh:pattern "：" ] ; sh:qualifiedMaxCount 1 ;
      sh:severity sh:Warning ] ,
    [ sh:path core:credit ; sh:node [ sh:property [ sh:path core:role ; sh:minCount 1 ] ] ; sh:severity sh:Warning ] ,
    [ sh:path dc:creator ; sh:pattern "^X" ; sh:flags "i" ; sh:datatype <http://www.w3.org/2001/XMLSchema#string> ;
      sh:xone ([ sh:minLength 2 ] [ sh:maxLength 3 ]) ; sh:severity sh:Info ] ,
    [ sh:path dc:description ; sh:minCount 2 ; sh:severity sh:Info ] ,
    [ sh:path dc:source ; sh:minCount 1 ; sh:deactivated true ] ,
    [ sh:path core:credit ; sh:class core:Credit ; sh:nodeKind sh:BlankNodeOrIRI ; sh:severity sh:Info ] .
core:Either sh:targetClass core:Record ; sh:severity sh:Info ;
  sh:or ([ sh:path dc:language ; sh:minCount 1 ] [ sh:path core:image ; sh:minCount 1 ; sh:nodeKind sh:IRI ]) .
core:Parts sh:targetClass core:Credit ; sh:property [ sh:path core:agentName ; sh:maxLength 3 ; sh:severity sh:Info ] .
"""
BEYOND = '''
core:Extra sh:targetClass core:Record ; sh:sparql [ sh:message "the title is short" ; sh:select """
    SELECT $this WHERE { $this <http://purl.org/dc/elements/1.1/title> ?t FILTER (STRLEN(?t) < 20) }""" ] .
'''
DAMAGE = ["", "", "", " ", "無", "x", "\ufffd", "<b>", "２００５", "二行\n文字", "𠀀", "長" * 70, "2005/13/45"]


def records(project, path):
    with closing(Intake(project)) as intake:
        intake.read([path], ReadOptions(), Progress())
        return list(intake.records())


def verdicts(project, batch, screen):
    return [(outcome.fate, outcome.findings) for outcome in process(project, batch, "dc", screen)]


@pytest.mark.parametrize("extra", ["", SCREENED], ids=["bundled", "project shapes"])
@pytest.mark.parametrize("name", PROJECTS)
@pytest.mark.slow
def test_screening_gives_the_findings_of_pyshacl_alone(site, tmp_path, name, extra):
    put(site / "shapes" / name / "extra.ttl", HEAD + extra)
    project, (header, *models), chance = Project.find(name, site), grid(name), random.Random(name)
    rows = [[chance.choice(DAMAGE) if chance.random() < 0.3 else c for c in chance.choice(models)] for _ in range(70)]
    for number, cells in enumerate(rows):
        cells[header.index(project.definition.key[0].column)] = f"key-{number}"
    batch = records(project, write(tmp_path / "in.csv", rows, name))
    assert validate.Validator(project).screen
    screened = verdicts(project, batch, True)
    assert screened == verdicts(project, batch, False)
    assert {"published", "rejected"} <= {fate for fate, _ in screened}


def test_pyshacl_explains_one_record_for_each_way_of_failing(site, tmp_path, monkeypatch):
    put(site / "shapes" / "lanyang" / "none.ttl", "# A project of its own, so that nothing is remembered yet.")
    project, asked, explain = Project.find("lanyang", site), [], validate.Validator._explain
    monkeypatch.setattr(validate.Validator, "_explain", lambda self, some: asked.extend(some) or explain(self, some))
    batch = records(project, write(tmp_path / "in.csv", [costume(f"k{n}", role="") for n in range(200)]))
    assert [findings[0].key for _, findings in verdicts(project, batch, True)] == [f"k{n}" for n in range(200)]
    assert len(asked) == 1


def test_a_shape_beyond_the_screen_is_still_enforced(site, load):
    put(site / "shapes" / "lanyang" / "extra.ttl", HEAD + BEYOND)
    result = load(costume("short"), costume("a-key-that-is-long-enough"))
    assert (result.added, [(f.key, f.cause) for f in result.findings]) == (1, [("short", "the title is short")])


def test_a_finding_names_the_cell_and_good_records_go_on(cli, tmp_path):
    path = write(tmp_path / "costumes.csv", [costume("A"), costume("B", role=""), costume("C")])
    result = cli("convert", "lanyang", path)
    assert (result.status, result.out.count("<oai_dc:dc ")) == (1, 2)
    assert f'{path}, row 3, column "role": empty, so B has no dc:subject, which is required' in result.err


def test_a_blank_value_does_not_fill_a_required_element(site, load):
    rule = 'CONSTRUCT { ?r <http://purl.org/dc/elements/1.1/subject> " " } WHERE { ?r a <ns/core#Record> }'
    put(site / "mappings" / "lanyang" / "subject.rq", rule)
    assert [finding.cause for finding in load(costume("A")).findings] == ["dc:subject is blank, but it is required"]


@pytest.mark.parametrize(
    "shape",
    [
        "sh:targetObjectsOf dc:subject ; sh:maxLength 3",
        'sh:targetObjectsOf core:image ; sh:pattern "fine"',
        "sh:targetObjectsOf core:credit ; sh:property [ sh:path core:agentName ; sh:maxLength 3 ]",
        'sh:targetNode "long #1" ; sh:maxLength 3',
    ],
)
def test_a_result_about_a_value_reaches_the_records_that_hold_it(site, tmp_path, shape):
    put(site / "shapes" / "lanyang" / "extra.ttl", f"{HEAD}core:Extra {shape} .")
    bad = {"role": "long #1", "creator": "long #1", "影像網址": "http://example.org/a#b"}
    rows = [costume("A", bad), costume("B", {"影像網址": "http://example.org/fine"}), costume("C", bad)]
    project = Project.find("lanyang", site)
    outcomes = process(project, records(project, write(tmp_path / "in.csv", rows)), "dc")
    assert [outcome.fate for outcome in outcomes] == ["rejected", "published", "rejected"]
    assert all(finding.columns for finding in outcomes[0].findings)


@pytest.mark.parametrize(
    "constraint",
    [
        'sh:path dc:identifier ; sh:pattern "^[0-9]{1, 4}$"',
        'sh:path core:earliestYear ; sh:not [ sh:in ("02010"^^<http://www.w3.org/2001/XMLSchema#integer>) ]',
        'sh:path dc:coverage ; sh:pattern "Z$"',
    ],
)
def test_no_batch_size_changes_a_verdict(site, tmp_path, constraint):
    put(
        site / "shapes" / "lanyang" / "extra.ttl",
        f"{HEAD}core:E sh:targetClass core:Record ; sh:property [ {constraint} ] .",
    )
    rule = """CONSTRUCT { ?r <http://purl.org/dc/elements/1.1/coverage> ?v } WHERE { ?r <ns/lanyang#spatial> ?t
        BIND (STRDT(?t, <http://www.w3.org/2001/XMLSchema#dateTime>) AS ?v) }"""
    put(site / "mappings" / "lanyang" / "coverage.rq", rule)
    project = Project.find("lanyang", site)
    rows = [costume("12", spatial="2010-01-01T00:00:00Z"), costume("x", {"數位化日期": "2011", "spatial": ""})]
    batch = records(project, write(tmp_path / "in.csv", rows))
    assert verdicts(project, batch, True) == verdicts(project, batch, False)
    assert verdicts(project, batch, True)[0][0] == "rejected"


@pytest.mark.parametrize("shape", ["core:subjectRequired", "core:RequiredElements"])
def test_a_deactivated_shape_demands_no_column(site, tmp_path, shape):
    put(site / "shapes" / "lanyang" / "off.ttl", f"{HEAD}{shape} sh:deactivated true .")
    without_role = [cells[:7] + cells[8:] for cells in grid("lanyang")]
    assert converted("lanyang", write(tmp_path / "in.csv", without_role, ""), site)[1].published == 2


@pytest.mark.parametrize("name", PROJECTS)
def test_no_bundled_archive_needs_pyshacl_for_every_record(tmp_path, monkeypatch, name):
    project, (header, model, *_), asked = Project.find(name), grid(name), []
    explain, key = validate.Validator._explain, header.index(project.definition.key[0].column)
    monkeypatch.setattr(validate.Validator, "_explain", lambda self, some: asked.extend(some) or explain(self, some))
    rows = [[*model[:key], f"key-{number}", *model[key + 1 :]] for number in range(20)]
    assert len(verdicts(project, records(project, write(tmp_path / "in.csv", rows, name)), True)) == 20
    assert len(asked) <= 1


@pytest.mark.parametrize("extra", [BEYOND, "core:E sh:targetClass core:Record ; sh:node core:E ."])
def test_shapes_beyond_the_screen_are_left_to_pyshacl(site, extra):
    put(site / "shapes" / "lanyang" / "extra.ttl", HEAD + extra)
    assert validate.Validator(Project.find("lanyang", site)).screen is None


def test_a_misspelt_term_is_named_with_its_line(site):
    put(site / "shapes" / "lanyang" / "extra.ttl", HEAD + "core:E sh:path dc:date ;\n sh:minCuont 1 ; sh:in () .")
    (warning,) = Project.find("lanyang", site).shapes.unknown_terms()
    assert "extra.ttl, line 4: SHACL has no term sh:minCuont" in warning
    assert '"minCount"' in warning


@pytest.mark.parametrize("command", ["load", "convert", "test"])
def test_a_misspelt_term_is_reported_by_the_commands(cli, site, command):
    shape = "[] a sh:NodeShape ; sh:targetClass <ns/core#Record> ; sh:property [ sh:path <x> ; sh:minCuont 1 ] ."
    put(site / "shapes/lanyang.ttl", f"@prefix sh: <http://www.w3.org/ns/shacl#> .\n{shape}")
    said = cli(command, "lanyang", *([] if command == "test" else [ROOT / "mappings/lanyang/examples/records.csv"]))
    assert (
        'line 2: SHACL has no term sh:minCuont, so it checks nothing. Did you mean "minCount"?' in said.out + said.err
    )
