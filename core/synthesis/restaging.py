"""Plays a finished rally again with the players' footage: the same strokes, and the same result.

Stand-ins decide every point first, so what the footage has or lacks cannot change it. A clip meets
the ball a little sooner or later, and recovers a little differently, so each ball is hit afresh.
It goes to the same target, or to one nearby if that lets a real clip show the reply.
"""

from collections.abc import Iterator, Sequence
from itertools import chain, islice

from core.players.behavior.state import Place, ShotGoal
from core.synthesis.ball import BallInFlight
from core.synthesis.rally import Decision
from core.synthesis.reach import window_for
from core.synthesis.resolution import Opponent, ShotResolution
from core.synthesis.tactics import Tactics, Turn
from core.tennis.launch import Point3
from core.tennis.strokes import STROKES, Kind, Stroke

_VARIATIONS = 30
_ACROSS, _ALONG, _PACE = 0.65, 0.9, 0.08
"""Standard deviations of the last variation: metres, metres, and a share of the ball's speed."""
_SERVE_VARIATION = 0.4
"""As a share of those. A serve's direction and speed are a player's signature."""
_STRETCH = 0.3
"""Metres beyond their reach at which a player may still be shown to get a ball."""


class RestagingError(Exception):
    """From where the players are now, no ball near the first one has its outcome."""


class Restaging(Tactics):
    """Repeats a rally's decisions, lets and faults included."""

    def __init__(self, decisions: Sequence[Decision]) -> None:
        self._decisions = decisions

    def stroke(self, turn: Turn, playable: Sequence[bool]) -> Stroke:
        return self._decided(turn).stroke

    def goal(self, turn: Turn, stroke: Stroke, contact: Point3) -> ShotGoal:
        return self._decided(turn).ball.goal

    def approaches(self, turn: Turn, goal: ShotGoal) -> bool:
        return self._decided(turn).approach

    def kind(self, turn: Turn, goal: ShotGoal, approach: bool) -> Kind:
        return self._decided(turn).kind

    def recovery(self, turn: Turn, contact: Point3, goal: ShotGoal, approach: bool) -> Place | None:
        return self._decided(turn).recovery

    def resolve_shot(
        self, turn: Turn, stroke: Stroke, contact: Point3, goal: ShotGoal, opponent: Opponent
    ) -> ShotResolution:
        outcome, was, first = self._decided(turn).outcome, self._decided(turn).ball, None
        for redraws, each in enumerate(chain([goal], islice(_varied(turn, goal), _VARIATIONS))):
            ball = turn.strike(contact, each)
            if ball.call != was.call or ball.flight.clips_cord != was.flight.clips_cord:
                continue
            found = ShotResolution(ball, outcome, ball, redraws)
            if outcome != "in_play" or ball.dead:
                if outcome != "winner" or opponent.chance(ball).spare < 0:
                    return found
                continue
            reply, kind = self._decided(turn, 1).stroke, self._decided(turn, 1).kind
            facing = opponent._replace(window=window_for(reply, ball.flight.bounce_time, kind))
            if facing.chance(ball).spare > -_STRETCH:
                found = found._replace(window=facing.window)
                if _has_clip(facing, ball, reply):
                    return found
                first = first or found
                if not (opponent.footage and reply in opponent.footage.strokes):
                    break
        if first is None:
            raise RestagingError
        return first

    def _decided(self, turn: Turn, ahead: int = 0) -> Decision:
        return self._decisions[turn.hits_before + ahead]


def _has_clip(opponent: Opponent, ball: BallInFlight, stroke: Stroke) -> bool:
    footage = opponent.footage
    if not (footage and stroke in footage.strokes):
        return False
    options = opponent._replace(search=footage.search).options(ball)
    return options.by_stroke[STROKES.index(stroke)] <= footage.limits.comfortable_correction


def _varied(turn: Turn, goal: ShotGoal) -> Iterator[ShotGoal]:
    """Further and further from the goal."""
    (x, y), scale = goal.placement, 1 if turn.state else _SERVE_VARIATION
    for count in range(1, _VARIATIONS + 1):
        spread = scale * (count / _VARIATIONS) ** 0.5
        across, along, pace = (spread * turn.random.standard_normal(3).clip(-2, 2)).tolist()
        placement = x + _ACROSS * across, max(y + _ALONG * along, y / 2) if y else 0.0
        yield goal._replace(
            placement=placement, ground_speed=goal.ground_speed * (1 + _PACE * pace)
        )
