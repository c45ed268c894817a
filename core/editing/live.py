"""Interactive control (Vid2Player section 9.4): the caller plays one side, a shot cycle at a
time."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from core.errors import InputError
from core.players.behavior.execution import execute, intended
from core.players.behavior.state import Place, ShotGoal
from core.synthesis.matchup import Matchup
from core.synthesis.tactics import Tactics, Turn
from core.tennis.court import RUN_BACK, RUN_SIDE, SINGLES_SIDELINE, End, Side, other_end
from core.tennis.launch import Point3
from core.tennis.point import Point, Shot
from core.tennis.scoring import Score
from core.tennis.strokes import STROKES, Stroke

_WIDEST_TARGET, _SHORTEST_TARGET, _DEEPEST_TARGET = 7, 0.5, 15
"""Metres from the centre line and the net. A target may be out, but not beyond the walls."""
_CLOSEST_TO_NET = 1
"""Metres, for a recovery position."""


class Prompt(NamedTuple):
    """The controlled player is about to hit. Places are in court space."""

    number: int
    """Place in the rally: 1 for a serve."""
    serve_number: int
    side: Side
    contact: Place | None
    """Where the ball will be met, and where the opponent will be by then; None for a serve."""
    opponent: Place | None
    pressure: float


class LivePoint:
    """Call `play` while there is a `prompt`; then `point` is the finished Point."""

    def __init__(
        self,
        matchup: Matchup,
        player: int = 0,
        score: Score | None = None,
        seed: int = 0,
        index: int = 0,
        *,
        scatter: bool = True,
    ) -> None:
        """`player` is 0 or 1. Without `scatter`, their rally shots land exactly on the target."""
        self._matchup, self._score, self._seed, self._scatter = (
            matchup,
            score or Score(),
            (seed, index),
            scatter,
        )
        self._rally = matchup.rally(self._score, np.random.default_rng([seed, index]))
        self.end: End = "near" if self._rally.players["near"] is matchup.players[player] else "far"
        self._let_the_model_play()

    @property
    def prompt(self) -> Prompt | None:
        if self._rally.winner:
            return None
        turn = self._rally.next_turn()
        if (state := turn.state) is None:
            return Prompt(1, turn.serve_number, turn.side, None, None, 0.0)
        places = turn.turned(state.contact), turn.turned(state.opponent)
        return Prompt(turn.number, turn.serve_number, turn.side, *places, state.pressure)

    @property
    def shots(self) -> list[Shot]:
        """So far, lets and faults included."""
        rally = self._rally
        return [
            *sorted((*rally.lets, *rally.faults), key=lambda shot: shot.time),
            *rally.shots,
            *([rally.shot(rally.in_flight)] if rally.in_flight else []),
        ]

    @property
    def point(self) -> Point:
        if not self._rally.winner:
            raise InputError("The point is not over.", "Call play() until there is no prompt.")
        return self._matchup.document(self._rally, self._score, *self._seed)

    def play(
        self, target: Place, recovery: Place | None = None, stroke: Stroke | None = None
    ) -> None:
        """Hit toward `target`, recover to `recovery`, and let the opponent reply.

        The model chooses what is left out, and a stroke that the ball does not allow. A serve
        takes only the target's x.
        """
        if self._rally.winner:
            raise InputError("The point is over.", "Start another.")
        turn = self._rally.next_turn()
        (x, y), back = turn.turned(target), recovery and turn.turned(recovery)
        if not (abs(x) <= _WIDEST_TARGET and _SHORTEST_TARGET <= y <= _DEEPEST_TARGET):
            raise InputError(
                f"The target {target} is not at the {other_end(self.end)} end.",
                "Aim across the net.",
            )
        if back and not (abs(back[0]) <= RUN_SIDE and -RUN_BACK <= back[1] <= -_CLOSEST_TO_NET):
            raise InputError(
                f"The recovery position {recovery} is not at the {self.end} end.",
                "Stay behind the net.",
            )
        self._rally.step(_Controlled((x, y), back, stroke, self._scatter))
        self._let_the_model_play()

    def _let_the_model_play(self) -> None:
        while not self._rally.winner and self._rally.next_turn().end != self.end:
            self._rally.step()


class _Controlled(Tactics):
    def __init__(
        self, target: Place, recovery: Place | None, stroke: Stroke | None, scatter: bool
    ) -> None:
        self._target, self._recovery, self._stroke, self._scatter = (
            target,
            recovery,
            stroke,
            scatter,
        )

    def stroke(self, turn: Turn, playable: Sequence[bool]) -> Stroke:
        if self._stroke and playable[STROKES.index(self._stroke)]:
            return self._stroke
        return super().stroke(turn, playable)

    def goal(self, turn: Turn, stroke: Stroke, contact: Point3) -> ShotGoal:
        prior, own = turn.player.model.prior, turn.own(contact)
        if turn.state is None:
            across = min(
                max(self._target[0] * (-1 if turn.side == "deuce" else 1), 0), SINGLES_SIDELINE
            )
            return prior.server.serve(own, turn.side, turn.serve_number, turn.random, aim=across)
        aim = prior.aimed_at(turn.state, stroke, *self._target, turn.random)
        return execute(aim, own, turn.random) if self._scatter else intended(aim, own)

    def recovery(self, turn: Turn, contact: Point3, goal: ShotGoal, approach: bool) -> Place | None:
        return self._recovery or super().recovery(turn, contact, goal, approach)
