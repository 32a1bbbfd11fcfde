"""A curator at the desk with no browser: pages are parsed, and their forms sent as a browser would send them."""

import io
from urllib.parse import urljoin

import lxml.html
import openpyxl
from jinja2 import MemcachedBytecodeCache
from PIL import Image
from werkzeug.datastructures import MultiDict

from duizhao.desk import create_desk

HEADER = ["編號", "題名", "主題", "類型", "拍攝日期", "捐贈者電話", "備考", "是否公開"]
ROWS = [
    ["A1", "龍燈", "燈籠、元宵", "相片", "1985/2/19", "0912-345-678", "甲櫃", "是"],
    ["A2", "鼓仔燈", "燈籠", "同上", "1986/2/23", "0912-345-679", "乙櫃", "是"],
    ["A3", "家族合照", "家族", "照片", "1990/1/1", "0912-345-680", "丙櫃", "否"],
    ["A4", "", "燈籠", "照片", "1991/3/1", "", "", "是"],
]
MENDED = [*ROWS[:3], ["A4", "走馬燈", *ROWS[3][2:]]]
DEFAULTS = {"default.publisher": "燈籠館", "default.rights": "CC BY 4.0", "default.format": "紙本"}


def csv(rows, header=HEADER, encoding="utf-8"):
    return "".join(",".join(row) + "\r\n" for row in [header, *rows]).encode(encoding)


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    data = io.BytesIO()
    book.save(data)
    return data.getvalue()


def picture():
    data = io.BytesIO()
    Image.new("RGB", (40, 30), "red").save(data, "PNG")
    return data.getvalue()


def term_of(curator, column):
    return curator.page.xpath("//tr[th/span[@class='header'] = $name]/@data-term", name=column)[0]


class _Compiled(dict):
    """The desk's templates, compiled once for all tests."""

    def set(self, key, value):
        self[key] = value


_TEMPLATES = MemcachedBytecodeCache(_Compiled())


class Curator:
    """`page` is the last page, parsed, and `text` is what it says."""

    def __init__(self, site, language="zh-Hant"):
        self.app = create_desk(site, language)
        self.app.testing = True
        self.app.jinja_env.bytecode_cache = _TEMPLATES
        self.client = self.app.test_client()
        self.root = f"/{self.app.extensions['guard'].token}"

    def open(self, path="/"):
        return self._arrive(self.client.get(self.root + path))

    def _arrive(self, response):
        while response.status_code == 303 or "data-job" in response.text:
            response = self.client.get(response.headers.get("Location") or response.request.url)
        self.status, self.path = response.status_code, response.request.path.removeprefix(self.root)
        self.page = lxml.html.fromstring(response.text)
        self.text = " ".join(self.page.text_content().split())
        return self

    def _link(self, label):
        return urljoin(self.root + self.path, self.page.xpath("//a[contains(., $label)]/@href", label=label)[0])

    def follow(self, label):
        return self._arrive(self.client.get(self._link(label)))

    def download(self, label):
        with self.client.get(self._link(label)) as response:
            assert response.headers["Content-Disposition"].startswith("attachment"), response.text
            return response.data

    def drop(self, label, files):
        form = self.page.xpath("//form[contains(@class, 'drop')][contains(., $label)]", label=label)[0]
        return self._send(form, form.action, {"files": [(io.BytesIO(data), name) for name, data in files.items()]})

    def press(self, label, values=()):
        """Send a button's form, with some fields changed. None takes a field out, as an unticked box does."""
        button = self.page.xpath("//button[normalize-space(.) = $label]", label=label)[0]
        form = next(button.iterancestors("form"))
        pressed = {button.get("name"): button.get("value")} if button.get("name") else {}
        return self._send(form, form.action or self.root + self.path, pressed | dict(values))

    def edit(self, values=()):
        """Change the mapping as its script would. Returns the text of the answer, and loads the page again."""
        form, path = self.page.get_element_by_id("mapping"), self.path
        answer = self._send(form, form.get("data-live"), dict(values)).text
        self.open(path)
        return answer

    def _send(self, form, action, changes):
        data = MultiDict(form.form_values())
        for name, value in changes.items():
            data.setlist(name, [] if value is None else value if isinstance(value, list) else [value])
        return self._arrive(self.client.post(action, data=data))

    def figures(self):
        return {box[0].text: int(box[1].text.replace(",", "")) for box in self.page.xpath("//dl[@class='figures']/div")}

    def begin(self, files=None, name="lanterns"):
        """From the first page to the mapping."""
        self.open().drop("把清冊拖到這裡", files or {"清冊.csv": csv(ROWS)})
        return self.press("下一步：對照欄位", {"name": name, "title": "燈籠"})

    def publish(self, name="lanterns", **values):
        return self.open(f"/p/{name}/publish").press("發布", {"access": "none"} | values)
