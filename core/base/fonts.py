"""Draws text into pictures, exactly as it is typed, in whichever fonts have its letters."""

import os
from collections.abc import Iterator
from functools import cache
from importlib.util import find_spec
from itertools import groupby
from pathlib import Path

import cv2
import numpy as np
from PIL import Image, ImageDraw, ImageFont

from core.base.arrays import Array

_CONDENSED = 0.88
_FONT_SUFFIXES = (".ttf", ".otf", ".ttc")
_PROBE_SIZE = 24
"""Pixels, at which a letter is compared with a font's box for what it lacks."""
_NO_LETTER = "\U0010ffff"


def text_mask(text: str, size: float, *, bold: bool = True, widest: float = np.inf) -> Array:
    """(height, width) uint8 cover of one line, squeezed to fit `widest`. Lines of a size are
    level. A letter that no font has is drawn as a question mark."""
    line = "".join(letter if can_draw(letter) else "?" for letter in " ".join(text.split()))
    runs = [
        ("".join(letters), _font(path or _usual_font(bold), round(2 * size)))
        for path, letters in groupby(line, lambda letter: _font_with(letter, bold))
    ]
    starts = np.cumsum([0, *(font.getlength(run) for run, font in runs)])
    image = Image.new("L", (max(round(starts[-1]) + 4, 4), round(2.6 * size)))
    for (run, font), start in zip(runs, starts, strict=False):
        ImageDraw.Draw(image).text((2 + start, round(2.02 * size)), run, 255, font, anchor="ls")
    width = min(image.width / 2 * _CONDENSED, widest)
    return cv2.resize(
        np.asarray(image), (max(round(width), 1), round(1.3 * size)), interpolation=cv2.INTER_AREA
    )


def can_draw(text: str) -> bool:
    """Whether this machine has a font for every letter."""
    return all(_font_with(letter, True) for letter in "".join(text.split()))


@cache
def _font_with(letter: str, bold: bool) -> Path | None:
    usual = _usual_font(bold)
    if letter.isascii() or _has(usual, letter):
        return usual
    return next((path for path in _system_fonts(bold) if _has(path, letter)), None)


@cache
def _usual_font(bold: bool) -> Path:
    # matplotlib ships DejaVu, which has Latin, Greek and Cyrillic. Importing it would take a
    # second.
    package = find_spec("matplotlib")
    assert package and package.origin
    name = "DejaVuSans-Bold.ttf" if bold else "DejaVuSans.ttf"
    return Path(package.origin).parent / "mpl-data/fonts/ttf" / name


@cache
def _font(path: Path, size: int) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(path, size)


def _has(path: Path, letter: str) -> bool:
    try:
        font = ImageFont.truetype(path, _PROBE_SIZE, layout_engine=ImageFont.Layout.BASIC)
        drawn, missing = (font.getmask(each) for each in (letter, _NO_LETTER))
    except OSError:
        # It is damaged, or has pictures in a few fixed sizes.
        return False
    return (drawn.size, bytes(drawn)) != (missing.size, bytes(missing))


@cache
def _system_fonts(bold: bool) -> list[Path]:
    """Those most like the usual font first, in an order that is the same on every run."""
    files = {
        path
        for folder in _font_folders()
        for path in folder.rglob("*")
        # macOS's last resort has a box for every letter.
        if path.suffix.lower() in _FONT_SUFFIXES and "lastresort" not in path.name.lower()
    }
    return sorted(
        files,
        key=lambda path: (
            "sans" not in (name := path.name.lower()),
            ("bold" in name) != bold,
            path,
        ),
    )


def _font_folders() -> Iterator[Path]:
    home = Path.home()
    shared = os.environ.get("XDG_DATA_DIRS") or "/usr/local/share:/usr/share"
    for data in (os.environ.get("XDG_DATA_HOME") or home / ".local/share", *shared.split(":")):
        yield Path(data) / "fonts"
    yield from (home / ".fonts", home / "Library/Fonts")
    yield from (Path("/Library/Fonts"), Path("/System/Library/Fonts"))
    if windows := os.environ.get("WINDIR"):
        yield Path(windows) / "Fonts"
