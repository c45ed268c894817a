"""Rallies as the networks read them: one row of numbers a shot, cut into windows.

A row is in its hitter's frame, and what the source does not show is NaN.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from core.base.arrays import Array
from core.library.shot_table import ShotRecord
from core.tennis.court import SURFACES, lands_in
from core.tennis.strokes import STROKES, TYPICAL_SPIN_RPM, Hand, Stroke, Tour

NAN = math.nan
WINDOW = 9
"""The shot to decide and the eight before it. The paper found no gain beyond six seconds."""
ENDINGS = ("in_play", "winner", "error")


class ShotFeatures(NamedTuple):
    """One shot as numbers, in the units of ShotRecord. The field names are stored in training
    data."""

    hitter: float = NAN
    other: float = NAN
    """Indices of identities; 0 is the generic player."""
    hand: float = NAN
    other_hand: float = NAN
    """1 for right and -1 for left."""
    women: float = NAN
    surface: float = NAN
    serve_number: float = NAN
    deuce: float = NAN
    """1 for the deuce court and -1 for the ad court."""
    server_points: float = NAN
    returner_points: float = NAN
    number: float = NAN
    contact_x: float = NAN
    contact_y: float = NAN
    contact_z: float = NAN
    opponent_x: float = NAN
    opponent_y: float = NAN
    seconds: float = NAN
    elapsed: float = NAN
    reach_speed: float = NAN
    bounce_x: float = NAN
    bounce_y: float = NAN
    ground_speed: float = NAN
    spin_rpm: float = NAN
    cut: float = NAN
    """1 for underspin and -1 for topspin."""
    wing: float = NAN
    """1 for a forehand and -1 for a backhand."""
    direction: float = NAN
    """As ShotRecord has it."""
    lost: float = NAN
    """1 for an error. It is predicted before the contact is looked at: tracking often has none for
    a miss, and simulated players meet the ball more comfortably than real ones."""
    good: float = NAN
    net: float = NAN
    out: float = NAN
    """1 for each result that the source leaves possible."""
    stroke: float = NAN
    ending: float = NAN
    last: float = NAN


ROW = np.dtype([(name, np.float32) for name in ShotFeatures._fields])


class Identity(NamedTuple):
    """A player as the networks know them. Number 0 is the generic player."""

    number: int
    hand: Hand
    tour: Tour | None


Identities: TypeAlias = Callable[[str], Identity]
"""By player id."""


class Windows(NamedTuple):
    """Rallies cut into windows. `rows` (shots,) has the dtype ROW."""

    rows: Array
    spans: Array
    """(n, 3): the first row, the length, and how many rows at the start are only history."""

    def batch(self, chosen: Array) -> tuple[Array, Array]:
        """(n, t) rows, padded at the end with NaN, and which of them each window predicts."""
        first, length, history = self.spans[chosen].T[..., None]
        slots = np.arange(length.max())
        rows: Array = self.rows[np.minimum(first + slots, len(self.rows) - 1)]
        rows[slots >= length] = ShotFeatures()
        return rows, (history <= slots) & (slots < length)

    def batches(self, size: int = 512) -> Iterator[tuple[Array, Array]]:
        """Every row is predicted once, in order."""
        for start in range(0, len(self.spans), size):
            yield self.batch(np.arange(start, min(start + size, len(self.spans))))


def window_start(place: int, size: int = WINDOW) -> int:
    """Where the window begins in which a rally's shot, from 0, is decided."""
    stride = (size + 1) // 2
    return max(math.ceil((place - size + 1) / stride), 0) * stride


def rallies_of(shots: Sequence[ShotRecord]) -> list[list[ShotRecord]]:
    """A fault is a rally of its own."""
    rallies: list[list[ShotRecord]] = []
    for shot in shots:
        last = rallies[-1][-1] if rallies else shot
        follows = (last.source, last.point, last.opponent) == (shot.source, shot.point, shot.player)
        if follows and rallies and shot.stroke != "serve":
            rallies[-1].append(shot)
        else:
            rallies.append([shot])
    return rallies


def windows_of(
    rallies: Sequence[Sequence[ShotRecord]], identity: Identities, size: int = WINDOW
) -> Windows:
    rows: list[ShotFeatures] = []
    spans = []
    for rally in rallies:
        done = 0
        while done < len(rally):
            start = window_start(done, size)
            stop = min(start + size, len(rally))
            spans.append((len(rows) + start, stop - start, done - start))
            done = stop
        rows += _recorded(rally, identity)
    return Windows(np.array(rows, ROW), np.array(spans, np.int32).reshape(-1, 3))


def sign(hand: Hand) -> float:
    return 1.0 if hand == "right" else -1.0


def wing_of(stroke: Stroke | None) -> float:
    return {"f": 1.0, "b": -1.0}.get((stroke or " ")[0], NAN)


def cut_of(stroke: Stroke | None, spin_rpm: float = NAN) -> float:
    if stroke and math.isnan(spin_rpm):
        spin_rpm = TYPICAL_SPIN_RPM[stroke]
    return NAN if stroke == "serve" or math.isnan(spin_rpm) else -math.copysign(1, spin_rpm)


def _recorded(rally: Sequence[ShotRecord], identity: Identities) -> Iterator[ShotFeatures]:
    first, served = rally[0], rally[0].stroke == "serve"
    sided = served and not math.isnan(np.fmax(first.deuce_court, first.contact_x))
    context = (
        SURFACES.index(first.surface),
        first.serve_number or NAN,
        (1 if first.from_deuce_court else -1) if sided else NAN,
        *((first.own_points, first.opponent_points) if served else (NAN, NAN)),
    )
    elapsed = 0.0 if served else NAN
    for place, shot in enumerate(rally):
        hitter, other = identity(shot.player), identity(shot.opponent)
        elapsed += shot.incoming_seconds if place else 0
        # A rally whose serve is not tracked is one row, with an outcome that is not known.
        known = (
            shot.outcome != "unknown"
            or shot.stroke == "serve"
            or lands_in(shot.bounce_x, shot.bounce_y)
        )
        lost = shot.outcome == "error" if known else NAN
        yield ShotFeatures(
            *(hitter.number, other.number, sign(hitter.hand), sign(other.hand)),
            hitter.tour == "women",
            *context,
            shot.number or NAN,
            *(shot.contact_x, shot.contact_y, shot.contact_z, shot.opponent_x, shot.opponent_y),
            *(shot.incoming_seconds, elapsed if place else NAN, shot.reach_speed),
            *(shot.bounce_x, shot.bounce_y, shot.ground_speed, shot.spin_rpm),
            *(cut_of(shot.stroke, shot.spin_rpm), wing_of(shot.stroke), shot.direction, lost),
            *_results(shot),
            STROKES.index(shot.stroke) if shot.stroke else NAN,
            ENDINGS.index(shot.outcome) if shot.outcome in ENDINGS else NAN,
            place == len(rally) - 1,
        )


def _results(shot: ShotRecord) -> tuple[bool, bool, bool]:
    landed = not math.isnan(shot.bounce_x + shot.bounce_y)
    if shot.outcome == "error":
        return False, not landed and shot.netted != 0, landed or shot.netted != 1
    if shot.outcome == "unknown" and not (landed and lands_in(shot.bounce_x, shot.bounce_y)):
        return True, True, True
    return True, False, False
