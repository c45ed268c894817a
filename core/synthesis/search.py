"""Finds the clip that best meets a ball and the player's goals (Vid2Player section 7)."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from core.arrays import Array
from core.library.clip import Clip
from core.synthesis.costs import (
    Incoming,
    Wish,
    contact_errors,
    least_strain_by_stroke,
    row_strains,
    total_costs,
)
from core.synthesis.entries import build_entries
from core.synthesis.stance import Stance
from core.synthesis.tuning import tuning
from core.tennis.flight import Flight
from core.tennis.strokes import STROKES


@dataclass(frozen=True)
class Options:
    """How well each row, and each stroke, can meet one incoming ball."""

    errors: Array
    """(rows, 3): e_c."""
    strains: Array
    """(rows,): the sliding that each would show, in metres."""
    by_stroke: Array
    """(strokes,): the least strain."""

    @property
    def least(self) -> float:
        return float(self.by_stroke.min())


@dataclass(frozen=True)
class Choice:
    clip: Clip
    entry_time: float
    """On the clip's clock."""
    reaction_seconds: float
    rate: float
    correction: Array
    """(2,): e_c2d."""
    position: Array
    """(2,): the player at contact, corrected."""
    contact: Array
    """(3,): the racket's head at contact, corrected."""


class ClipSearch:
    """Over one player's clips at one end: those with a contact, serves apart."""

    def __init__(self, clips: list[Clip]) -> None:
        self.clips = clips
        self.rows = build_entries(clips)
        self._index = {clip.id: index for index, clip in enumerate(clips)}

    def options(self, flight: Flight, stance: Stance, *, must_bounce: bool) -> Options:
        ball = Incoming(
            flight.path, flight.net_time, flight.bounce_time, flight.second_bounce_time, must_bounce
        )
        errors = contact_errors(self.rows, ball, stance.position, tuning().limits.contact_height)
        strains = row_strains(self.rows, errors, stance.velocity)
        return Options(errors, strains, least_strain_by_stroke(self.rows, strains, len(STROKES)))

    def best(self, options: Options, wish: Wish, most: float, used: Counter[str]) -> Choice:
        """The cheapest row of the wished stroke. One must have a strain of at most `most`."""
        uses = np.zeros(len(self.clips))
        for clip_id, count in used.items():
            if clip_id in self._index:
                uses[self._index[clip_id]] = count
        rows, allowed = self.rows, options.strains <= most
        row = int(total_costs(rows, options.errors, allowed, wish, uses, tuning().weights).argmin())
        correction = options.errors[row, :2]
        position = wish.position + rows.reaction[row] + correction
        return Choice(
            self.clips[rows.clip[row]],
            float(rows.entry_time[row]),
            float(rows.reaction_seconds[row]),
            float(rows.rate[row]),
            correction,
            position,
            rows.racket[row] + np.append(position, 0),
        )
