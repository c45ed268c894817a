"""Plays a point to a script: each ball is drawn again until it is the one that the script
describes.

Flight and reach still judge every ball. Where no draw fits, the constraints give way in this order:
the loser reads a winner late, then depth is dropped, then direction, net cords and the timing of
half-volleys. Strokes, lets and endings are kept.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from core.capture.importers.notation import ChartedShot
from core.errors import InputError
from core.players.behavior.execution import intended
from core.players.behavior.net_play import drop_shot, lob
from core.players.behavior.state import THIRD, Place, ShotGoal
from core.synthesis.ball import BallInFlight
from core.synthesis.matchup import Matchup
from core.synthesis.rally import Rally
from core.synthesis.reach import ANY_TIME, ContactWindow, window_for
from core.synthesis.resolution import Opponent, ShotResolution
from core.synthesis.tactics import Tactics, Turn
from core.tennis.court import BASELINE, SERVICE_LINE, SINGLES_SIDELINE
from core.tennis.flight import CORD_GIVES
from core.tennis.launch import Point3, ground_speed_for
from core.tennis.scoring import Score
from core.tennis.strokes import STROKES, Kind, Stroke, is_volley

_ATTEMPTS = 24
"""At a whole point, before it is given up."""
_DRAWS = 70
"""Of one ball, before the attempt is given up."""
_CHOICES = 4
"""Fitting balls from which the one that best suits the reply is taken."""
_READS_LATE_FROM, _ANY_DEPTH_FROM, _ANY_DIRECTION_FROM = 2, 6, 12
"""The attempts from which each constraint is relaxed."""
_RETURN_DEPTHS = ((3.5, SERVICE_LINE), (SERVICE_LINE, 9.14), (9.14, BASELINE))
"""Metres past the net, for the chart's three depths."""
_INSIDE = 0.12
"""Metres from a line or a zone's edge, so that a ball is clearly on its side of it."""
_SPEED_TOLERANCE_KMH = 0.049
"""A ball this close rounds to the charted speed."""
_EXTRA_DRAWS_IF_TIMED = 9
"""Multiples of _DRAWS. Few balls fit a given time of flight."""
_ATTEMPTS_PER_SECOND_LATE = 8
"""A winner may be read up to a second later after this many attempts."""
_WRONG_FOOTED_PER_ATTEMPT, _MOST_WRONG_FOOTED = 0.7, 2
"""Metres by which the loser of a point recovers away from the winner."""
_MIDDLE = 1.2
"""Metres from the centre line: clearly within the middle third."""
_SHORTEST_ANGLE, _SHORTEST_DRIVE = 2.5, 5.5
"""Metres past the net: for volleys and later attempts, and for other shots."""
_EFFORT_WEIGHT = 2
"""Metres of sliding that a full effort is worth, when balls are ranked."""
_WAIST_HEIGHT = 1.05
"""Metres. Strokes look best on a ball near this height."""
_CLEARLY_OVERHEAD = 0.1
"""Metres above the lowest smash."""
_MOST_LETS = 20
"""Before one serve. More would be a slip of the charter's, and make a Point too long."""


class Cue(NamedTuple):
    """One shot of a script: its charted description, and any known speed and seconds to its bounce
    and to the reply. Figures that are not known are NaN."""

    shot: ChartedShot
    speed_kmh: float = math.nan
    flight_seconds: float = math.nan
    reply_seconds: float = math.nan


class _StuckError(Exception):
    """No draw fits from the positions that the point has come to."""


def play_script(
    matchup: Matchup,
    cues: Sequence[Cue],
    score: Score,
    line_up: tuple[int, int],
    seed: int,
    index: int,
) -> Rally:
    """`cues` are the faults and then the rally, each serve with the lets before it. `line_up` is
    who is near, and who serves."""
    for attempt in range(_ATTEMPTS):
        rally = matchup.rally(score, np.random.default_rng([seed, index, attempt]), line_up)
        try:
            rally.play(_Script([*_with_lets(cues)], attempt))
        except _StuckError:
            continue
        return rally
    raise InputError("No rally fits the point as it is charted.", "Check its codes.")


