"""Photos that the tests draw."""

import io

from PIL import Image


def draw(path, colour="red", size=(60, 40), mode="RGB", **options):
    """A plain picture, in the format of the path's extension."""
    path.parent.mkdir(parents=True, exist_ok=True)
    Image.new(mode, size, colour).save(path, **options)
    return path


def opened(data):
    return Image.open(io.BytesIO(data))


def colour_of(data, at=(0.5, 0.5)):
    """The nearest named colour at this fraction of a JPEG's width and height."""
    image = opened(data).convert("RGB")
    pixel = image.getpixel((int(image.width * at[0]), int(image.height * at[1])))

    def distance(name):
        return sum(abs(a - b) for a, b in zip(Image.new("RGB", (1, 1), name).getpixel((0, 0)), pixel, strict=True))

    return min(["red", "lime", "blue", "yellow", "white", "gray", "black"], key=distance)
