"""Finds the ball that an edit asks for, or else the nearest one that can be hit."""

import math
from collections.abc import Callable, Iterator
from itertools import product
from typing import NamedTuple

import numpy as np

from core.players.behavior.execution import intended
from core.players.behavior.net_play import drop_shot, lob
from core.players.behavior.state import Place, ShotGoal, ShotState
from core.synthesis.ball import BallInFlight
from core.synthesis.rally import RacketContact
from core.synthesis.resolution import Opponent, ShotResolution
from core.synthesis.tactics import Turn
from core.tennis.court import BASELINE, SERVICE_LINE, SINGLES_SIDELINE, lands_in
from core.tennis.flight import CORD_GIVES
from core.tennis.launch import clearing_speed, ground_speed_for, lob_ground_speed
from core.tennis.point import Outcome
from core.tennis.strokes import TYPICAL_SPIN_RPM, Kind, Stroke

SAME_SPEED_KMH = 1.0
"""A ball this close to a speed that was asked for has that speed."""
_USUAL_DEVIATIONS, _MOST_DEVIATIONS = 2.0, 3.0
"""Standard deviations of the player's speed: what search tries, and what a user may ask for."""
_CLEAR_WINNER, _NARROW_WINNER = -0.6, -0.02
"""Metres to spare. A winner that is clearly out of reach is preferred."""
_OVER_THE_NET = 0.06
"""Metres of clearance, at least."""
_INSIDE_THE_LINE, _OUTSIDE_THE_LINE = 0.15, 0.35
"""Metres from a line, so that a viewer can see whether the ball is in or out."""
_KMH_PER_METRE = 14
"""How a change of speed weighs against a change of place."""
_SHORTEST_TARGET = 2.0
"""Metres past the net, for an old shot that was netted or very short."""
_WIDEST_NET_HIT = 5.0
"""Metres from the centre line: inside the singles sticks."""
_MOST_SPEED_RESTORED = 1.5
"""Times the ground speed. With more, a netted ball might clear the net after all."""
_NETTED_SLACK = 9
"""Extra multiples of SAME_SPEED_KMH for a netted ball, whose speed is restored only roughly."""
_TARGETS_ACROSS = 13
"""Columns of the grid of targets."""
_SHORTEST_SERVE, _SHORTEST_STROKE = 3.8, 3.0
"""Metres past the net of the grid's first row."""
_SERVE_ROWS, _STROKE_ROWS = 4, 9
"""Rows of the grid, about a metre apart."""
_DROP_SHOT_DEPTHS, _LOB_DEPTHS = (1.6, 4.4), (7.5, BASELINE - 0.4)
_TOUCH_KMH = {"drop": (34.0, 62.0), "lob": (60.0, 84.0)}
"""The ranges that are searched, in metres past the net and km/h."""
_DEEPEST_DROP_SHOT, _SHORTEST_LOB_SECONDS = 5.5, 1.4
"""Metres, and seconds in the air. A ball beyond these is a drive, whatever it began as."""
_CORD_SHARES = (0.1, 0.25, 0.45, 0.7, 0.9)
"""Of the most by which a net cord can be too low."""


class AimedBall(NamedTuple):
    """A ball that meets an edit. `change` is how far it is from the wanted one, in metres, with a
    change of speed counted as a distance."""

    delivery: ShotResolution
    target: Place
    """In court space."""
    change: float

    @property
    def kmh(self) -> float:
        return round(speed_kmh(self.delivery.ball), 1)


def speed_kmh(ball: BallInFlight) -> float:
    return 3.6 * math.hypot(*ball.velocity.tolist())