def _with_lets(cues: Sequence[Cue]) -> Iterator[Cue]:
    """A chart counts lets, and says no more of them. One that marks a good serve as a net cord has
    missed a let, or is of a match without them."""
    for cue in cues:
        let = ChartedShot("serve", cue.shot.direction, net_cord=True)
        yield from [Cue(let)] * min(cue.shot.lets, _MOST_LETS)
        good_serve = cue.shot.stroke == "serve" and cue.shot.ending != "error"
        plain = good_serve or cue.shot.miss == "net"
        yield cue._replace(shot=replace(cue.shot, net_cord=False)) if plain else cue


class _Script(Tactics):
    def __init__(self, cues: Sequence[Cue], attempt: int) -> None:
        self._cues, self._attempt = cues, attempt

    def stroke(self, turn: Turn, playable: Sequence[bool]) -> Stroke:
        return self._stroke(turn, 0) or super().stroke(turn, playable)

    def goal(self, turn: Turn, stroke: Stroke, contact: Point3) -> ShotGoal:
        cue, own = self._cue(turn, 0), turn.own(contact)
        assert cue
        goal = (
            self._stroke_goal(turn, cue.shot, stroke, own)
            if turn.state
            else self._serve_goal(turn, cue, own)
        )
        if cue.shot.ending == "error":
            goal = goal._replace(placement=_missed(turn, cue.shot, own, goal.placement))
        if cue.flight_seconds > 0:
            goal = goal._replace(
                ground_speed=math.dist(goal.placement, own[:2]) / cue.flight_seconds
            )
        elif cue.speed_kmh > 0 and goal.placement[1] > 0:
            goal = goal._replace(
                ground_speed=ground_speed_for(
                    own, goal.placement, cue.speed_kmh / 3.6, goal.spin_rpm
                )
            )
        if cue.shot.net_cord and goal.placement[1] > 0:
            return goal._replace(cord=CORD_GIVES * turn.random.random() ** 2)
        return goal

    def kind(self, turn: Turn, goal: ShotGoal, approach: bool) -> Kind:
        """As charted. A chart does not mark passing shots, which follow from the opponent's."""
        cue, found = self._cue(turn, 0), super().kind(turn, goal, approach)
        assert cue
        if cue.shot.kind in ("lob", "drop", "half_volley"):
            return cue.shot.kind
        return "drive" if found == "half_volley" else found

    def resolve_shot(
        self, turn: Turn, stroke: Stroke, contact: Point3, goal: ShotGoal, opponent: Opponent
    ) -> ShotResolution:
        cue, fitting = self._cue(turn, 0), []
        assert cue
        timed = cue.flight_seconds > 0
        for draw in range(_DRAWS * (1 + _EXTRA_DRAWS_IF_TIMED * timed)):
            goal = self.goal(turn, stroke, contact)
            if cue.shot.ending == "winner" and self._attempt >= _READS_LATE_FROM:
                goal = goal._replace(
                    disguise=goal.disguise
                    + draw / _DRAWS * self._attempt / _ATTEMPTS_PER_SECOND_LATE
                )
            if found := self._fit(turn, cue, turn.strike(contact, goal), opponent):
                fitting.append(found)
                if len(fitting) == _CHOICES or cue.shot.ending != "in_play":
                    break
        if not fitting:
            raise _StuckError
        return min(fitting, key=lambda found: found[0])[1]

    def approaches(self, turn: Turn, goal: ShotGoal) -> bool:
        cue, following = self._cue(turn, 0), self._cue(turn, 2)
        assert cue
        if following and following.shot.stroke and is_volley(following.shot.stroke):
            return True
        return following.shot.at_net if following else cue.shot.approach or cue.shot.at_net

    def recovery(self, turn: Turn, contact: Point3, goal: ShotGoal, approach: bool) -> Place | None:
        """Whoever is about to be passed is wrong-footed, once the usual position has failed."""
        usual, reply = super().recovery(turn, contact, goal, approach), self._cue(turn, 1)
        if not (usual and reply and reply.shot.ending == "winner" and self._attempt):
            return usual
        away = (reply.shot.direction or 0) - 1 or math.copysign(2, turn.own(contact)[0])
        return usual[0] + away * min(
            _WRONG_FOOTED_PER_ATTEMPT * self._attempt, _MOST_WRONG_FOOTED
        ), usual[1]

    def _cue(self, turn: Turn, ahead: int) -> Cue | None:
        place = turn.hits_before
        shot = self._cues[place].shot
        over = ahead and (shot.ending != "in_play" or (shot.net_cord and shot.stroke == "serve"))
        return None if over or place + ahead >= len(self._cues) else self._cues[place + ahead]

    def _stroke(self, turn: Turn, ahead: int) -> Stroke | None:
        """A return that is charted as a volley or a smash can only have been hit after the
        bounce."""
        cue = self._cue(turn, ahead)
        stroke = cue.shot.stroke if cue else None
        if stroke and turn.number + ahead == 2 and (is_volley(stroke) or stroke == "overhead"):
            return "backhand" if stroke.startswith("backhand") else "forehand"
        return stroke

    def _direction(self, turn: Turn, shot: ChartedShot) -> int | None:
        gives_way = self._attempt >= _ANY_DIRECTION_FROM and turn.random.random() < 0.15
        return None if gives_way else shot.direction

    def _serve_goal(self, turn: Turn, cue: Cue, contact: Point3) -> ShotGoal:
        server, random = turn.player.model.prior.server, turn.random
        direction = self._direction(turn, cue.shot)
        third = 2 - (int(3 * random.random()) if direction is None else direction)
        across = THIRD * (third + random.beta(*((1.3, 2.2), (2, 2), (2.2, 1.3))[third]))
        across = min(max(across, _INSIDE), SINGLES_SIDELINE - _INSIDE)
        target = (
            -across if turn.side == "deuce" else across,
            random.uniform(4.2, SERVICE_LINE - _INSIDE),
        )
        figures = server.figures(turn.serve_number)
        speed = ground_speed_for(
            contact, target, random.normal(*figures.speed_kmh) / 3.6, figures.spin_rpm
        )
        return server.with_effect(ShotGoal(speed, target, figures.spin_rpm), turn.serve_number)

    def _stroke_goal(
        self, turn: Turn, shot: ChartedShot, stroke: Stroke, contact: Point3
    ) -> ShotGoal:
        assert turn.state
        prior, random, direction = turn.player.model.prior, turn.random, self._direction(turn, shot)
        side = (int(3 * random.random()) if direction is None else direction) - 1
        x = side * random.uniform(THIRD + _INSIDE, SINGLES_SIDELINE - _INSIDE) or random.uniform(
            -_MIDDLE, _MIDDLE
        )
        low, high = (
            (_SHORTEST_ANGLE if is_volley(stroke) or self._attempt else _SHORTEST_DRIVE),
            BASELINE - _INSIDE,
        )
        if shot.depth is not None and (self._attempt < _ANY_DEPTH_FROM or random.random() < 0.7):
            low, high = (
                _RETURN_DEPTHS[shot.depth][0] + _INSIDE,
                _RETURN_DEPTHS[shot.depth][1] - _INSIDE,
            )
        aim = prior.aimed_at(turn.state, stroke, x, random.uniform(low, high), random)
        if shot.kind == "drop":
            aim = drop_shot(aim)._replace(depth=random.uniform(1.6, 4.5))
            if self._attempt and shot.ending == "in_play":
                # It was reached, so it may have been read at once, and have sat up.
                aim = aim._replace(disguise=0.0, speed_kmh=aim.speed_kmh * random.uniform(0.5, 1))
        elif shot.kind == "lob" or self._stroke(turn, 1) == "overhead":
            aim = lob(aim, turn.state)._replace(
                x=x, depth=aim.depth, speed_kmh=random.uniform(40, 72)
            )
        elif self._attempt and shot.ending == "in_play":
            aim = aim._replace(speed_kmh=aim.speed_kmh * random.uniform(0.65, 1))
        return intended(aim, contact)

    def _fit(
        self, turn: Turn, cue: Cue, ball: BallInFlight, opponent: Opponent
    ) -> tuple[float, ShotResolution] | None:
        """The resolution if the ball is as scripted, with a cost for how little it suits the
        reply."""
        kmh, seconds = 3.6 * math.hypot(*ball.velocity.tolist()), ball.flight.bounce_time
        if ball.flight.clips_cord != cue.shot.net_cord and self._attempt < _ANY_DIRECTION_FROM:
            return None
        if cue.shot.net_cord and turn.state is None and cue.shot.ending != "error":
            return (0, ShotResolution(ball, "in_play", ball)) if ball.call == "let" else None
        if cue.shot.ending == "error":
            wrong_miss = cue.shot.miss not in (None, "unknown") and (ball.call == "net") != (
                cue.shot.miss == "net"
            )
            if not ball.dead or ball.call == "let" or wrong_miss:
                return None
            return 0, ShotResolution(ball, ball.dead, ball)
        off_speed = (
            abs(kmh - cue.speed_kmh) > _SPEED_TOLERANCE_KMH and self._attempt < _ANY_DIRECTION_FROM
        )
        if ball.call != "in" or off_speed or abs(seconds - cue.flight_seconds) > 0.005:
            return None
        if cue.shot.ending == "winner":
            spare = max(opponent.chance(ball).spare, opponent.chance(ball, as_shown=False).spare)
            return (0, ShotResolution(ball, "winner", ball)) if spare < 0 else None
        stroke, reply = self._stroke(turn, 1), self._cue(turn, 1)
        low = reply and reply.shot.kind == "half_volley" and self._attempt < _ANY_DIRECTION_FROM
        window = _window(stroke, "half_volley" if low else "drive", seconds, cue.reply_seconds)
        opponent = opponent._replace(window=window)
        chance = opponent.chance(ball)
        if chance.spare < 0:
            return None
        options = opponent.options(ball)
        strain = options.by_stroke[STROKES.index(stroke)] if stroke else options.least
        if strain > opponent.search.limits.comfortable_correction or not reply:
            return None
        # A forced error answers a hard ball, and an unforced error or a winner an easy one.
        ease = (
            0
            if reply.shot.ending == "in_play"
            else -_EFFORT_WEIGHT
            if reply.shot.forced
            else _EFFORT_WEIGHT
        )
        height = ball.flight.at(chance.seconds)[2]
        cost = strain + ease * chance.effort + (stroke != "overhead") * abs(height - _WAIST_HEIGHT)
        return cost, ShotResolution(ball, "in_play", ball, window=opponent.window)


