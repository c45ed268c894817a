"""The motion graph (the paper's sections 6 to 6.3).

A node is a pair of half-actions: the end of one and the beginning of the next. An edge joins two
nodes in the middle of the action that they share. Minutes of footage hold few of the possible
pairs, so a node may also be spliced from two actions, where the frames at their boundary are alike.
"""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from core.base.arrays import Array
from core.players.motion.sequence import ACTIONS, Action, MotionSequence

JOIN_SECONDS = (0.05, 0.08)
"""As MotionSequence.features takes them."""
PER_JOIN = 0.015
"""What any join costs, beside the square of the metres by which its two frames differ."""
_LONG_ENOUGH, _WHOLE_SERVE = 14, 45
"""Frames. A briefer action is over before it is noticed, and a briefer serve lacks its toss."""
_FOR_BREVITY = 0.056
"""The cost of an action of no length. It falls to nothing at _LONG_ENOUGH."""
_CANDIDATES = 4
"""Frames of each action that are tried for a join."""
_RUNS_INTO = 6
"""Frames of no known action that may lie between two actions which follow each other."""
_SPLICES = 3
"""For each action, the cheapest ways on into each kind of action, and in from it."""
_MOST_OF_A_KIND = 60
"""Actions of one name that are kept, which bounds the quadratic cost of the joins."""
_LAST_QUARTER, _FIRST_QUARTER = (0.75, 1), (0, 0.25)
"""Shares of an action's length in which it may be left for the next, and entered."""
_MIDDLE = (0.4, 0.6)
"""The same for an edge, which changes between two recordings of one action."""


class SequenceSpan(NamedTuple):
    """Frames `first` to `last` of a sequence, played unchanged, and their action's name."""

    reel: MotionSequence
    first: int
    last: int
    name: str


class Joins(NamedTuple):
    """Each is (actions, actions): the cheapest way from the row's action into the column's."""

    cost: Array
    leaves: Array
    enters: Array


class NoPathError(Exception):
    """The graph has no path through the actions that were asked for."""


class MotionGraph:
    """One player's actions at one end, and the costs of joining them, in square metres."""

    def __init__(self, actions: Sequence[Action], limit: float) -> None:
        """`actions` are in order. Frames more than `limit` metres apart are not joined."""
        kinds = defaultdict(list)
        for place, action in enumerate(actions):
            kinds[action.name].append(place)
        kept = [p for each in kinds.values() for p in each[:: len(each) // _MOST_OF_A_KIND + 1]]
        self.actions, self.limit = [actions[place] for place in sorted(kept)], limit
        self.names = [name for name in ACTIONS if name in kinds]
        lengths = np.array([action.last - action.first for action in self.actions])
        wanted = [_WHOLE_SERVE if a.name == "serve" else _LONG_ENOUGH for a in self.actions]
        self._brevity = _FOR_BREVITY * np.maximum(1 - lengths / wanted, 0)

    @cached_property
    def boundaries(self) -> Joins:
        """From the end of one action to the beginning of another."""
        joins = self._joins(_LAST_QUARTER, _FIRST_QUARTER)
        for place, (one, other) in enumerate(pairwise(self.actions)):
            if one.reel is other.reel and other.first - one.last <= _RUNS_INTO:
                joins.cost[place, place + 1] = 0
                joins.leaves[place, place + 1] = joins.enters[place, place + 1] = other.first
        return joins

    @cached_property
    def edges(self) -> Joins:
        """From the middle of one action to the middle of another."""
        joins = self._joins(_MIDDLE, _MIDDLE)
        np.fill_diagonal(joins.cost, 0)
        np.fill_diagonal(joins.enters, joins.leaves.diagonal())
        return joins

    @cached_property
    def nodes(self) -> dict[tuple[str, str], Array]:
        """For each pair of names, (n, 2) indices into `actions`."""
        names, nodes = np.array([action.name for action in self.actions]), {}
        for one in self.names:
            for other in self.names:
                rows, columns = np.flatnonzero(names == one), np.flatnonzero(names == other)
                cost = self.boundaries.cost[np.ix_(rows, columns)]
                ranks = np.minimum(*(cost.argsort(axis).argsort(axis) for axis in (0, 1)))
                row, column = np.nonzero((ranks < _SPLICES) & np.isfinite(cost))
                if len(row):
                    nodes[one, other] = np.column_stack([rows[row], columns[column]])
        return nodes

    def cheapest(self, names: Sequence[str]) -> tuple[float, list[SequenceSpan]]:
        """The cost, and two spans for each of the names. Raises NoPathError."""
        if len(names) == 1:
            alike = [action for action in self.actions if action.name == names[0]]
            _, reel, first, last = max(alike, key=lambda action: action.last - action.first)
            middle = (first + last) // 2
            return 0.0, [
                SequenceSpan(reel, *span, names[0]) for span in ((first, middle), (middle, last))
            ]
        layers: list[Array] = []
        came, totals = [], np.zeros(0)
        for pair in pairwise(names):
            nodes = self.nodes.get(pair, np.zeros((0, 2), int))
            own = self.boundaries.cost[nodes[:, 0], nodes[:, 1]] + self._brevity[nodes].sum(axis=1)
            if layers:
                ways = totals[:, None] + self.edges.cost[np.ix_(layers[-1][:, 1], nodes[:, 0])]
                came.append(ways.argmin(axis=0))
                own = own + ways.min(axis=0)
            if not np.isfinite(totals := own).any():
                raise NoPathError
            layers.append(nodes)
        chosen = [int(totals.argmin())]
        for back in reversed(came):
            chosen.append(int(back[chosen[-1]]))
        path = [nodes[index] for nodes, index in zip(layers, chosen[::-1], strict=True)]
        return float(totals.min()), self._played(np.ravel(path).tolist())

    def _played(self, halves: list[int]) -> list[SequenceSpan]:
        halves = [halves[0], *halves, halves[-1]]
        stretches, first = [], self.actions[halves[0]].first
        for place, index in enumerate(halves):
            action, joins = self.actions[index], self.boundaries if place % 2 else self.edges
            onward = (index, halves[place + 1]) if place + 1 < len(halves) else None
            last = int(joins.leaves[onward]) if onward else action.last
            stretches.append(SequenceSpan(action.reel, first, last, action.name))
            first = int(joins.enters[onward]) if onward else 0
        return stretches

    def _joins(self, leaving: tuple[float, float], entering: tuple[float, float]) -> Joins:
        """Between frames in these shares of each action's length."""
        described = {reel: reel.described(*JOIN_SECONDS) for reel in {a.reel for a in self.actions}}
        spans, count = np.array([action[2:] for action in self.actions]), len(self.actions)
        frames, values = [], []
        for shares in (leaving, entering):
            at = spans[:, :1] + np.diff(spans) * np.linspace(*shares, _CANDIDATES)
            frames.append(np.rint(at).astype(int))
            rows = zip(self.actions, frames[-1], strict=True)
            values.append(np.vstack([described[action.reel][each] for action, each in rows]))
        apart = cdist(*values, "sqeuclidean").reshape(count, _CANDIDATES, count, _CANDIDATES)
        apart = apart.transpose(0, 2, 1, 3).reshape(count, count, -1)
        out, into = np.divmod(apart.argmin(axis=-1), _CANDIDATES)
        least, each = apart.min(axis=-1), np.arange(count)
        return Joins(
            np.where(least <= self.limit**2, least + PER_JOIN, np.inf),
            frames[0][each[:, None], out],
            frames[1][each[None], into],
        )
