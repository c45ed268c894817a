"""A profile while it is being fitted: the values so far, and trials of them against the tour."""

import zlib
from collections.abc import Callable
from itertools import count

from core.analysis.play_counts import PlayCounts, count_rollouts
from core.analysis.style_fit import within_limits
from core.base.progress import Progress
from core.base.settings import Values, flattened
from core.players.behavior.player_model import PlayerModel
from core.players.behavior.profile_files import TOUR_IDS, ProfileFile, build_profile
from core.synthesis.rollout import Rollout
from core.tennis.court import Surface
from core.tennis.strokes import Hand

OTHER_SURFACES: tuple[Surface, ...] = ("grass", "clay")
SIMULATED, FROM_ACES = "fitted by simulation", "estimated from aces"
"""Notes on values."""


class ProfileDraft:
    """`given` has the values that stay unless the data has them. `values` and `notes` are what the
    fit adds, by a file's keys."""

    def __init__(self, tour: ProfileFile, given: ProfileFile, progress: Progress) -> None:
        self._tour, self._given, self.progress = tour, given, progress
        self._seeds = count(zlib.crc32(given.name.encode()))
        self.values: Values = {}
        self.notes: dict[str, str] = {}

    def keep(self, surface: Surface, values: Values) -> None:
        prefix = "" if surface == "hard" else f"{surface}."
        self.values |= {prefix + key: value for key, value in within_limits(values).items()}

    def usual(self, surface: Surface) -> Values:
        """The tour's values, under those that are given."""
        profile = build_profile(self._tour, self._given.on(surface), surface, self._given.path)
        return flattened(profile.model_dump())

    def unless_given(self, surface: Surface, values: Values) -> Values:
        """Those of which no value is given for this very surface."""
        return {k: v for k, v in values.items() if f"{surface}.{k}" not in self._given.values}

    def trial(self, surface: Surface, own: Values) -> Callable[[Values, int], PlayCounts]:
        """Plays so many points with some of `own` changed. A tour plays itself, and both of its
        players are counted."""
        is_tour = self._given.id in TOUR_IDS

        def play(changes: Values, points: int) -> PlayCounts:
            values = self._given.on(surface) | within_limits(own | changes)
            first, second = (
                build_profile(self._tour, each, surface, "The fitted profile")
                for each in (values, values if is_tour else {})
            )
            hands: dict[str, Hand] = {"0": first.hand, "1": second.hand}
            models = PlayerModel(first, [], "1", hands), PlayerModel(second, [], "0", hands)
            rollout = Rollout(models, surface)
            counts = count_rollouts(rollout, points, next(self._seeds), self.progress)
            return counts[0].plus(counts[1]) if is_tour else counts[0]

        return play
