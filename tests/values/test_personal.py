"""Headers and values that look personal, and ordinary ones that must not."""

import pytest

from duizhao.values.personal import described, first_personal, kind_of_header, kind_of_value

VALUES = {
    "email": ["a.b@example.org", "請洽someone@example.org.tw。", "ａ＠example.org"],
    "phone": ["0912-345-678", "電話0912345678", "(03)936-1655", "03- 9323258", "02-2345-6789", "+886 2 2345 6789",
              "(207) 859-5600", "207-859-5600", "020 7946 0958", "０９１２３４５６７８"],
    "address": ["臺北市中正區重慶南路一段122號3樓", "宜蘭縣礁溪鄉大忠村5鄰12號", "12 Elm Street, Salem"],
    "national-id": ["A123456789", "字號：A123456789", "078-05-1120"],
    "valuation": ["NT$30,000", "新臺幣 5 萬元", "12,000元", "$1,200.50"],
    "storage": ["第3櫃第2層", "二樓庫房 A-3", "Bay 4, shelf B", "A架3層"],
    None: ["2012.625", "1997-06-01", "978-986-015349-1", "1025-5893", "A123456788", "P1988.28.88", "001-002-0003",
           "121.745182", "2005-08-05 14:22:03", "http://example.org/0912345678", "icon@2x.png", "高 60 公分", "元宵",
           "Box 1", "Hudson Bay", "飛機3架", "ark:/13030/0912345678", "19*26公分", "94/8/5"],
}  # fmt: skip
HEADERS = {
    "internal": ["內部資料（不公開）/捐贈者", "private/donor", "Staff Notes", "archivistNote", "備註 (internal only)"],
    "email": ["E-mail", "contactEmail"],
    "phone": ["donor/phone", "捐贈者電話", "TEL"],
    "address": ["Donor Address", "捐贈者地址"],
    "contact": ["聯絡人"],
    "national-id": ["身分證字號"],
    "valuation": ["Appraised Value", "保險/金額", "購入金額"],
    "storage": ["存放位置", "physicalObjectLocation", "Shelf mark"],
    None: ["Title", "Web address", "網址", "MedValue_tab", "Hotel", "International name", "文化價值", "捐贈者"],
}  # fmt: skip


@pytest.mark.parametrize("kind", VALUES)
def test_values(kind):
    assert {value: kind_of_value(value) for value in VALUES[kind]} == dict.fromkeys(VALUES[kind], kind)


@pytest.mark.parametrize("kind", HEADERS)
def test_headers(kind):
    assert {name: kind_of_header(name.split("/")) for name in HEADERS[kind]} == dict.fromkeys(HEADERS[kind], kind)
    assert kind is None or described(kind)


def test_prose_that_mentions_an_address_is_no_cause_for_a_warning():
    prose = "本宮位於中山路二段426號，" + "建於清代，" * 12
    assert first_personal([prose, "中山路二段426號"]) == ("address", "中山路二段426號")


def test_words_that_a_database_ran_together():
    private = [
        "donorphone",
        "DONORADDR",
        "INTERNALNOTES",
        "homeaddress",
        "replacementprice",
        "storagelocation",
        "staffonly",
    ]
    ordinary = ["microphone", "costume", "addressee", "webaddress", "staffordshire", "itemnumber", "artistname"]
    assert [header for header in private + ordinary if kind_of_header([header])] == private