class Aiming:
    """Searches the balls that one swing can hit, against an opponent who stands where they are
    shown. Targets are metres in court space."""

    def __init__(
        self,
        turn: Turn,
        swing: RacketContact,
        was: BallInFlight,
        opponent: Opponent,
        *,
        restrung: bool,
        kind: Kind | None = None,
        net_cord: bool = False,
    ) -> None:
        """Once it is `restrung` with another stroke, the old speed and spin no longer fit. `kind`
        and `net_cord` are what the ball is to become."""
        self._turn, self._contact, self._opponent = turn, swing.contact, opponent
        prior = turn.player.model.prior
        usual = hardest = prior.profile.speed_kmh.get(swing.stroke, (0, 0))
        if swing.stroke == "serve":
            usual, hardest = (
                prior.server.figures(turn.serve_number).speed_kmh,
                prior.server.figures(1).speed_kmh,
            )
        spin = prior.profile.spin_rpm.get(swing.stroke, TYPICAL_SPIN_RPM[swing.stroke])
        self._goal = was.goal._replace(spin_rpm=spin) if restrung else was.goal
        self._kmh = usual[0] if restrung else speed_kmh(was)
        self._usual_kmh = usual[0] + usual[1] * np.linspace(-1, 1, 5) * _USUAL_DEVIATIONS
        self.fastest_kmh = max(hardest[0] + _MOST_DEVIATIONS * hardest[1], self._kmh)
        x, y = was.goal.placement
        self.old_target = turn.turned((x, max(y, _SHORTEST_TARGET)))
        self._cords = [share * CORD_GIVES for share in _CORD_SHARES] if net_cord else [0.0]
        self._depths = _SHORTEST_STROKE, BASELINE - 2 * _INSIDE_THE_LINE
        wanted = kind or was.goal.kind
        if turn.state and (wanted in ("lob", "drop") or was.goal.kind != "drive"):
            self._aim_as(wanted, turn.state, swing.stroke, (x, y), anew=wanted != was.goal.kind)

    def _aim_as(
        self, kind: Kind, state: ShotState, stroke: Stroke, was: Place, *, anew: bool
    ) -> None:
        """A lob and a drop shot have their own targets, speeds and spin."""
        prior = self._turn.player.model.prior
        aim = prior.aimed_at(state, stroke, was[0], prior.profile.rally.depth, self._turn.random)
        if kind == "lob":
            aim, self._depths = lob(aim, state), _LOB_DEPTHS
        elif kind == "drop":
            aim, self._depths = drop_shot(aim), _DROP_SHOT_DEPTHS
        if anew:
            self._goal = intended(aim, self._turn.own(self._contact))
            self._kmh = speed_kmh(self._turn.strike(self._contact, self._goal))
            self.old_target = self._turn.turned(self._goal.placement)
        if kind in ("lob", "drop"):
            self._usual_kmh = np.linspace(*_TOUCH_KMH[kind], 5)

    def judged(self, ball: BallInFlight) -> ShotResolution:
        if ball.dead:
            return ShotResolution(ball, ball.dead, ball)
        return ShotResolution(ball, "winner" if self.spare(ball) < 0 else "in_play", ball)

    def spare(self, ball: BallInFlight) -> float:
        return self._opponent.chance(ball).spare

    def is_in(self, target: Place) -> bool:
        return lands_in(*self._turn.turned(target), None if self._turn.state else self._turn.side)

    def ball(
        self, target: Place, kmh: float | None = None, *, netted: bool = False, cord: float = 0.0
    ) -> BallInFlight:
        """As near to the speed as it can be and still land there."""
        spin = self._goal.spin_rpm
        off_racket = min(kmh or self._kmh, self.fastest_kmh) / 3.6
        solve = lob_ground_speed if self._goal.kind == "lob" else ground_speed_for
        speed = solve(self._contact, target, off_racket, spin)
        x, y = self._turn.turned(target)
        if netted:
            start = self._turn.own(self._contact)
            placement = (
                min(
                    max(start[0] + (x - start[0]) * -start[1] / (y - start[1]), -_WIDEST_NET_HIT),
                    _WIDEST_NET_HIT,
                ),
                0.0,
            )
        else:
            speed, placement = (
                clearing_speed(self._contact, target, speed, spin, _OVER_THE_NET),
                (x, y),
            )
        goal = self._goal._replace(ground_speed=speed, placement=placement, cord=cord)
        seconds = math.dist(target, self._contact[:2]) / speed
        if {"drop": y > _DEEPEST_DROP_SHOT, "lob": seconds < _SHORTEST_LOB_SECONDS}.get(goal.kind):
            goal = ShotGoal(speed, placement, spin, cord=cord)
        ball = self._turn.strike(self._contact, goal)
        # Shortening a shot into the net changes its speed, which is then put back.
        if netted:
            goal = goal._replace(
                ground_speed=speed * min((kmh or self._kmh) / speed_kmh(ball), _MOST_SPEED_RESTORED)
            )
        return self._turn.strike(self._contact, goal) if netted else ball

    def find(
        self,
        outcome: Outcome | None,
        target: Place | None,
        kmh: float | None,
        *,
        strict: bool = True,
    ) -> AimedBall | None:
        """The ball with this outcome that changes least.

        A target and a speed that are given must be met, unless they are not `strict`.
        """
        wanted, wanted_kmh = target or self.old_target, kmh or self._kmh
        places = [wanted] if target and strict else [wanted, *self._targets(outcome)]
        speeds = [wanted_kmh] if kmh and strict else [wanted_kmh, *self._usual_kmh.tolist()]
        tries = sorted(
            (
                math.dist(place, wanted) + abs(speed - wanted_kmh) / _KMH_PER_METRE,
                place,
                speed,
                cord,
            )
            for place, speed, cord in product(places, speeds, self._cords)
            if cord or outcome in (None, "net") or self.is_in(place) == (outcome != "out")
        )
        balls: dict[int, BallInFlight] = {}
        for suits in self._tests(outcome, chosen=bool(target or kmh) and strict):
            for index, (change, place, speed, cord) in enumerate(tries):
                ball = balls.get(index) or balls.setdefault(
                    index, self.ball(place, speed, netted=outcome == "net", cord=cord)
                )
                if cord and (not ball.flight.clips_cord or ball.call == "let"):
                    continue
                missed = (
                    kmh
                    and strict
                    and abs(speed_kmh(ball) - kmh)
                    > SAME_SPEED_KMH * (1 + _NETTED_SLACK * (outcome == "net"))
                )
                if missed or speed_kmh(ball) > self.fastest_kmh + SAME_SPEED_KMH or not suits(ball):
                    continue
                if outcome in (None, (delivery := self.judged(ball)).outcome):
                    found = AimedBall(delivery, place, change)
                    if strict or self._can_be_asked_for(found):
                        return found
        return None

    def hardest(self) -> tuple[AimedBall, float] | None:
        """The ball in play that leaves the opponent least to spare, and how many metres that is."""
        balls = [
            (self.ball(place, self._usual_kmh[-1]), place) for place in self._targets("winner")
        ]
        for ball, place in sorted(balls, key=lambda pair: self.spare(pair[0])):
            if (delivery := self.judged(ball)).outcome == "in_play":
                found = AimedBall(delivery, place, 0)
                if self._can_be_asked_for(found):
                    return found, self.spare(ball)
        return None

    def _can_be_asked_for(self, found: AimedBall) -> bool:
        """Its own speed does not always give the same ball: a flatter shot may have it too."""
        return bool(self.find(found.delivery.outcome, found.target, found.kmh))

    def _tests(
        self, outcome: Outcome | None, *, chosen: bool
    ) -> Iterator[Callable[[BallInFlight], bool]]:
        """From what looks best to what will do."""
        if outcome == "winner":
            slowest = 0 if chosen else min(self._usual_kmh[0], self._kmh) - SAME_SPEED_KMH
            yield lambda ball: speed_kmh(ball) >= slowest and self.spare(ball) < _CLEAR_WINNER
            yield lambda ball: speed_kmh(ball) >= slowest and self.spare(ball) < _NARROW_WINNER
        elif outcome == "in_play":
            most = self._opponent.search.limits.acceptable_correction
            yield lambda ball: self.spare(ball) >= 0 and self._opponent.options(ball).least <= most
        if outcome != "winner":
            yield lambda ball: True

    def _targets(self, outcome: Outcome | None) -> list[Place]:
        serving = self._turn.state is None
        left, right, length = (
            -SINGLES_SIDELINE,
            SINGLES_SIDELINE,
            SERVICE_LINE if serving else BASELINE,
        )
        if serving:
            left, right = (left, 0) if self._turn.side == "deuce" else (0, right)
        across = np.linspace(
            left + _INSIDE_THE_LINE, right - _INSIDE_THE_LINE, _TARGETS_ACROSS
        ).tolist()
        nearest, deepest = (
            (_SHORTEST_SERVE, length - 2 * _INSIDE_THE_LINE) if serving else self._depths
        )
        along = np.linspace(nearest, deepest, _SERVE_ROWS if serving else _STROKE_ROWS).tolist()
        places = list(product(across, along))
        if outcome == "out":
            places = [(x, length + _OUTSIDE_THE_LINE) for x in across]
            places += product((left - _OUTSIDE_THE_LINE, right + _OUTSIDE_THE_LINE), along)
        return [self._turn.turned((round(x, 2), round(y, 2))) for x, y in places]
