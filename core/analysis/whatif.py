"""Win probabilities from any shot of a Point, by rolling the rally out (SportsNGEN section 6)."""

import math
from dataclasses import dataclass
from itertools import product

import numpy as np

from core.base.progress import Progress
from core.editing.situation import competitor, numbered_shots, opening, shot_at, state_before
from core.players.behavior.execution import execute
from core.players.behavior.player_model import DecisionContext
from core.players.behavior.state import Place
from core.synthesis.matchup import Matchup
from core.synthesis.rollout import Play, Rollout, StruckBall, turned
from core.tennis.court import facing
from core.tennis.point import Point
from core.tennis.strokes import Stroke

_ACROSS = (-3.5, -2.4, -1.2, 0.0, 1.2, 2.4, 3.5)
"""Metres: the grid of aims, in the hitter's frame."""
_ALONG = (4.0, 6.3, 8.6, 10.9)
_SERVES_ACROSS = (0.3, 0.7, 1.3, 2.05, 2.8, 3.4, 3.8)
"""Metres from the centre line, closer together near the box's lines."""
_SERVE_DEPTH = 5.3
"""Metres past the net at which a serve's aims are drawn."""
CONFIRMING = 2
"""The best aim and the usual one get this many times a target's rollouts."""
_Z = 1.96
"""Standard deviations that hold 95% of a normal distribution."""


@dataclass(frozen=True)
class WinProbability:
    """The share of rollouts that were won, from 0 to 1, with its interval."""

    win_probability: float
    low: float
    high: float
    """The 95% Wilson interval, for the sampling error alone."""
    rollouts: int

    @classmethod
    def of(cls, wins: int, rollouts: int) -> "WinProbability":
        share, prior = wins / rollouts, _Z**2 / rollouts
        centre = (share + prior / 2) / (1 + prior)
        half = _Z * math.sqrt(share * (1 - share) / rollouts + prior / (4 * rollouts)) / (1 + prior)
        return cls(
            round(share, 4),
            round(max(centre - half, 0), 4),
            round(min(centre + half, 1), 4),
            rollouts,
        )


@dataclass(frozen=True)
class Target(WinProbability):
    """The hitter's win probability when the shot is aimed at one place."""

    target: Place
    """Where the shot is aimed, in court space."""
    error_share: float
    """Of the rollouts in which this very shot misses."""


@dataclass(frozen=True)
class WhatIf:
    """Win probabilities for one shot of a Point (counted from 1), over a grid of aims."""

    shot: int
    player: str
    stroke: Stroke
    usual: WinProbability
    """When the player chooses as their model does."""
    targets: list[Target]
    best: Target
    """The best of the grid, estimated again with new random numbers to avoid selection bias."""


class RolloutEstimator:
    """Estimates win probabilities by playing a Point on from just before one of its shots."""

    def __init__(self, point: Point, number: int, matchup: Matchup) -> None:
        self._point, self.shot = point, shot_at(point, number)
        self._opening = opening(point)
        near, far = (competitor(matchup, player).model for player in (point.near, point.far))
        self._rollout, self._hitter = (
            Rollout((near, far), point.surface),
            int(self.shot.player == point.far),
        )
        self._state, self._turn = (
            state_before(point, number, matchup),
            facing(point.end_of(self.shot.player)),
        )

    def grid(self) -> list[Place]:
        """A server chooses only the direction: the depth follows from the speed and the net."""
        box = -1 if self._point.side == "deuce" else 1
        places = (
            product(_ACROSS, _ALONG)
            if self._state
            else ((box * x, _SERVE_DEPTH) for x in _SERVES_ACROSS)
        )
        return [turned(place, self._turn) for place in places]

    def estimate(
        self,
        rollouts: int,
        seed: int,
        target: Place | None = None,
        progress: Progress | None = None,
    ) -> Target:
        """For the hitter. Every target uses the same random numbers, which steadies their
        differences."""
        aim = target and turned(target, self._turn)

        def future(index: int) -> Play[tuple[bool, bool]]:
            random = np.random.Generator(np.random.PCG64(seed * 2**32 + index))
            struck = yield from self._hit(aim, random)
            winner = yield from self._rollout.finish(struck, random)
            return winner == self._hitter, struck.ball.call in ("net", "out")

        results = self._rollout.run(map(future, range(rollouts)), progress)
        wins, errors = np.sum(results, axis=0).tolist()
        share = round(errors / rollouts, 4)
        return Target(
            **vars(WinProbability.of(wins, rollouts)), target=target or (0, 0), error_share=share
        )

    def _hit(self, aim: Place | None, random: np.random.Generator) -> Play[StruckBall]:
        model, state, stroke = self._rollout.models[self._hitter], self._state, self.shot.stroke
        if state is None:
            across = (aim and abs(aim[0])) or None
            return (yield from self._rollout.serve(self._hitter, self._opening, random, across))
        if aim is None:
            stroke, goal = yield self._hitter, DecisionContext(state, random)
        else:
            goal = execute(
                model.prior.aimed_at(state, stroke, *aim, random), state.contact_point, random
            )
        return self._rollout.hit(self._hitter, state, stroke, goal, random)


def what_if(
    point: Point,
    number: int,
    matchup: Matchup,
    rollouts: int = 200,
    seed: int = 0,
    progress: Progress | None = None,
) -> WhatIf:
    """`rollouts` are for each target. The ball lands around its aim with the player's own
    scatter."""
    progress, futures = progress or Progress(), RolloutEstimator(point, number, matchup)
    progress.begin("Rolling out targets", len(futures.grid()))
    targets = [
        futures.estimate(rollouts, 2 * seed, place) for place in progress.counted(futures.grid())
    ]
    top = max(targets, key=lambda target: target.win_probability).target
    best, usual = (
        futures.estimate(CONFIRMING * rollouts, 2 * seed + 1, place) for place in (top, None)
    )
    plain = WinProbability(usual.win_probability, usual.low, usual.high, usual.rollouts)
    return WhatIf(number, futures.shot.player, futures.shot.stroke, plain, targets, best)


def win_line(
    point: Point,
    matchup: Matchup,
    rollouts: int = 300,
    seed: int = 0,
    progress: Progress | None = None,
) -> list[WinProbability]:
    """The server's chance of winning the point, just before each shot. With CONFIRMING times the
    rollouts of a `what_if` and its seed, that shot's is the very estimate that it calls usual."""
    line, shots, progress = [], numbered_shots(point), progress or Progress()
    progress.begin("Rolling out shots", len(shots) * rollouts)
    for number, shot in enumerate(shots, 1):
        # Each rollout is a step of progress, at which the UI can pause this for a key.
        estimator = RolloutEstimator(point, number, matchup)
        usual = estimator.estimate(rollouts, 2 * seed + 1, progress=progress)
        wins = round(usual.win_probability * rollouts)
        line.append(
            WinProbability.of(wins if shot.player == point.server else rollouts - wins, rollouts)
        )
    return line
