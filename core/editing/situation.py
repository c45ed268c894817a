"""Reads back from a Point what synthesis knew when it played each shot."""

import math

import numpy as np

from core.errors import InputError
from core.players.behavior.net_play import DROP_SHOT_DISGUISE
from core.players.behavior.state import RallyHistory, ShotGoal, ShotState
from core.synthesis.anticipation import RecoveryRun, anticipate
from core.synthesis.ball import BallInFlight
from core.synthesis.competitor import Competitor
from core.synthesis.matchup import Matchup
from core.synthesis.reach import ContactWindow, best_interception
from core.synthesis.rollout import turned
from core.tennis.court import facing
from core.tennis.flight import fly
from core.tennis.point import SHOT_FLIGHT_SECONDS, Point, Shot

_BASELINE_CONTACT = (0, -12)
"""Metres, in the hitter's frame. Only the recovery goal's x is used, which does not depend on
it."""
_APPROACHED = 8
"""Metres from the net. A player who recovered to nearer than this was coming in."""


def numbered_shots(point: Point) -> list[Shot]:
    """The shots that --shot counts. A double fault has one: its second serve."""
    return point.shots or point.faults[1:]


def shot_at(point: Point, number: int) -> Shot:
    shots = numbered_shots(point)
    if not 1 <= number <= len(shots):
        raise InputError(
            f"There is no shot {number}: the point has {len(shots)}.",
            f"Count from 1, the serve, to {len(shots)}.",
        )
    return shots[number - 1]


def serve_number(point: Point) -> int:
    return min(len(point.faults), 1) + 1


def competitor(matchup: Matchup, player: str) -> Competitor:
    return matchup.players[matchup.players[1].id == player]


def ball_of(point: Point, shot: Shot, matchup: Matchup) -> BallInFlight:
    """A ball in the net has for its goal the place where it would have landed."""
    contact, velocity = np.array(shot.contact), np.array(shot.velocity)
    free = fly(
        contact,
        velocity,
        shot.spin_rpm,
        point.surface,
        SHOT_FLIGHT_SECONDS,
        net=False,
        while_live=True,
    )
    x, y = np.nan_to_num(free.bounce).tolist()
    speed = math.dist((x, y), shot.contact[:2]) / min(free.bounce_time, SHOT_FLIGHT_SECONDS)
    goal = ShotGoal(speed, turned((x, y), facing(point.end_of(shot.player))), shot.spin_rpm)
    if shot.stroke == "serve":
        goal = competitor(matchup, shot.player).model.prior.server.with_effect(
            goal, serve_number(point)
        )
    elif shot.kind in ("lob", "drop"):
        goal = goal._replace(kind=shot.kind, disguise=DROP_SHOT_DISGUISE * (shot.kind == "drop"))
    flight = fly(
        contact,
        velocity,
        shot.spin_rpm,
        point.surface,
        SHOT_FLIGHT_SECONDS,
        while_live=True,
        cord=shot.net_cord,
    )
    call = shot.outcome if shot.outcome == "net" or shot.outcome == "out" else "in"
    return BallInFlight(goal, contact, velocity, shot.spin_rpm, flight, call)


def state_before(point: Point, number: int, matchup: Matchup) -> ShotState | None:
    """What the hitter of a shot faced. None for the serve."""
    state = None
    for each in range(2, number + 1):
        state = _state_after(state, point, each, matchup)
    return state


def opening(point: Point) -> RallyHistory:
    """Just before the serve that --shot counts as 1."""
    server, points = point.score.players.index(point.server), point.score_before.points
    return RallyHistory(point.side, serve_number(point), (points[server], points[1 - server]))


def _state_after(
    before: ShotState | None, point: Point, number: int, matchup: Matchup
) -> ShotState:
    incoming, shot = point.shots[number - 2 : number]
    hitter, other = competitor(matchup, shot.player), competitor(matchup, incoming.player)
    ball, seconds = ball_of(point, incoming, matchup), shot.time - incoming.time
    position = point.position_of(shot.player, incoming.time)
    chance = best_interception(
        ball, position, hitter.movement, is_serve=number == 2, window=ContactWindow.at(seconds)
    )
    arrived = RecoveryRun(incoming.recovery, incoming.recovery, 0, other.movement)
    turn = facing(point.end_of(shot.player))
    contact = *turned(incoming.contact[:2], -turn), incoming.contact[2]
    story = before.story if before else opening(point)
    story = story.then(incoming.stroke, contact, ball.goal, before)
    state = anticipate(ball, chance._replace(seconds=seconds), position, arrived, story)
    heading = other.model.prior.recovery(
        _BASELINE_CONTACT, ball.goal.placement[0], approach=abs(incoming.recovery[1]) < _APPROACHED
    )
    return state._replace(
        contact=turned(shot.contact[:2], turn),
        contact_height=shot.contact[2],
        opponent_lag=state.opponent[0] + heading[0],
    )
