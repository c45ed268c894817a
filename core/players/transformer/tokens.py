"""What a shot's token holds (SportsNGEN section 3.1), and how training varies it.

Each value comes with a flag that says whether it is known. Distances across the court are measured
toward the hitter's forehand side.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from core.base.arrays import Array
from core.players.transformer.rows import NAN, ROW, ShotFeatures
from core.tennis.court import SURFACES

OPTIONAL = ("opponent_x", "opponent_y", "seconds", "elapsed", "reach_speed", "wing", "direction")
"""Fields that few sources have. Play hides those that training seldom saw beside a placement."""
CONTEXT = ("surface", "serve_number", "server_points", "returner_points")
CONTEXT_CHOICES = (2 * (len(SURFACES) + 1), 9, 20)
"""How many values the tokens for surface and tour, for serve and side, and for the score take."""
_ACROSS = ("contact_x", "opponent_x", "bounce_x", "hand", "other_hand", "deuce")
_NOISE = {
    **dict.fromkeys(("contact_x", "contact_y", "bounce_x", "bounce_y"), 0.15),
    **dict.fromkeys(("opponent_x", "opponent_y"), 0.3),
    **{"contact_z": 0.08, "ground_speed": 1.5, "spin_rpm": 400, "seconds": 0.04},
}
"""Half the width of the uniform noise, in each field's unit."""


class Tokens(NamedTuple):
    """The networks' inputs for n windows of t shots."""

    situation: Array
    """(n, t, SITUATION): what the hitter knows before the stroke."""
    ball: Array
    """(n, t, BALL): what they then hit."""
    players: Array
    """(n, t, 2): the identities of the hitter and the opponent."""
    context: Array
    """(n, 3)"""


def tokens_of(rows: Array) -> Tokens:
    players = np.nan_to_num(np.stack([rows["hitter"], rows["other"]], axis=-1))
    return Tokens(_situation(rows), _ball(rows), players.astype(np.int64), _context(rows[:, 0]))


def mirrored(rows: Array, chosen: Array) -> Array:
    """The chosen windows as in a mirror, where a right-hander is a left-hander and a forehand is
    still a forehand."""
    rows = rows.copy()
    for name in _ACROSS:
        rows[name][chosen] *= -1
    lanes = chosen[:, None] & (rows["number"] != 1)
    rows["direction"][lanes] = 2 - rows["direction"][lanes]
    return rows


def noisy(rows: Array, random: np.random.Generator) -> Array:
    rows = rows.copy()
    for name, width in _NOISE.items():
        rows[name] += random.uniform(-width, width, rows.shape)
    return rows


def hide(rows: Array, names: Iterable[str], chosen: Array | slice = slice(None)) -> None:
    for name in names:
        rows[name][chosen] = NAN


def _situation(rows: Array) -> Array:
    hand, x, y, number = rows["hand"], rows["contact_x"], rows["contact_y"], rows["number"]

    def earlier(name: str, shots: int) -> Array:
        values = np.full(rows.shape, NAN, np.float32)
        values[:, shots:] = rows[name][:, :-shots]
        return values

    # Offsets and divisors bring each value to about zero mean and unit spread. They are part of
    # a stored model: changing one makes every trained model wrong.
    return _flagged(
        # Position.
        *(hand * x / 3, (y + 12.5) / 2.5, (rows["contact_z"] - 1.1) / 0.6),
        *(hand * rows["opponent_x"] / 2, (rows["opponent_y"] - 12.5) / 2.5),
        # Distance to the ball: from where the hitter stood, last hit from, and saw it bounce.
        *(hand * (x + earlier("opponent_x", 1)) / 2, (y + earlier("opponent_y", 1)) / 2),
        *(hand * (x - earlier("contact_x", 2)) / 3, (y - earlier("contact_y", 2)) / 2.5),
        *(hand * (x + earlier("bounce_x", 1)), (y + earlier("bounce_y", 1) + 5) / 2),
        # Where the opponent last hit from, and where they were last sent.
        *(hand * earlier("contact_x", 1) / 3, (earlier("contact_y", 1) + 12.5) / 2.5),
        hand * earlier("bounce_x", 2) / 2.5,
        # The hitter's velocity, and elapsed time.
        *(rows["reach_speed"] / 2 - 1, 3 * (rows["seconds"] - 1.3), rows["elapsed"] / 8),
        *(np.minimum(number, 16) / 8, number == 1, number == 2, number == 3),
        *(hand, hand * rows["other_hand"], hand * rows["deuce"] * (number <= 2)),
    )


def _ball(rows: Array) -> Array:
    hand, x, y, speed = rows["hand"], rows["bounce_x"], rows["bounce_y"], rows["ground_speed"]
    across, along = x - rows["contact_x"], y - rows["contact_y"]
    length, served = np.maximum(np.hypot(across, along), 0.1), rows["number"] == 1
    return _flagged(
        *(hand * x / 2.5, rows["other_hand"] * x / 2.5, (y - 8) / 2),
        # Velocity, and the time of flight.
        *(hand * speed * across / length / 5, (speed * along / length - 26) / 7),
        3 * (np.minimum(length / np.maximum(speed, 1), 2.5) - 0.85),
        *(rows["spin_rpm"] / 1200 - 1.5, rows["cut"], rows["wing"]),
        (rows["direction"] - 1) * np.where(served, 1, hand),
    )


def _flagged(*values: Array) -> Array:
    stacked = np.stack(values, axis=-1, dtype=np.float32)
    known = np.isfinite(stacked)
    return np.concatenate([np.where(known, stacked, 0), known], axis=-1, dtype=np.float32)


def _context(first: Array) -> Array:
    """Choice 0 is 'not known'. Every deuce is one score, and so is every advantage."""
    server, returner = first["server_points"], first["returner_points"]
    over = np.maximum(np.minimum(server, returner) - 3, 0)
    score = 4 * np.minimum(server - over, 3) + np.minimum(returner - over, 3)
    score = np.where(score == 15, 16 + np.sign(server - returner), score)
    side = np.nan_to_num((first["deuce"] * first["hand"] + 3) / 2)
    choices = [
        2 * np.nan_to_num(first["surface"] + 1) + np.nan_to_num(first["women"]),
        3 * np.nan_to_num(first["serve_number"]) + side,
        np.nan_to_num(np.maximum(score, 0) + 1),
    ]
    return np.stack(choices, axis=-1).astype(np.int64)


SITUATION, BALL = (each.shape[-1] for each in tokens_of(np.array([[ShotFeatures()]], ROW))[:2])
