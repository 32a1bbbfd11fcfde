"""Standard formats, second tables and harvesting, on the desk."""

from support.desk import DEFAULTS, csv, term_of
from support.provider import providing

MARC = """<collection xmlns="http://www.loc.gov/MARC21/slim"><record>
<leader>00000nam a2200000 a 4500</leader><controlfield tag="001">m1</controlfield>
<datafield tag="245" ind1="1" ind2="0"><subfield code="a">Paper kites /</subfield></datafield>
<datafield tag="650" ind1=" " ind2="0"><subfield code="a">Kites.</subfield></datafield>
</record></collection>"""


def test_a_standard_format_starts_from_its_crosswalk_which_can_be_edited(curator, browse):
    curator.begin({"books.xml": MARC.encode()})
    assert "#default-rights" in curator.page.xpath("//*[@id='preview']//a/@href")
    curator.edit(DEFAULTS)
    assert ("<dc:title>Paper kites<" in curator.text, "<dc:subject>Kites<" in curator.text) == (True, True)

    rules = curator.page.xpath("//input[@name='active']/@value")
    curator.edit({"active": [rule for rule in rules if not rule.startswith("subject")], "default.subject": "風箏"})
    curator.publish()
    assert "<dc:subject>風箏</dc:subject>" in browse().get("/doc/lanterns/m1.xml").text


def test_the_preview_drops_a_private_childs_text_from_its_parent(curator):
    record = "<item><id>{0}</id><title>Kite <code>SECRET{0}</code> {0}</title><subject>toys</subject></item>"
    nested = "<item><id>3</id><title><code>SECRET3</code></title><subject>toys</subject></item>"
    curator.begin({"a.xml": f"<list>{record.format(1)}{record.format(2)}{nested}</list>".encode()})
    code = term_of(curator, "title/code")
    assert "SECRET1" in curator.edit(DEFAULTS | {f"public.{code}": "on"})
    assert "SECRET1" not in curator.edit({f"public.{code}": None})


def test_a_second_table_is_dropped_with_the_first(curator):
    objects = csv([["A1", "Kite", "toys", "m1"], ["A2", "Fan", "toys", "m2"]], ["id", "title", "subject", "makerId"])
    makers = csv([["m1", "Ash", "Lukang"], ["m2", "Birch", "Tainan"]], ["id", "name", "town"])
    curator.begin({"objects.csv": objects, "makers.csv": makers}).edit(DEFAULTS)
    town = term_of(curator, "makers/town")
    assert "<dc:coverage>Lukang" in curator.edit({f"element.{town}": "coverage", f"public.{town}": "on"})
    assert curator.publish().figures()["公開"] == 2
    assert "<dc:coverage>Lukang" in curator.open("/p/lanterns/map").text


def test_a_repository_is_harvested_and_then_only_its_changes(curator):
    with providing() as provider:
        curator.open().follow("OAI-PMH").press("擷取並發布", {"url": provider.url, "name": "kites", "title": "風箏"})
        assert "共擷取到 5 筆：新增 5 筆" in curator.text

        provider.change("1", None)
        provider.change("2", "Box kite")
        assert "共擷取到 2 筆：新增 0 筆、修改 1 筆、撤下 1 筆" in curator.follow("風箏").press("擷取並發布更新").text
    assert "Kite 3" in curator.follow("更新與對照").press("尋找", {"find": "Kite 3"}).text
