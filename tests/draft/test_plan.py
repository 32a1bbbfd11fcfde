"""The plan that the desk edits: to files and back."""

import json
import tomllib

import pytest
from support.drafts import DEFAULTS, judged, table
from support.samples import PROJECTS, ROOT, edit, put

from duizhao import Choices, DuizhaoError, ReadOptions
from duizhao.draft import Plan, compile_plan, extend, profile_files, propose, read_plan, save_plan
from duizhao.draft.files.rendering import render
from duizhao.messages import CHINESE, worded
from duizhao.project import Project

LANTERNS = ROOT / "docs/curators/lanterns.csv"


@pytest.fixture
def plan(site):
    profile = profile_files([LANTERNS], ReadOptions())
    plan = propose("p", profile, Choices(default=DEFAULTS))
    save_plan(site, plan, profile)
    return plan


def test_a_plan_survives_json(plan):
    again = Plan.from_dict(json.loads(json.dumps(plan.to_dict())))
    assert again == plan
    assert worded(again.column("庫房位置").why_private, CHINESE) == "從欄位名稱看來是存放位置"


def test_edits_are_saved_and_read_back(site, plan):
    plan.column("製作日期").label = "製作日期："
    plan.column("類型").replacements = {"實體物件": "燈籠"}
    plan.column("說明").elements = ["subject"]
    plan.column("說明").separators = ["，"]
    plan.column("尺寸").public = False
    save_plan(site, plan)

    record = judged(site, LANTERNS)["001"]
    assert (record["date"], record["type"]) == (["製作日期：1965-03"], ["燈籠"])
    assert (record["subject"]) == (["宮燈", "婚禮", "一對", "紅紗描金。"])
    assert "format" not in record
    assert render(read_plan(site, "p")) == render(plan)
    assert save_plan(site, read_plan(site, "p")) is None


def test_captions_facets_and_the_order_of_fields_are_saved(site, plan):
    plan.column("尺寸").options |= {"caption": "大小", "caption_en": "Size", "facet": True}
    plan.columns.reverse()
    save_plan(site, plan)

    fields = Project.find("p", site).definition.fields
    assert list(fields) == [column.term for column in plan.columns]
    assert (fields["尺寸"].caption, fields["尺寸"].caption_en) == ("大小", "Size")
    assert [name for name, field in fields.items() if field.facet] == ["尺寸"]


def test_a_column_keeps_every_test_that_guards_it(site, plan):
    tests = [{"field": "類型", "is": ["甲"]}, {"field": "名稱", "contains": ["乙"]}]
    for test in tests * 2:
        plan.column("說明").guard(test)
    assert tomllib.loads(render(plan)["mappings/p/project.toml"])["fields"]["說明"]["private_if"] == tests


def test_a_column_made_private_leaves_the_examples(site, plan):
    plan.column("尺寸").public = False
    save_plan(site, plan)
    assert [path.name for path in (site / "mappings/p/examples").iterdir() if "公分" in path.read_text("utf-8")] == []


def test_the_preview_is_the_project_that_saving_gives(site, plan):
    put(site / "shapes/p.ttl", "")
    plan.defaults["language"] = "中文"
    preview = compile_plan(site, plan)
    save_plan(site, plan)
    assert preview.fingerprint == Project.find("p", site).fingerprint


@pytest.mark.parametrize("name", PROJECTS)
def test_a_bundled_project_reads_back_whole_but_cannot_be_saved(site, name):
    plan = read_plan(site, name)
    files = {file.name: file.text for file in Project.find(name).files}
    rendered = render(plan)
    assert tomllib.loads(rendered.pop(f"mappings/{name}/project.toml")) == tomllib.loads(plan.definition_text)
    assert rendered.items() <= files.items()
    with pytest.raises(DuizhaoError, match="is bundled"):
        save_plan(site, plan)


def test_a_later_files_new_columns_start_private(plan, tmp_path):
    later = table(tmp_path, "典藏號¦名稱 Title¦捐贈者¦duizhao: findings\n004¦燈¦甲¦x")
    (added,) = extend(plan, profile_files([later], ReadOptions()))
    assert added.name == "捐贈者"
    assert not (added.public)
    assert added in plan.columns


def test_edits_made_on_disk_meanwhile_are_not_overwritten(site, plan):
    rule = site / "mappings/p/title-1-名稱.rq"
    edit(rule, "as typed", "checked")
    save_plan(site, plan)
    assert "checked" in rule.read_text("utf-8")

    edit(site / "mappings/p/project.toml", 'column = "說明"', 'column = "說明"\nprivate = true')
    with pytest.raises(DuizhaoError, match="has changed since it was read"):
        save_plan(site, plan)
