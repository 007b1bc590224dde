"""Smooth drawing with Pillow, which has none: draw large, then shrink."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cache

from PIL import Image, ImageColor, ImageDraw, ImageFont

Point = Sequence[float]
Font = ImageFont.FreeTypeFont | ImageFont.ImageFont

_OVERSAMPLING = 2


class Canvas:
    """An image with coordinates in final pixels, from the top left."""

    def __init__(self, image: Image.Image) -> None:
        self.image = image
        self.pen = ImageDraw.Draw(image, "RGBA")

    @classmethod
    def blank(cls, width: int, height: int, colour: str) -> Canvas:
        return cls(Image.new("RGB", (width * _OVERSAMPLING, height * _OVERSAMPLING), colour))

    def copy(self) -> Canvas:
        return Canvas(self.image.copy())

    def finish(self) -> Image.Image:
        return self.image.reduce(_OVERSAMPLING)

    def polygons(self, polygons: Iterable[Iterable[Point]], colour: str, alpha: float = 1) -> None:
        """Fill polygons as one shape, so that no seam shows where they meet."""
        mask = Image.new("L", self.image.size)
        pen = ImageDraw.Draw(mask)
        for polygon in polygons:
            pen.polygon(_large(polygon), fill=round(alpha * 255))
        self.image.paste(colour, mask=mask)

    def keep_within(self, polygons: Iterable[Iterable[Point]], colour: str) -> None:
        """Paint over all that lies outside the polygons."""
        mask = Image.new("L", self.image.size, 255)
        for polygon in polygons:
            ImageDraw.Draw(mask).polygon(_large(polygon), fill=0)
        self.image.paste(colour, mask=mask)

    def polygon(self, points: Iterable[Point], colour: str) -> None:
        self.pen.polygon(_large(points), fill=colour)

    def line(self, points: Iterable[Point], colour: str, width: float, alpha: float = 1) -> None:
        pixels = max(1, round(width * _OVERSAMPLING))
        self.pen.line(_large(points), fill=_tint(colour, alpha), width=pixels, joint="curve")

    def disc(self, centre: Point, radius: float, colour: str, alpha: float = 1) -> None:
        x, y = centre
        corners = [(x - radius, y - radius), (x + radius, y + radius)]
        self.pen.ellipse(_large(corners), fill=_tint(colour, alpha))

    def pill(self, corner: Point, size: Point, colour: str, alpha: float = 1) -> None:
        (x, y), (width, height) = corner, size
        corners = _large([(x, y), (x + width, y + height)])
        radius = int(min(width, height, 10) * _OVERSAMPLING / 2)
        self.pen.rounded_rectangle(corners, radius, fill=_tint(colour, alpha))

    def text(
        self, at: Point, text: str, size: int, colour: str, anchor: str = "lm", bold: bool = False
    ) -> None:
        self.pen.text(_large([at])[0], text, colour, _font(size, bold), anchor)

    def measure(self, text: str, size: int, bold: bool = False) -> float:
        return self.pen.textlength(text, _font(size, bold)) / _OVERSAMPLING

    def fit(self, text: str, size: int, width: float, bold: bool = False) -> str:
        """Shorten a text until it is no wider than this."""
        kept = len(text)
        shown = text
        while kept and self.measure(shown, size, bold) > width:
            kept -= 1
            shown = text[:kept] + "..."
        return shown


def _large(points: Iterable[Point]) -> list[tuple[float, float]]:
    limit = 30_000  # a stray pose far off the picture must not overflow Pillow's integers
    return [
        (max(-limit, min(limit, x * _OVERSAMPLING)), max(-limit, min(limit, y * _OVERSAMPLING)))
        for x, y in points
    ]


def _tint(colour: str, alpha: float) -> tuple[int, ...]:
    return (*ImageColor.getrgb(colour), round(alpha * 255))


@cache
def _font(size: int, bold: bool) -> Font:
    for name in ("DejaVuSans-Bold", "Arial Bold", "arialbd") if bold else ("DejaVuSans", "Arial"):
        try:
            return ImageFont.truetype(f"{name}.ttf", size * _OVERSAMPLING)
        except OSError:
            continue
    return ImageFont.load_default(size * _OVERSAMPLING)
