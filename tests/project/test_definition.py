"""Mistakes in project.toml, and names that a project cannot have."""

import pytest
from support.samples import put
from support.tiny import convert, define

from duizhao import DuizhaoError
from duizhao.messages import CHINESE, worded
from duizhao.project import Project
from duizhao.project.files import check_name

SECRET = "[fields.secret]\nprivate = true\n"


@pytest.mark.parametrize(
    ("toml", "line", "problem"),
    [
        (SECRET + '[fields.x]\ndate = true\nend = "secret"', 6, "secret is private, so end cannot read it"),
        (SECRET + '[fields.x]\nauthority = "secret"', 5, "secret is private, so authority cannot read it"),
        ('parent = "secret"\n' + SECRET, 2, "secret is private, so parent cannot read it"),
        ('[fields.x]\nfrom = "title"\nprivate = true', 4, "Move private there"),
        ('[fields.x]\nfrom = "title"\n[[withhold]]\nfield = "x"\nis = "a"', 5, "a test reads a whole cell"),
        ('[fields.x]\nfrom = "titel"', 3, 'no [fields.titel]. Did you mean "title"?'),
        ('[fields.x]\nfrom = "x"', 3, "from needs a field with a column of its own"),
        ("[fields.x]\nlabelled = true", 3, "labelled needs from too"),
        ('[fields.x]\ntable = "makers"', 3, "there is no [tables.makers]"),
        ('[tables.t]\non = "id"', 2, "id is missing"),
        ("[fields.x]\nreplace = { a = 1 }", 3, "replace must pair texts"),
        ('spread = ["nothing"]', 2, "there is no [fields.nothing]"),
    ],
)
def test_a_mistake_is_named_with_its_line_in_both_languages(site, toml, line, problem):
    define(site, toml)
    with pytest.raises(DuizhaoError) as raised:
        Project.find("p", site)
    assert f"project.toml, line {line}: " in str(raised.value)
    assert problem in str(raised.value)
    assert problem not in worded(raised.value.message, CHINESE)


def test_a_header_that_looks_like_a_mistyped_selector_is_refused_only_for_xml(site, tmp_path):
    define(site, '[fields.x]\ncolumn = "size [@ 2"')
    assert convert(site, "id,title,size [@ 2\nA,t,9\n").graph["A"]["p:x"] == ["9"]
    with pytest.raises(DuizhaoError, match=r"size \[@ 2"):
        convert(site, put(tmp_path / "in.xml", "<l><r><id>A</id><title>t</title></r></l>"))


@pytest.mark.parametrize("name", ["con", "NUL", "Com1", "lpt9", "aux", "prn"])
def test_a_new_project_cannot_have_the_name_of_a_windows_device(name):
    with pytest.raises(DuizhaoError, match="Windows"):
        check_name(name)
    check_name(f"{name}-2")
