"""The event classifier's inputs and labels: stroke, direction and ending, from the ball alone."""

import math
from collections.abc import Sequence

import numpy as np

from core.base.arrays import Array
from core.library.shot_table import ShotRecord
from core.players.behavior.state import THIRD
from core.players.transformer.rows import ENDINGS, NAN, rallies_of
from core.players.transformer.tokens import OPTIONAL, hide
from core.tennis.court import SINGLES_SIDELINE
from core.tennis.strokes import STROKES

DIRECTIONS = ("t", "body", "wide", "cross_court", "middle", "down_the_line")
EVENTS: dict[str, Sequence[str]] = {"stroke": STROKES, "direction": DIRECTIONS, "ending": ENDINGS}
EVENT_CLASSES = [len(names) for names in EVENTS.values()]


def tracked_rallies(shots: Sequence[ShotRecord]) -> list[list[ShotRecord]]:
    """Each up to its first shot without a contact: such a row comes from a label, not tracking."""
    rallies = []
    for rally in rallies_of(shots):
        tracked = [not math.isnan(shot.contact_x + shot.contact_y) for shot in rally]
        rallies.append(rally[: [*tracked, False].index(False)])
    return [rally for rally in rallies if rally]


def ball_alone(rows: Array) -> Array:
    """Without all that a label could have filled in. Of the spin, only its sign stays."""
    rows = rows.copy()
    rows["cut"][np.isnan(rows["spin_rpm"])] = NAN
    hide(rows, (*OPTIONAL, "spin_rpm"))
    return rows


def event_labels(rows: Array) -> Array:
    """(..., 3) in the order of EVENTS, with -1 where there is none. A direction is measured."""
    x = rows["bounce_x"]
    served = np.minimum(3 * np.abs(x) // SINGLES_SIDELINE, 2)
    hit = 4 + np.sign(x * rows["contact_x"]) * (np.abs(x) > THIRD)
    labels = np.stack([rows["stroke"], np.where(rows["number"] == 1, served, hit), rows["ending"]])
    known: Array = np.nan_to_num(labels, nan=-1).astype(np.int64)
    return np.moveaxis(known, 0, -1)
