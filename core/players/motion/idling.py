"""Fills time with waiting and walking, along the graph: into a point, and out of it."""

import math
from functools import cache

import numpy as np

from core.base.arrays import Array
from core.players.motion.graph import JOIN_SECONDS, PER_JOIN, MotionGraph, SequenceSpan
from core.players.motion.sequence import CALM, FEATURES
from core.tennis.point import FRAME_RATE

_SHORTEST = 8
"""Frames of a span. A join takes five."""
_SLOWEST = 0.8
"""Playback rate down to which a span is slowed to fill the time, instead of being joined."""
_EVERY = 3
"""Frames between rows. Neighbouring frames are too alike to be worth trying."""
_NOT_A_WALK = 0.08
"""The cost, in square metres as for a join, of waiting where a walk is wanted, or the reverse."""
_BEFORE_A_SERVE = 0.8
"""Share of the graph's limit. A join shows most while the players stand still for a serve."""
_PER_METRE_ASTRAY = 0.015
"""The cost of each metre between a second's travel and the travel that is wanted."""


class Idling:
    """Finds waiting and walking that leads into a pose, or out of it. Each row of its arrays is one
    frame of an idle action, at which playing may start or stop."""

    def __init__(self, graph: MotionGraph) -> None:
        self._limit = graph.limit
        calm = [action for action in graph.actions if action.name in CALM]
        self._rows = [(a, frame) for a in calm for frame in range(a.first, a.last + 1, _EVERY)]
        described = {action.reel: action.reel.described(*JOIN_SECONDS) for action in calm}
        self._calm, self._onward = calm, cache(self._cheapest_onward)
        self._owner = np.array(
            [place for place, a in enumerate(calm) for _ in range(a.first, a.last + 1, _EVERY)], int
        )
        self._values = np.reshape(
            [described[a.reel][frame] for a, frame in self._rows], (-1, FEATURES)
        )
        self._room = {
            1: np.array([action.last - frame for action, frame in self._rows], int),
            -1: np.array([frame - action.first for action, frame in self._rows], int),
        }
        ends = {
            1: [described[a.reel][a.last] for a in calm],
            -1: [described[a.reel][a.first] for a in calm],
        }
        self._joins = {way: np.array([self._apart(end) for end in ends[way]]) for way in ends}
        self._walks = np.array([action.name == "walk" for action, _ in self._rows], bool)
        self._heading = np.array(
            [
                a.reel.path[min(frame + FRAME_RATE, a.last)] - a.reel.path[frame]
                for a, frame in self._rows
            ]
        )

    def into(
        self, pose: Array, velocity: complex, frames: int, heading: complex, *, walking: bool
    ) -> list[SequenceSpan]:
        """Spans that lead up to a pose, or none if no idle frame is close enough to it."""
        first = self._first(pose, velocity, heading, _BEFORE_A_SERVE)
        return self._chain(first + _NOT_A_WALK * (self._walks != walking), frames, -1)[::-1]

    def out_of(
        self, pose: Array, velocity: complex, frames: int, heading: complex
    ) -> list[SequenceSpan]:
        """A walk if there is one, and of those the one that covers `heading` in a second."""
        first = self._first(pose, velocity, heading, 1) + _NOT_A_WALK * ~self._walks
        return self._chain(first, frames, 1)

    def _first(self, pose: Array, velocity: complex, heading: complex, strictness: float) -> Array:
        """How the limbs are moving is not known here, and is taken to be little."""
        travel = JOIN_SECONDS[1] * np.array([velocity.real, velocity.imag])
        values = np.concatenate([pose.ravel() / math.sqrt(len(pose)), np.zeros(pose.size), travel])
        costs: Array = self._apart(values, strictness) + _PER_METRE_ASTRAY * np.abs(
            self._heading - heading
        )
        return costs

    def _apart(self, values: Array, strictness: float = 1) -> Array:
        squares = np.square(self._values - values).sum(axis=1)
        return np.where(squares <= (strictness * self._limit) ** 2, squares + PER_JOIN, np.inf)

    def _chain(self, costs: Array, frames: int, way: int) -> list[SequenceSpan]:
        """The spans are `frames` long in all, or shorter by what slowing them makes up."""
        chain: list[SequenceSpan] = []
        while len(totals := costs + self._onward(frames, way)) and np.isfinite(totals.min()):
            row = int(totals.argmin())
            (name, reel, _, _), frame = self._rows[row]
            played = min(int(self._room[way][row]), frames)
            first = min(frame, frame + way * played)
            chain.append(SequenceSpan(reel, first, first + played, name))
            if played >= _SLOWEST * frames:
                return chain
            costs, frames = self._joins[way][self._owner[row]], frames - played
        return []

    def _cheapest_onward(self, frames: int, way: int) -> Array:
        """For each row, the least cost of the joins that it takes to fill this many frames."""
        room = self._room[way]
        costs = np.where(room >= _SLOWEST * frames, 0.0, np.inf)
        for played in np.unique(room[(room >= _SHORTEST) & (room < _SLOWEST * frames)]).tolist():
            rest = (self._joins[way] + self._onward(frames - played, way)).min(axis=1)
            costs[room == played] = rest[self._owner[room == played]]
        return costs
