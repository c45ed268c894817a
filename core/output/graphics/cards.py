"""The title card and the closing statistics, over the blurred venue."""

import cv2

from core.base.arrays import Array
from core.base.settings import Settings
from core.output.graphics.panels import BALL, GREY, NAVY, SLATE, WHITE, Panel

_NOTICE = "SIMULATION · made with Shotcycle · not a recording of real play"


class Card(Settings):
    """The words of a card, and for how many frames it is shown."""

    names: tuple[str, str]
    heading: str
    lines: tuple[str, ...] = ()
    table: tuple[tuple[str, ...], ...] = ()
    """A label and each player's figure. A card without a table is a title card."""
    frames: int


def draw_card(card: Card, plate: Array) -> Array:
    scale, size = len(plate) / 1080, plate.shape[1::-1]
    small = cv2.GaussianBlur(
        cv2.resize(plate, (480, 270), interpolation=cv2.INTER_AREA), (0, 0), 2.5
    )
    panel = Panel(
        cv2.convertScaleAbs(cv2.resize(small, size, interpolation=cv2.INTER_CUBIC), alpha=0.6),
        scale,
    )
    (_statistics if card.table else _title)(panel, card)
    panel.text(_NOTICE, 960, 1030, 24, bold=False)
    return panel.image


def _title(panel: Panel, card: Card) -> None:
    panel.fill(0, 270, 1920, 500, NAVY, 0.88)
    panel.fill(0, 270, 1920, 6, BALL)
    panel.text(card.heading, 960, 335, 32, BALL)
    panel.text(card.names[0], 960, 440, 84)
    panel.text("v", 960, 518, 36, GREY, bold=False)
    panel.text(card.names[1], 960, 600, 84)
    panel.text(" · ".join(card.lines), 960, 710, 30, GREY, bold=False)


def _statistics(panel: Panel, card: Card) -> None:
    panel.fill(360, 70, 1200, 910, NAVY, 0.93)
    panel.fill(360, 70, 1200, 6, BALL)
    panel.text(card.heading, 960, 120, 26, BALL, widest=1120)
    for x, name in zip((620, 1300), card.names, strict=True):
        panel.text(name, x, 190, 42, widest=470)
    panel.text(" · ".join(card.lines), 960, 256, 30, WHITE, bold=False, widest=1120)
    for row, (label, *figures) in enumerate(card.table):
        middle = 332 + 60 * row
        if row % 2 == 0:
            panel.fill(390, middle - 30, 1140, 60, SLATE, 0.6)
        panel.text(label, 960, middle, 27, GREY, bold=False)
        for x, figure in zip((620, 1300), figures, strict=True):
            panel.text(figure, x, middle, 31)
