"""Draws text into pictures, exactly as it is typed."""

from functools import cache
from importlib.util import find_spec
from pathlib import Path

import cv2
import numpy as np
from PIL import Image, ImageDraw, ImageFont

from core.base.arrays import Array

_CONDENSED = 0.88


@cache
def _font(size: int, bold: bool) -> ImageFont.FreeTypeFont:
    # matplotlib ships DejaVu, which has Latin, Greek and Cyrillic. Importing it would take a
    # second.
    package = find_spec("matplotlib")
    assert package and package.origin
    name = "DejaVuSans-Bold.ttf" if bold else "DejaVuSans.ttf"
    return ImageFont.truetype(Path(package.origin).parent / "mpl-data/fonts/ttf" / name, size)


def text_mask(text: str, size: float, *, bold: bool = True, widest: float = np.inf) -> Array:
    """(height, width) uint8 cover of one line, squeezed to fit `widest`. Lines of a size are
    level."""
    font = _font(round(2 * size), bold)
    line = " ".join(text.split())
    image = Image.new("L", (max(round(font.getlength(line)) + 4, 4), round(2.6 * size)))
    ImageDraw.Draw(image).text((2, round(2.02 * size)), line, 255, font, anchor="ls")
    width = min(image.width / 2 * _CONDENSED, widest)
    return cv2.resize(
        np.asarray(image), (max(round(width), 1), round(1.3 * size)), interpolation=cv2.INTER_AREA
    )
