"""Tells doubles from singles, by counting the people who stand where only players do."""

import numpy as np

from core.base.arrays import Array
from core.capture.vision.networks import Perception
from core.capture.vision.tracking import people_at_ends
from core.errors import InputError
from core.tennis import court
from core.tennis.court import ENDS
from core.world.camera import Camera

DOUBLES = "doubles, and only singles can be used"
_SECONDS_IN_DOUBT, _SECONDS_WHEN_CLEAR = 0.5, 6.0
"""Between counts."""
_COUNTS_TO_CLEAR, _COUNTS_TO_CONFIRM = 2, 6
"""Counts in a row. Ball kids cross the court too, but not at both ends for three seconds."""
_FEWEST_COUNTS, _CROWDED_SHARE = 2, 0.8
_WIDEST, _DEEPEST = court.DOUBLES_SIDELINE + 0.7, court.BASELINE + 3.5
"""Metres from the centre. Officials and ball kids wait further out."""


class DoublesCheck:
    """Is shown a stretch's frames in order. It counts rarely, unless there are too many people."""

    def __init__(self, networks: Perception) -> None:
        self._networks, self._due, self._ever_clear = networks, -np.inf, False
        self._counts: list[tuple[int, ...]] = []
        """Of each end, since there was last no doubt."""

    def see(self, time: float, image: Array, camera: Camera) -> None:
        if time < self._due:
            return
        found = people_at_ends(image, camera, ENDS, self._networks)
        self._counts.append(tuple(_players(places) for _, places in found))
        if max(map(max, self._counts[-_COUNTS_TO_CLEAR:])) < 2:
            self._counts, self._ever_clear = [], True
        self._due = time + (_SECONDS_IN_DOUBT if self._counts else _SECONDS_WHEN_CLEAR)
        self._require_singles(_COUNTS_TO_CONFIRM)

    def finish(self) -> None:
        """A short stretch is judged on fewer counts, if it was crowded from first to last."""
        if not self._ever_clear:
            self._require_singles(_FEWEST_COUNTS)

    def _require_singles(self, enough: int) -> None:
        """A partner is often hidden, so three in most counts and four in one will do."""
        counts = self._counts[-_COUNTS_TO_CONFIRM:]
        crowded = sum(sum(count) > 2 for count in counts) >= _CROWDED_SHARE * len(counts)
        if len(counts) >= enough and crowded and max(map(min, counts)) >= 2:
            raise InputError(DOUBLES, "Give footage of a singles match.")


def _players(places: Array) -> int:
    across, along = np.abs(places).T
    return int(np.count_nonzero((across < _WIDEST) & (along < _DEEPEST)))
