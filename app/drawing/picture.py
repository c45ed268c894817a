"""A picture in terminal cells. Image protocols vanish in tmux; half blocks do not."""

from itertools import groupby

import cv2
from rich.segment import Segment

from app.drawing.court import cell_style
from core.base.arrays import Array

_SHADES = " .:-=+*#%@"
_COLOUR_STEP = 8
"""Coarser colours make longer runs, and fewer bytes on the wire."""


def picture_lines(image: Array, columns: int, rows: int, *, colour: bool) -> list[list[Segment]]:
    """A BGR picture, as large as fits in true proportions."""
    scale = min(columns / image.shape[1], 2 * rows / len(image))
    width, height = max(int(scale * image.shape[1]), 1), max(int(scale * len(image) / 2), 1)
    if not colour:
        grey = cv2.cvtColor(
            cv2.resize(image, (width, height), interpolation=cv2.INTER_AREA), cv2.COLOR_BGR2GRAY
        )
        return [
            [Segment("".join(_SHADES[level * len(_SHADES) // 256] for level in line))]
            for line in grey.tolist()
        ]
    small = cv2.resize(image, (width, 2 * height), interpolation=cv2.INTER_AREA)[..., ::-1]
    pixels = (small // _COLOUR_STEP * _COLOUR_STEP + _COLOUR_STEP // 2).tolist()
    return [
        [
            Segment("▀" * len(list(run)), cell_style(tuple(upper), tuple(lower), False))
            for (upper, lower), run in groupby(zip(*pixels[2 * row : 2 * row + 2], strict=True))
        ]
        for row in range(height)
    ]
