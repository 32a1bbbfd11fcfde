"""A made-up museum's register, as wide as a real one: 200 rows of 30 columns."""

import random

HEADER = [
    "登錄號", "品名", "別名", "類別", "作者", "年代", "材質", "尺寸", "重量", "數量", "顏色", "技法",
    "產地", "採集地點", "緯度", "經度", "用途", "說明", "關鍵字", "保存狀況", "入藏日期", "入藏方式",
    "捐贈者", "捐贈者電話", "庫房位置", "照片檔名", "授權", "典藏單位", "備註", "是否公開",
]  # fmt: skip
_THINGS = [
    ("蓑衣", "棕", "編織", "防雨"), ("竹籃", "竹", "編織", "盛裝"), ("茶壺", "陶", "拉坯", "飲食"),
    ("木屐", "木", "雕刻", "穿著"), ("粿印", "木", "雕刻", "飲食"), ("斗笠", "竹、棕", "編織", "遮陽"),
    ("油燈", "錫", "鑄造", "照明"), ("魚簍", "竹", "編織", "漁撈"),
]  # fmt: skip
_PLACES = [
    ("宜蘭縣頭城鎮", 24.86, 121.82), ("宜蘭縣礁溪鄉", 24.82, 121.77), ("宜蘭縣羅東鎮", 24.68, 121.77),
    ("臺南市安平區", 23.0, 120.17), ("彰化縣鹿港鎮", 24.05, 120.43), ("花蓮縣吉安鄉", 23.96, 121.57),
]  # fmt: skip
_DATES = ["民國52年", "民國38年", "昭和10年", "1935-1952", "約1960年", "民國71年3月", "大正12年"]


def rows(count=200):
    """The 4th row of every 50 is withheld, and the 8th has no title."""
    choose = random.Random(7).choice
    found = []
    for number in range(count):
        (name, material, craft, use), (place, north, east) = choose(_THINGS), choose(_PLACES)
        key = f"TC-{number + 1:04}"
        found.append([
            key, "" if number % 50 == 7 else name, choose(["", "", f"老{name}"]), "器物",
            choose(["某甲", "某乙", "不詳"]),
            choose(_DATES), material, f"{choose(range(8, 90))}×{choose(range(8, 60))} 公分",
            f"{choose(range(50, 900))} 公克",
            "1", choose(["褐", "黑", "原色"]), craft, place, place, str(north), str(east), use,
            f"{place}一帶農家使用的{name}，以{material}製成，日常用於{use}。",
            choose(["農具；民俗", "民俗", "生活；工藝"]),
            choose(["良好", "良好", "略有破損"]), f"2003/{choose(range(1, 13))}/15", choose(["捐贈", "購置"]), "某丙",
            "0900-000-000", f"A-{choose(range(1, 9))}", f"{key}.jpg", "CC BY 4.0", "範例文物館", "",
            "否" if number % 50 == 3 else "是",
        ])  # fmt: skip
    return found
