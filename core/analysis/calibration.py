"""Do rallies that the model gives 70% end that way 70% of the time? Asked of real, tracked shots.

Ball tracking has no player positions, so the receiver is put where their model would recover to.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from core.base.arrays import Array
from core.base.progress import Progress
from core.errors import InputError
from core.library.shot_table import ShotRecord
from core.players.behavior.player_model import PlayerModel
from core.players.behavior.roster import Roster
from core.players.behavior.state import Played, RallyHistory, ShotGoal, ShotState
from core.players.transformer.rows import rallies_of
from core.synthesis.anticipation import RecoveryRun
from core.synthesis.engines import Modeller
from core.synthesis.rollout import Rollout, StruckBall, turned
from core.tennis.court import Surface, lands_in

_BINS = 10
_TYPICAL_GAP = 1.3
"""Seconds from hit to hit, which tracking does not give."""
_EFFORT = 0.5
"""Share of their reach that real shots are assumed to take, which tracking does not give."""
_DOUBT = (1.6, 1.2)
"""Metres across and along by which the receiver may be elsewhere. It gave the best Brier score on
the matches that the transformer trains on."""
_NEAREST_CONTACT = 0.5
"""Metres from the net. A nearer contact is taken for a tracking error."""
_APPROACHED = 8
"""Metres from the net. A player who hit from nearer than this is taken to come in."""
_BESIDE, _IN_FRONT = 0.9, 0.4
"""Metres from a contact to the body, toward the centre line and away from the net."""


@dataclass(frozen=True)
class Calibration:
    """Predicted against real wins over `shots` balls, each rolled out `rollouts` times. The error
    and the scores are on a scale of 0 to 1, and lower is better."""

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
    shots: Sequence[ShotRecord],
    model: Modeller,
    count: int,
    rollouts: int = 100,
    seed: int = 0,
    progress: Progress | None = None,
) -> Calibration:
    """Predict the winner from a good ball after the serve, as it leaves the racket."""
    progress, random = progress or Progress(), np.random.default_rng(seed)
    usable = [
        rally[: place + 1]
        for rally in rallies_of(shots)
        for place in range(1, len(rally))
        if _is_usable(*rally[place - 1 : place + 1])
    ]
    if not usable:
        raise InputError(
            "There are no tracked rallies to check on.",
            "Add some with 'shotcycle import courtvision'.",
        )
    groups: dict[tuple[str, str, Surface], list[list[ShotRecord]]] = defaultdict(list)
    for index in random.permutation(len(usable))[:count]:
        shot = usable[index][-1]
        groups[shot.player, shot.opponent, shot.surface].append(usable[index])
    progress.begin("Rolling out real shots", rollouts * min(count, len(usable)))
    people, winners = {person.id: person for person in roster.people}, []
    model_of = cache(lambda a, b, surface: model(people[a], people[b], surface))
    for (hitter, other, surface), rallies in groups.items():
        rollout = Rollout(
            (model_of(hitter, other, surface), model_of(other, hitter, surface)), surface
        )
        plays = (
            rollout.finish(_struck(rollout, rally[-2], rally[-1], story, random), random)
            for rally, story in zip(rallies, map(_story, rallies), strict=True)
            for _ in range(rollouts)
        )
        winners += rollout.run(plays, progress)
    won = np.array([rally[-1].won for rallies in groups.values() for rally in rallies])
    return Calibration.of(1 - np.reshape(winners, (-1, rollouts)).mean(axis=1), won, rollouts)


def by_profiles(roster: Roster) -> Modeller:
    """Models that have seen none of the library's shots."""
    hands = roster.hands()
    return lambda person, other, on: PlayerModel(roster.profile(person, on), [], other.id, hands)


def _story(rally: Sequence[ShotRecord]) -> RallyHistory:
    """Up to the last shot, without it."""
    serve = rally[0]
    played = (
        Played(
            shot.stroke,
            (shot.contact_x, shot.contact_y, shot.contact_z),
            ShotGoal(shot.ground_speed, (shot.bounce_x, shot.bounce_y), shot.spin_rpm),
        )
        for shot in rally[:-1]
    )
    points = serve.own_points, serve.opponent_points
    return RallyHistory(
        "deuce" if serve.from_deuce_court else "ad", serve.serve_number, points, (*played,)
    )


def _is_usable(before: ShotRecord, shot: ShotRecord) -> bool:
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
        and good
        and math.isfinite(known)
        and shot.contact_y < -_NEAREST_CONTACT
    )


def _struck(
    rollout: Rollout,
    before: ShotRecord,
    shot: ShotRecord,
    story: RallyHistory,
    random: np.random.Generator,
) -> StruckBall:
    """The hitter is player 0. Where the receiver stands is not known, so it is drawn each time."""
    receiver, start = rollout.models[1].prior, (before.contact_x, before.contact_y)
    goal = receiver.recovery(start, -shot.contact_x, approach=before.contact_y > -_APPROACHED)
    body = start[0] - math.copysign(min(abs(start[0]), _BESIDE), start[0]), start[1] - _IN_FRONT
    seconds = _TYPICAL_GAP * random.uniform(0.75, 1.25)
    x, y = RecoveryRun(body, goal, _EFFORT, receiver.profile.movement).after(seconds)
    stands = turned((x + random.normal(0, _DOUBT[0]), y + random.normal(0, _DOUBT[1])), -1)
    contact = shot.contact_x, shot.contact_y
    state = ShotState(
        contact,
        contact,
        shot.contact_z,
        stands,
        turned(start, -1),
        contact,
        0,
        seconds,
        0,
        _EFFORT,
        story=story,
    )
    ball = ShotGoal(shot.ground_speed, (shot.bounce_x, shot.bounce_y), shot.spin_rpm)
    forehand = rollout.models[0].prior.forehand_x * shot.contact_x > -1
    return rollout.hit(0, state, "forehand" if forehand else "backhand", ball, random)
