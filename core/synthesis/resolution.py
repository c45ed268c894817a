"""Decides what becomes of a shot.

The first draw alone decides between an error, a winner and a ball in play, by flight and reach.
The body can play any ball that is in reach, so what the footage lacks changes no outcome.
"""

from collections.abc import Callable
from typing import NamedTuple

from core.players.behavior.profile import Movement
from core.players.behavior.state import Place
from core.synthesis.ball import BallInFlight
from core.synthesis.reach import ANY_TIME, ContactWindow, Interception, best_interception
from core.synthesis.repertoire import Repertoire
from core.synthesis.search import ClipCandidates, ClipSearch
from core.synthesis.stance import Stance
from core.tennis.point import Outcome

_MOST_REDRAWS = 40


class Opponent(NamedTuple):
    """Whoever the shot is hit to, at the moment of contact."""

    intended: Place
    """Where running would have got them."""
    shown: Stance
    """Where their clips got them."""
    movement: Movement
    search: ClipSearch
    """Over the body's cycles."""
    footage: Repertoire | None
    returning_serve: bool
    window: ContactWindow = ANY_TIME

    def chance(self, ball: BallInFlight, *, as_shown: bool = True) -> Interception:
        position = self.shown.position if as_shown else self.intended
        return best_interception(
            ball, position, self.movement, is_serve=self.returning_serve, window=self.window
        )

    def options(self, ball: BallInFlight) -> ClipCandidates:
        seconds = self.chance(ball).seconds
        return self.search.options(
            ball.flight, self.shown, seconds, self.window, must_bounce=self.returning_serve
        )


class ShotResolution(NamedTuple):
    """What became of a shot: the ball that is shown, its outcome, and how it was found."""

    ball: BallInFlight
    outcome: Outcome
    first_draw: BallInFlight
    """The ball that decided the outcome. It also sets how hard the reply is."""
    redraws: int = 0
    window: ContactWindow = ANY_TIME
    """Narrowed when the reply is fixed in advance."""


def resolve_shot(
    first: BallInFlight, draw: Callable[[], BallInFlight], opponent: Opponent
) -> ShotResolution:
    if first.dead:
        return ShotResolution(first, first.dead, first)
    if opponent.chance(first, as_shown=False).spare < 0:
        return _winner(first, draw, opponent)
    return ShotResolution(first, "in_play", first)


def _winner(
    first: BallInFlight, draw: Callable[[], BallInFlight], opponent: Opponent
) -> ShotResolution:
    """A winner has to be out of reach from where the opponent is seen, too."""
    best, least, redraws = first, opponent.chance(first).spare, 0
    while least > 0 and redraws < _MOST_REDRAWS:
        ball, redraws = draw(), redraws + 1
        if ball.call == "in" and (spare := opponent.chance(ball).spare) < least:
            best, least = ball, spare
    return ShotResolution(best, "winner", first, redraws)
