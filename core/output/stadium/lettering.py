"""Words set as an advertiser's logo would be, and the boards that they are painted on."""

from functools import cache, lru_cache
from importlib.util import find_spec
from pathlib import Path
from typing import Literal, NamedTuple

import cv2
import numpy as np
from PIL import Image, ImageDraw, ImageFont

from core.base.arrays import Array
from core.output.stadium.solids import Triple

_TYPE_PX = 72
_Emblem = Literal["none", "ball", "chevrons", "panel", "rule"]


class Style(NamedTuple):
    """One of the typefaces that matplotlib ships, and how it is set."""

    face: str
    capitals: bool
    stretch: float = 1.0
    spacing: float = 0.0
    """Between letters, in ems."""
    emblem: _Emblem = "none"


TITLE = Style("DejaVuSans-Bold", True, 1.0, 0.06)
DIGITS = Style("DejaVuSansMono-Bold", True, 0.9)
STYLES = (
    Style("DejaVuSerif-Bold", False, 0.84),
    Style("DejaVuSans-BoldOblique", True, 0.9, -0.02, "chevrons"),
    Style("DejaVuSans-Bold", False, 0.92, -0.04, "ball"),
    Style("STIXGeneralBol", True, 1.05, 0.08, "rule"),
    Style("DejaVuSans-Bold", True, 0.72, 0.0, "panel"),
    Style("DejaVuSans", True, 1.1, 0.16),
)


class Board:
    """A BGR picture of something flat. Places are metres right of its middle and above its foot."""

    def __init__(self, width: float, height: float, colour: Triple, per_metre: int = 110) -> None:
        self._per_metre = per_metre
        self.pixels = np.empty((round(height * per_metre), round(width * per_metre), 3), np.uint8)
        self.pixels[:] = np.clip(colour, 0, 255)

    def paint(
        self, cover: Array, x: float, z: float, most: tuple[float, float], ink: Triple
    ) -> "Board":
        """Centred there, as large as fits in `most` metres of width and height."""
        scale = self._per_metre * min(most[0] / cover.shape[1], most[1] / cover.shape[0])
        width, height = (max(round(scale * length), 1) for length in cover.shape[::-1])
        left = max(round(self.pixels.shape[1] / 2 + x * self._per_metre - width / 2), 0)
        top = max(round(self.pixels.shape[0] - z * self._per_metre - height / 2), 0)
        window = self.pixels[top : top + height, left : left + width]
        alpha = cv2.resize(cover, (width, height), interpolation=cv2.INTER_AREA) / np.float32(255)
        alpha = alpha[: window.shape[0], : window.shape[1], None]
        window[:] = window + alpha * (np.asarray(ink, np.float32) - window)
        return self

    def fill(self, x: float, z: float, size: tuple[float, float], ink: Triple) -> "Board":
        shape = max(round(100 * size[1]), 1), max(round(100 * size[0]), 1)
        return self.paint(np.full(shape, 255, np.uint8), x, z, size, ink)


def advertisement(words: tuple[str, ...], index: int) -> Array:
    """The cover of one of a stadium's boards. With no words, it is empty."""
    index %= max(len(words), 1)
    return logo(words[index] if words else "", STYLES[index % len(STYLES)])


@lru_cache(64)
def logo(text: str, style: Style) -> Array:
    """(height, width) uint8 cover, cut close."""
    letters = _set(text.upper() if style.capitals else text, style)
    if not letters.any():
        return letters
    tall, wide = letters.shape
    if style.emblem == "panel":
        return cv2.bitwise_not(np.pad(letters, ((tall // 3,), (tall // 2,))))
    if style.emblem == "rule":
        ruled = np.pad(letters, ((tall // 3,), (0,)))
        ruled[: tall // 12, wide // 4 : -wide // 4] = ruled[-(tall // 12 + 1) :] = 255
        return ruled
    if style.emblem == "none":
        return letters
    letters = np.pad(letters, ((tall // 4, tall // 4), (tall // 4, 0)))
    y, x = np.mgrid[-1 : 1 : len(letters) * 1j, -1 : 1 : len(letters) * 1j]
    if style.emblem == "ball":
        mark = (np.hypot(x, y) < 1) & (
            np.abs(np.hypot(np.abs(x + 0.4 * y) - 1.25, y) - 0.85) > 0.09
        )
    else:
        mark = (np.abs(y) < 0.75) & ((x + 0.7 * np.abs(y) + 0.45) % 0.95 < 0.55)
        mark &= np.abs(x + 0.7 * np.abs(y) - 0.3) < 0.76
    return np.hstack([255 * mark.astype(np.uint8), letters])


def _set(text: str, style: Style) -> Array:
    font, gap = _font(style.face), style.spacing * _TYPE_PX
    image = Image.new("L", (2 * _TYPE_PX * (len(text) + 1), 2 * _TYPE_PX))
    draw = ImageDraw.Draw(image)
    for index, letter in enumerate(text):
        left = _TYPE_PX / 2 + font.getlength(text[: index + 1]) - font.getlength(letter)
        draw.text((left + index * gap, _TYPE_PX / 4), letter, 255, font)
    cut = np.asarray(image.crop(image.getbbox() or (0, 0, 2, 2)))
    return cv2.resize(cut, (max(round(cut.shape[1] * style.stretch), 1), len(cut)))


@cache
def _font(face: str) -> ImageFont.FreeTypeFont:
    package = find_spec("matplotlib")
    assert package and package.origin
    folder = Path(package.origin).parent / "mpl-data/fonts/ttf"
    return ImageFont.truetype(folder / f"{face}.ttf", _TYPE_PX)
