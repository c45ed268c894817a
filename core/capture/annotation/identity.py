"""Tells the two players apart across changes of ends, by what they wear."""

from typing import NamedTuple

import numpy as np

from core.base.arrays import Array
from core.library.take import Take
from core.tennis.court import ENDS

_TRUST = np.array([0.7, 1.0, 0.8, 0.5])[:, None]
"""In head, shirt, shorts and skin. The small ones take on the colour of what is behind them."""
_SAME_COURT, _SAME_SHIRTS = 45, 55


class EndAssignment(NamedTuple):
    """Which of the video's matches a point belongs to, and which player is at which end."""

    swapped: bool
    """Against the match's first point."""
    confidence: float
    match: int


class Identities:
    """Only the difference between the two players counts, which changes of light leave much as
    it is."""

    def __init__(self) -> None:
        self._matches: list[tuple[Array, list[Array]]] = []

    def seat(self, take: Take, frames: slice, court: Array) -> EndAssignment:
        """`court` has the colours of the venue: another venue, or another pair of shirts, is
        another match."""
        near, far = (take.tracks[end].usual_colours(frames) for end in ENDS)
        difference = np.nan_to_num(_TRUST * (near - far)).ravel()
        shirts = np.nan_to_num(near[1] + far[1]) / 2
        court = np.append(court, shirts * _SAME_COURT / _SAME_SHIRTS)
        for match, (colours, earlier) in enumerate(self._matches):
            if np.abs(colours - court).max() <= _SAME_COURT:
                usual = np.mean(earlier, axis=0)
                alike = float(
                    difference @ usual / (np.linalg.norm(difference) * np.linalg.norm(usual) + 1e-6)
                )
                earlier.append(np.copysign(1, alike) * difference)
                return EndAssignment(alike < 0, min(0.5 + abs(alike), 1.0), match)
        self._matches.append((court, [difference]))
        return EndAssignment(False, 1.0, len(self._matches) - 1)
