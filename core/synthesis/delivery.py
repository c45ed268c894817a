"""Decides what becomes of a shot, and finds a version of it that the library can show.

The first draw alone decides between an error, a winner and a ball in play, by flight and reach. If
the opponent's clips cannot show that verdict without skating, the shot is drawn again, and only
draws with the same verdict are considered. So a thin library changes the looks, not the winner.
"""

from collections.abc import Callable
from dataclasses import dataclass

from core.arrays import Array
from core.behavior.profile import Movement
from core.synthesis.ball import Ball
from core.synthesis.reach import best_chance
from core.synthesis.search import ClipSearch, Options
from core.synthesis.stance import Stance
from core.synthesis.tuning import tuning
from core.tennis.point import Outcome


@dataclass(frozen=True)
class Opponent:
    """Whoever the shot is hit to, at the moment of contact."""

    intended: Array
    """(2,): where running would have got them."""
    shown: Stance
    """Where their clips got them."""
    movement: Movement
    search: ClipSearch
    must_bounce: bool


@dataclass(frozen=True)
class Delivery:
    ball: Ball
    outcome: Outcome
    first_draw: Ball
    """The ball that the verdict was made on. It also sets how hard the reply is."""
    redraws: int = 0
    options: Options | None = None
    """The opponent's ways to meet a ball in play."""
    conceded: bool = False
    """A reachable ball was given up, because no clip came near any redraw of it."""


def deliver(first: Ball, draw: Callable[[], Ball], opponent: Opponent) -> Delivery:
    if first.call != "in":
        return Delivery(first, first.call, first)
    if _spare(first, opponent.intended, opponent) < 0:
        return _winner(first, draw, opponent)
    return _in_play(first, draw, opponent)


def _spare(ball: Ball, position: Array, opponent: Opponent) -> float:
    return best_chance(
        ball.flight, position, opponent.movement, must_bounce=opponent.must_bounce
    ).spare


def _winner(first: Ball, draw: Callable[[], Ball], opponent: Opponent) -> Delivery:
    """A winner has to be out of reach from where the opponent is seen, too."""
    best, least, redraws = first, _spare(first, opponent.shown.position, opponent), 0
    while least > 0 and redraws < tuning().limits.redraws:
        ball, redraws = draw(), redraws + 1
        if ball.call == "in" and (spare := _spare(ball, opponent.shown.position, opponent)) < least:
            best, least = ball, spare
    return Delivery(best, "winner", first, redraws)


def _in_play(first: Ball, draw: Callable[[], Ball], opponent: Opponent) -> Delivery:
    limits = tuning().limits

    def options_for(ball: Ball) -> Options:
        return opponent.search.options(
            ball.flight, opponent.shown, must_bounce=opponent.must_bounce
        )

    best, options, redraws = first, options_for(first), 0
    while redraws < limits.redraws:
        choosy = redraws < limits.redraws / 4
        if options.least <= (
            limits.comfortable_correction if choosy else limits.acceptable_correction
        ):
            break
        ball, redraws = draw(), redraws + 1
        if ball.call == "in" and (others := options_for(ball)).least < options.least:
            best, options = ball, others
    if options.least > limits.hopeless_correction:
        winner = _winner(first, draw, opponent)
        return Delivery(winner.ball, "winner", first, redraws + winner.redraws, conceded=True)
    return Delivery(best, "in_play", first, redraws, options)
