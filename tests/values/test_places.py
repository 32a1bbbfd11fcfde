import pytest

from duizhao.values.places import areas_in, is_area, locate
from duizhao.values.places.table import gazetteer

PLACES = {
    "宜蘭縣": [
        "宜蘭縣",
        "宜蘭",
        "宜兰县",
        "台灣省宜蘭縣",
        "Yilan County",
        "Yilan (Taiwan)",
        "Taiwan--Ilan",
        "位於宜蘭縣的廟",
    ],
    "宜蘭縣頭城鎮": [
        "宜蘭縣頭城鎮和平街57號",
        "頭城鎮",
        "頭城",
        "宜蘭頭城",
        "261 宜蘭縣 頭城鎮",
        "雪山隧道;宜蘭縣頭城鎮",
        "Toucheng Township, Yilan County",
        "宜蘭縣，頭城鎮",
        "拍攝地點：宜蘭縣頭城鎮",
    ],
    "宜蘭縣宜蘭市": ["宜蘭市", "26060宜蘭市縣政北路1號", "宜蘭縣宜蘭市"],
    "臺北市": ["台北", "臺北市", "台北市木柵興隆路四段184號", "台北市中山北路", "Taipei", "中華民國·台灣；台北市政府"],
    "新北市": ["台北縣", "New Taipei City"],
    "新北市板橋區": ["台北縣板橋市", "板橋市", "板橋", "新北市板橋區"],
    "臺南市東區": ["台南市東區", "臺南東區", "東區, 台南市"],
    "新竹縣竹東鎮": ["新竹竹東", "竹東鎮"],
    "新竹市東區": ["新竹市東區", "新竹東區"],
    "桃園市桃園區": ["桃園縣桃園市", "桃園縣 桃園市", "桃園市桃園區莊敬路二段"],
    "臺中市大安區": ["台中縣大安鄉"],
    "高雄市岡山區": ["岡山區", "高雄岡山"],
    "南投縣仁愛鄉": ["仁愛鄉", "仁愛鄉霧社", "南投縣—仁愛鄉", "[仁愛鄉]"],
    "南投縣信義鄉": ["信義鄉", "信義鄉，東埔省道旁"],
    "高雄市那瑪夏區": ["高雄縣三民鄉", "高雄縣那瑪夏鄉"],
    "高雄市三民區": ["高雄市三民區"],
    "新竹市": ["新竹縣新竹市中正路", "[Hsinchu City]", "Hsinchu City."],
    "連江縣": ["福建省連江縣", "中國、台灣連江縣"],
}


@pytest.mark.parametrize("name", PLACES)
def test_any_spelling_finds_its_area(name):
    assert [text for text in PLACES[name] if [area.name for area in areas_in(text)] != [name]] == []


@pytest.mark.parametrize(
    "text",
    [
        "東區",
        "中正區",
        "大安區",
        "信義",
        "中區",
        "新竹",
        "嘉義",
        "基隆路",
        "台北蘭陽藝術中心",
        "岡山",
        "岡山市",
        "成功",
        "三重市場",
        "中國福建省泉州市",
        "中國, 金山區",
        "上海市，金山區",
        "廣東省，潮州鎮",
        "福建省福州市連江縣",
        "Yilan County, Heilongjiang, China",
        "台灣",
        "澳門",
        "East District",
        "",
    ],
)
def test_what_is_ambiguous_or_elsewhere_gets_none(text):
    assert areas_in(text) == ()


def test_a_list_names_each_area_but_lies_in_none():
    assert [area.name for area in areas_in("宜蘭縣、花蓮縣、羅東")] == ["花蓮縣", "宜蘭縣羅東鎮"]
    assert locate("宜蘭縣、花蓮縣") is None


@pytest.mark.parametrize("joint", ["與", "至", " ", " ～ "])
def test_counties_need_no_list_mark_between_them(joint):
    assert [area.name for area in areas_in(f"花蓮縣{joint}宜蘭縣頭城鎮")] == ["花蓮縣", "宜蘭縣頭城鎮"]


def test_only_an_areas_own_name_is_the_area():
    assert all(
        map(is_area, ["宜蘭", "台灣省宜蘭縣", "頭城", "宜蘭頭城", "宜蘭市", "新竹東區", "Toucheng, Yilan County"])
    )
    assert not any(map(is_area, ["宜蘭縣頭城鎮和平街57號", "宜蘭縣史館", "雪山隧道;宜蘭縣頭城鎮", "東區"]))


def test_every_area_is_found_by_its_official_name():
    areas = gazetteer().areas
    assert (len(areas), sum(area.is_township for area in areas)) == (390, 368)
    assert [area.name for area in areas if locate(area.name) != area or not is_area(area.name)] == []
    assert all(21.8 < float(area.latitude) < 26.5 and 118 < float(area.longitude) < 122.1 for area in areas)
    assert locate("頭城鎮").code == "10002040"
