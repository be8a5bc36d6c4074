"""A PNG to draw on. Text is drawn as it is, in the first of the machine's fonts that has its letters."""

import io
from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from typing import TypeAlias

from PIL import Image, ImageDraw, ImageFont

INK, QUIET, GRID = "#1b2430", "#566170", "#e4e8ed"
FONT_FILES = (
    "DejaVuSans.ttf",
    "segoeui.ttf",
    "Arial.ttf",
    "LiberationSans-Regular.ttf",
    "NotoSans-Regular.ttf",
    "NotoSansCJK-Regular.ttc",
    "Arial Unicode.ttf",
    "msyh.ttc",
    "malgun.ttf",
    "Nirmala.ttf",
)
_NO_CHARACTER = "\U0010ffff"
_SPELT = str.maketrans({"λ": "lambda", "≥": ">=", "×": "x", "·": "-", "…": "..."})

Point = tuple[float, float]
Font: TypeAlias = ImageFont.FreeTypeFont | ImageFont.ImageFont


@cache
def _installed(names: tuple[str, ...]) -> list[str]:
    """The paths of those fonts that are installed. Looking for one walks the font folders."""
    paths = []
    for name in names:
        with suppress(OSError):
            paths.append(str(ImageFont.truetype(name).path))
    return paths


class Lettering:
    """The fonts of one size. Not to be shared between threads."""

    def __init__(self, size: float) -> None:
        self._fonts: list[Font] = [ImageFont.truetype(path, size) for path in _installed(FONT_FILES)]
        self._fonts.append(ImageFont.load_default(size))
        self._drawable: dict[tuple[int, str], bool] = {}

    def choose(self, text: str) -> tuple[str, Font]:
        """The text and its font. A letter that no font has is written as its code, so that names stay distinct."""
        text = " ".join(text.split())
        for n, font in enumerate(self._fonts):
            if all(self._has(n, letter) for letter in text):
                return text, font
        best = max(range(len(self._fonts)), key=lambda n: sum(self._has(n, letter) for letter in text))
        spelt = "".join(letter if self._has(best, letter) else letter.translate(_SPELT) for letter in text)
        return "".join(c if self._has(best, c) else f"[{ord(c):X}]" for c in spelt), self._fonts[best]

    def width(self, text: str) -> float:
        text, font = self.choose(text)
        return font.getlength(text)

    def _has(self, n: int, letter: str) -> bool:
        if (n, letter) not in self._drawable:
            font = self._fonts[n]
            self._drawable[n, letter] = letter == " " or (
                letter.isprintable() and bytes(font.getmask(letter)) != bytes(font.getmask(_NO_CHARACTER))
            )
        return self._drawable[n, letter]


class Sketch:
    """A white picture, drawn at twice its size and reduced on saving, which smooths its lines."""

    SCALE = 2

    def __init__(self, width: float, height: float, lettering: Lettering) -> None:
        self.image = Image.new("RGB", (round(width) * self.SCALE, round(height) * self.SCALE), "white")
        self._draw, self.lettering = ImageDraw.Draw(self.image, "RGBA"), lettering
        self.origin: Point = 0, 0

    def line(self, points: Sequence[Point], colour: str, width: float = 1) -> None:
        self._draw.line(self._scaled(points), colour, round(width * self.SCALE))

    def box(self, corner: Point, size: Point, fill: str, outline: str | None = None) -> None:
        far = corner[0] + size[0], corner[1] + size[1]
        self._draw.rectangle(self._scaled([corner, far]), fill, outline, self.SCALE)

    def disc(self, centre: Point, radius: float, fill: str, outline: str) -> None:
        self._draw.circle(self._scaled([centre])[0], radius * self.SCALE, fill, outline, self.SCALE)

    def diamond(self, centre: Point, radius: float, fill: str) -> None:
        x, y = centre
        corners = [(x, y - radius), (x + radius, y), (x, y + radius), (x - radius, y)]
        self._draw.polygon(self._scaled(corners), fill, INK)

    def text(self, at: Point, text: str, anchor: str = "lm", colour: str = INK) -> None:
        """`anchor` is Pillow's: l, m or r across, then m for the middle."""
        text, font = self.lettering.choose(text)
        self._draw.text(self._scaled([at])[0], text, colour, font, anchor)

    def upright(self, foot: Point, text: str) -> None:
        """Text that reads upwards from `foot`."""
        text, font = self.lettering.choose(text)
        mask = Image.new("L", (round(font.getlength(text)) + 1, 16 * self.SCALE))
        ImageDraw.Draw(mask).text((0, mask.height / 2), text, 255, font, "lm")
        x, y = self._scaled([foot])[0]
        self.image.paste(INK, (round(x - mask.height / 2), round(y - mask.width)), mask.rotate(90, expand=True))

    def png(self) -> bytes:
        file = io.BytesIO()
        self.image.reduce(self.SCALE).save(file, "PNG")
        return file.getvalue()

    def _scaled(self, points: Sequence[Point]) -> list[Point]:
        return [((x + self.origin[0]) * self.SCALE, (y + self.origin[1]) * self.SCALE) for x, y in points]
