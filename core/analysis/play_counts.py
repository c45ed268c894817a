"""Counts how points are played and how they end, in one way for charts and for rollouts."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from core.base.progress import Progress
from core.library.shot_table import ShotRecord
from core.players.behavior.state import RallyHistory
from core.synthesis.rollout import Play, Rollout, RolloutStep

LONGEST_COUNTED = 13
"""Shots. Longer rallies are counted with those of this length."""
_IN_THE_AIR = ("forehand_volley", "backhand_volley", "overhead")


class _Hit(NamedTuple):
    stroke: str | None
    kind: str | None
    net_cord: bool


class PlayCounts(Counter[str]):
    """One player's, or everyone's. What belongs to a whole point is counted for its server."""

    def share(self, some: str, of: str = "served") -> float:
        return self[some] / self[of] if self[of] else math.nan

    def lengths(self) -> list[float]:
        """The shares of the points with 1, 2 and more shots. The last counts, in or not."""
        return [self.share(f"length {shots}") for shots in range(1, LONGEST_COUNTED + 1)]

    def plus(self, other: "PlayCounts") -> "PlayCounts":
        return PlayCounts(self + other)


def _count(
    server: PlayCounts,
    returner: PlayCounts,
    rally: Sequence[_Hit],
    faults: int,
    lets: bool,
    won: bool,
) -> None:
    shots = len(rally)
    missed = bool(shots) and won != (shots % 2 == 1)
    server.update(
        served=1,
        serve_won=won,
        first_in=not faults,
        aces=shots == 1,
        double_faults=not shots,
        lost_on_return=shots == 2 and missed,
        winners=shots > 1 and not missed,
        with_net_shot=any(hit.stroke in _IN_THE_AIR for hit in rally),
        with_let=lets,
        with_net_cord=any(hit.net_cord for hit in rally),
    )
    server[f"length {min(max(shots, 1), LONGEST_COUNTED)}"] += 1
    returner.update(returned=1, return_won=not won)
    for place, hit in enumerate(rally[2:]):
        hitter = returner if place % 2 else server
        hitter["rally_shots"] += 1
        hitter["rally_errors"] += missed and place == shots - 3
        hitter["net_shots"] += hit.stroke in _IN_THE_AIR
        hitter[hit.kind or "unknown"] += 1


def count_charts(shots: Iterable[ShotRecord]) -> dict[str, PlayCounts]:
    """By player. It takes both players' shots, in order. Other sources name no strokes, or leave
    out points, and are passed over."""
    counts: dict[str, PlayCounts] = defaultdict(PlayCounts)
    charted = (shot for shot in shots if shot.source.startswith("charts"))
    for _, group in groupby(charted, lambda shot: (shot.source, shot.point)):
        point = list(group)
        faults = sum(shot.number == 1 and shot.outcome == "error" for shot in point)
        rally = [_Hit(shot.stroke, shot.kind, shot.net_cord == 1) for shot in point[faults:]]
        lets, serve = any(shot.lets > 0 for shot in point), point[0]
        _count(counts[serve.player], counts[serve.opponent], rally, faults, lets, serve.won == 1)
    return counts


def count_rollouts(
    rollout: Rollout, points: int, seed: int | Sequence[int], progress: Progress | None = None
) -> tuple[PlayCounts, PlayCounts]:
    """Of the two players, who serve from each side in turn."""
    counts, random = (PlayCounts(), PlayCounts()), np.random.default_rng(seed)

    def point(index: int) -> Play[None]:
        server, log = index % 2, list[RolloutStep]()
        story = RallyHistory("deuce" if index % 4 < 2 else "ad")
        winner = yield from rollout.point(server, story, random, log)
        calls = [step.struck.ball.call for step in log if not step.struck.state]
        faults = calls.count("net") + calls.count("out")
        rally = [
            _Hit(step.struck.stroke, step.struck.kind, step.struck.ball.flight.clips_cord)
            for step in log[faults + calls.count("let") :]
        ]
        _count(counts[server], counts[1 - server], rally, faults, "let" in calls, winner == server)

    rollout.run(map(point, range(points)), progress)
    return counts
