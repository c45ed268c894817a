"""Finds the clip that best meets a ball and the player's goals (Vid2Player section 7)."""

from collections import Counter
from functools import cache
from typing import NamedTuple

import numpy as np

from core.base.arrays import Array
from core.library.clip_set import ClipSet, Cycle
from core.synthesis.costs import (
    ClipQuery,
    Incoming,
    contact_errors,
    least_strain_by_stroke,
    row_strains,
    total_costs,
)
from core.synthesis.entries import Entries, build_entries
from core.synthesis.reach import ANY_TIME, ContactWindow
from core.synthesis.stance import Stance
from core.synthesis.tuning import SearchLimits, tuning
from core.tennis.flight import Flight
from core.tennis.launch import Point3
from core.tennis.point import FRAME_RATE
from core.tennis.strokes import STROKES


class ClipCandidates(NamedTuple):
    """How well each row, and each stroke, can meet one incoming ball."""

    rows: Entries
    errors: Array
    """(rows, 3): e_c."""
    strains: Array
    """(rows,): the sliding that each would show, in metres."""
    by_stroke: list[float]
    """The least sliding of each of STROKES."""

    @property
    def least(self) -> float:
        return min(self.by_stroke)


class ClipChoice(NamedTuple):
    """The clip that search chose, and how to play it. Seconds, and metres in court space."""

    clip: Cycle
    entry_time: float
    """On the clip's clock."""
    reaction_seconds: float
    rate: float
    correction: float
    """|e_c2d|"""
    position: complex
    """The player at contact, corrected."""
    contact: Point3
    """The racket's head at contact, corrected."""


class ClipSearch:
    """Over one player's clips at one end: those with a contact, serves apart."""

    def __init__(self, clips: ClipSet, limits: SearchLimits, *, reaches: bool = False) -> None:
        """`reaches` says that the racket can be brought to the ball's height, as a stand-in's
        can."""
        self.clips = clips
        self.limits = limits
        self._reaches = reaches
        self._rows = build_entries(clips, limits)
        self._due = cache(self._rows_due)

    def options(
        self,
        flight: Flight,
        stance: Stance,
        seconds: float,
        window: ContactWindow,
        *,
        must_bounce: bool,
    ) -> ClipCandidates:
        """`seconds` is when the player would choose to meet the ball."""
        rows = self._due(round(seconds * FRAME_RATE))
        ball = Incoming(
            flight.path,
            flight.net_time,
            flight.bounce_time,
            flight.second_bounce_time,
            must_bounce,
            not self._reaches,
        )
        errors = contact_errors(rows, ball, stance.position, self.limits.contact_height)
        strains = row_strains(rows, errors, stance.velocity)
        if window is not ANY_TIME:
            due = rows.reaction_seconds
            strains[(due < window.earliest) | (due > window.latest)] = np.inf
        return ClipCandidates(
            rows, errors, strains, least_strain_by_stroke(rows, strains, len(STROKES)).tolist()
        )

    def best(
        self, options: ClipCandidates, wish: ClipQuery, most: float, used: Counter[int]
    ) -> ClipChoice:
        """The cheapest row of the query's stroke. One must slide by at most `most`."""
        uses = np.zeros(len(self.clips))
        for clip, count in used.items():
            uses[clip] = count
        rows, allowed = options.rows, options.strains <= most
        row = int(total_costs(rows, options.errors, allowed, wish, uses, tuning().weights).argmin())
        (x, y, z), (across, along, up) = options.errors[row].tolist(), rows.racket[row].tolist()
        position = complex(*wish.position) + complex(*rows.reaction[row].tolist()) + complex(x, y)
        return ClipChoice(
            self.clips[int(rows.clip[row])],
            float(rows.entry_time[row]),
            float(rows.reaction_seconds[row]),
            float(rows.rate[row]),
            abs(complex(x, y)),
            position,
            (position.real + across, position.imag + along, up + z * self._reaches),
        )

    def _rows_due(self, frame: int) -> Entries:
        window = frame / FRAME_RATE + self.limits.timing_window * np.array([-1, 1])
        first, last = np.searchsorted(self._rows.reaction_seconds, window)
        return Entries(*(column[first:last] for column in self._rows))
