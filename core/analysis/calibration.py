"""Do rallies that the model gives 70% end that way 70% of the time? Asked of real, tracked shots.

Ball tracking has no player positions, so the receiver is put where their model would recover to.
"""

import math
from dataclasses import dataclass
from functools import cache
from itertools import pairwise

import numpy as np

from core.arrays import Array
from core.behavior.player_model import PlayerModel
from core.behavior.roster import Roster
from core.behavior.state import ShotGoal, ShotState
from core.errors import InputError
from core.library.shot_table import ShotRecord
from core.progress import Progress
from core.synthesis.anticipation import Recovering
from core.synthesis.rollout import Rollout, Struck, turned
from core.tennis.court import Surface, lands_in

_BINS = 10
_TYPICAL_GAP = 1.3
"""Seconds from hit to hit, which tracking does not give."""
_EFFORT = 0.5


@dataclass(frozen=True)
class Calibration:
    shots: int
    rollouts: int
    expected_calibration_error: float
    brier_score: float
    brier_score_of_a_constant: float
    bins: list[tuple[float, float, int]]
    """Mean prediction, share won, and shots."""

    @classmethod
    def of(cls, predicted: Array, won: Array, rollouts: int) -> "Calibration":
        which = np.minimum((predicted * _BINS).astype(int), _BINS - 1)
        groups = [which == each for each in np.unique(which)]
        bins = [
            (round(float(predicted[g].mean()), 3), round(float(won[g].mean()), 3), int(g.sum()))
            for g in groups
        ]
        error = sum(count * abs(mean - share) for mean, share, count in bins) / len(won)
        scores = (round(float(((guess - won) ** 2).mean()), 4) for guess in (predicted, won.mean()))
        return cls(len(won), rollouts, round(error, 4), next(scores), next(scores), bins)


def calibrate(
    roster: Roster,
    count: int = 1500,
    rollouts: int = 40,
    seed: int = 0,
    progress: Progress | None = None,
) -> Calibration:
    """Predict the winner from a good rally ball as it leaves the racket, with profiles alone."""
    progress, random = progress or Progress(), np.random.default_rng(seed)
    pairs = [pair for pair in pairwise(roster.shots()) if _is_usable(*pair)]
    if not pairs:
        raise InputError(
            "The library has no tracked rallies.", "Add some with 'shotcycle import courtvision'."
        )
    chosen = [pairs[index] for index in random.permutation(len(pairs))[:count]]
    hands = roster.hands()

    @cache
    def model(player: str, opponent: str, surface: Surface) -> PlayerModel:
        return PlayerModel(roster.profile(roster.find(player), surface), [], opponent, hands)

    progress.begin("Rolling out real shots", len(chosen))
    predicted = []
    for before, shot in progress.counted(chosen):
        models = (
            model(shot.player, shot.opponent, shot.surface),
            model(shot.opponent, shot.player, shot.surface),
        )
        rollout = Rollout(models, shot.surface)
        wins = sum(
            rollout.finish(_struck(rollout, before, shot, random), "deuce", random) == 0
            for _ in range(rollouts)
        )
        predicted.append(wins / rollouts)
    return Calibration.of(np.array(predicted), np.array([shot.won for _, shot in chosen]), rollouts)


def _is_usable(before: ShotRecord, shot: ShotRecord) -> bool:
    follows = (before.source, before.point, before.number + 1) == (
        shot.source,
        shot.point,
        shot.number,
    )
    known = (
        shot.spin_rpm
        + shot.ground_speed
        + shot.contact_z
        + shot.won
        + before.contact_x
        + before.contact_y
    )
    good = shot.outcome != "error" and lands_in(shot.bounce_x, shot.bounce_y)
    return (
        shot.source.startswith("courtvision")
        and follows
        and good
        and math.isfinite(known)
        and shot.contact_y < -0.5
    )


def _struck(
    rollout: Rollout, before: ShotRecord, shot: ShotRecord, random: np.random.Generator
) -> Struck:
    """The hitter is player 0. Where the receiver stands is not known, so it is drawn each time."""
    receiver, start = rollout.models[1].prior, (before.contact_x, before.contact_y)
    goal = receiver.recovery(start, -shot.contact_x, approach=before.contact_y > -8)
    body = start[0] - math.copysign(min(abs(start[0]), 0.9), start[0]), start[1] - 0.4
    seconds = _TYPICAL_GAP * random.uniform(0.75, 1.25)
    x, y = Recovering(body, goal, _EFFORT, receiver.profile.movement).after(seconds)
    stands = turned((x + random.normal(0, 0.7), y + random.normal(0, 0.7)), -1)
    contact = shot.contact_x, shot.contact_y
    state = ShotState(
        contact, contact, shot.contact_z, stands, turned(start, -1), contact, 0, seconds, 0, _EFFORT
    )
    ball = ShotGoal(shot.ground_speed, (shot.bounce_x, shot.bounce_y), shot.spin_rpm)
    forehand = rollout.models[0].prior.forehand_x * shot.contact_x > -1
    return rollout.hit(0, state, "forehand" if forehand else "backhand", ball, random)
