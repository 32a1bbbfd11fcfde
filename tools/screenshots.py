"""Makes the manual's pictures again, by taking a made-up register through the desk in Chromium.

Run it from the top of the repository, with the development dependencies: `python tools/screenshots.py`.
"""

import io
import sys
import tempfile
from pathlib import Path

from PIL import Image, ImageDraw

ROOT = Path(__file__).resolve().parent.parent
sys.path.insert(0, str(ROOT / "tests"))

from support import register  # noqa: E402
from support.chromium import chromium  # noqa: E402
from support.desk import workbook  # noqa: E402
from support.desk_browser import Sitting, desk_at  # noqa: E402
from support.servers import served  # noqa: E402

WIDTH = 1280


class Camera(Sitting):
    def shoot(self, name: str, height: int = 760) -> None:
        """Save the top of the page under docs/, without the footer, which names a temporary folder."""
        size = {"width": WIDTH, "height": height, "deviceScaleFactor": 1, "mobile": False}
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", size)
        self.driver.execute_cdp_cmd("Emulation.setScrollbarsHidden", {"hidden": True})
        self.driver.execute_script("document.querySelector('footer').style.display = 'none'; scrollTo(0, 0)")
        picture = Image.open(io.BytesIO(self.driver.get_screenshot_as_png())).convert("RGB")
        (ROOT / "docs" / name).parent.mkdir(exist_ok=True)
        picture.quantize(96, Image.Quantize.FASTOCTREE).save(ROOT / "docs" / name, optimize=True)

    def fill(self, **values: str) -> None:
        for name, text in values.items():
            self.find(f"[name={name}]").clear()
            self.find(f"[name={name}]").send_keys(text)


def draw_photos(folder: Path, rows: list[list[str]]) -> Path:
    """Draw a plain shape for each row, in place of its photo."""
    folder.mkdir()
    for number, row in enumerate(rows):
        picture = Image.new("RGB", (900, 420), "#e4ddcc")
        colour = ("#8a5a44", "#56756c", "#b08a4a", "#5c5348")[number % 4]
        ImageDraw.Draw(picture).rounded_rectangle((330, 70 + number % 5 * 25, 570, 360), 30 + number % 3 * 40, colour)
        picture.save(folder / f"{row[0]}.jpg")
    return folder


def first_month(camera: Camera, rows: list[list[str]], photos: Path) -> None:
    camera.drop("藏品清冊.xlsx", workbook(清冊=[register.HEADER, *rows]))
    camera.fill(title="範例文物館", name="museum")
    camera.shoot("curators/pictures/file.png", 1080)
    camera.click("下一步：對照欄位")
    camera.shoot("desk.png", 900)
    camera.click("下一步：檢查紀錄")
    camera.shoot("curators/pictures/mend.png")
    camera.click("下一步：確認要發布的內容")
    camera.leave_by(lambda: camera.find("[webkitdirectory]").send_keys(str(photos)))
    camera.shoot("curators/pictures/publish.png", 1040)
    camera.click("發布")
    camera.shoot("curators/pictures/overview.png", 900)


def next_month(camera: Camera, rows: list[list[str]]) -> None:
    limited = [[*row, "需申請" if number in (10, 11, 12) else ""] for number, row in enumerate(rows)]
    camera.drop("二月.xlsx", workbook(清冊=[[*register.HEADER, "使用限制"], *limited]))
    camera.click("發布")
    camera.shoot("curators/pictures/questions.png", 560)
    camera.click("網站設定")
    camera.fill(name="範例文物館", base_url="https://museum.example.org/")
    camera.click("儲存設定")
    camera.click("下載網站")
    camera.click("產生網站")
    camera.shoot("curators/website.png", 720)


def main() -> None:
    rows = register.rows()
    with tempfile.TemporaryDirectory() as temporary, chromium(Path(temporary, "profile")) as driver:
        site, camera = Path(temporary, "site"), Camera(driver)
        with desk_at(site) as address:
            driver.get(address)
            first_month(camera, rows, draw_photos(Path(temporary, "照片"), rows))
            next_month(camera, rows)
        with served(site) as server:
            driver.get(f"{server.url}doc/museum/TC-0002.html")
            camera.shoot("record.png", 1100)
            driver.get(f"{server.url}count?by=museum:材質")
            camera.shoot("curators/pictures/count.png", 700)


if __name__ == "__main__":
    main()