def _window(stroke: Stroke | None, kind: Kind, bounce_time: float, exactly: float) -> ContactWindow:
    if exactly > 0:
        return ContactWindow.at(exactly)
    if stroke is None:
        return ANY_TIME
    window = window_for(stroke, bounce_time, kind)
    return window._replace(lowest=window.lowest + _CLEARLY_OVERHEAD * (stroke == "overhead"))


def _missed(turn: Turn, shot: ChartedShot, contact: Point3, aimed: Place) -> Place:
    """Where a ball lands that misses in the charted way. With y = 0, where it hits the net."""
    (x, y), random = aimed, turn.random
    miss = shot.miss if shot.miss != "unknown" else "net" if random.random() < 0.5 else "deep"
    if miss == "net":
        return contact[0] + (x - contact[0]) * -contact[1] / (y - contact[1]), 0.0
    if miss in ("wide", "wide_and_deep"):
        over_the_centre = turn.state is None and abs(x) < SINGLES_SIDELINE / 2
        by = random.uniform(0.12, 0.6)
        x = math.copysign(1, x) * (-by if over_the_centre else SINGLES_SIDELINE + by)
    if miss != "wide":
        y = (BASELINE if turn.state else SERVICE_LINE) + random.uniform(0.15, 1.0)
    return x, y
