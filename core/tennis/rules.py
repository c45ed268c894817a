"""Checks a Point against the rules of tennis and the flight of the ball."""

import math
from collections.abc import Iterator
from itertools import pairwise

from core.tennis.court import ENDS, facing, lands_in
from core.tennis.point import Point, Shot
from core.tennis.strokes import is_volley

_BOUNCE_TOLERANCE = 0.05
"""Metres. This and the next two allow for figures that were rounded, or typed by hand."""
_SECONDS_TOLERANCE = 0.02
_KMH_TOLERANCE = 1.0
_RACKET_TOLERANCE = {"footage": 1.5}
"""Metres, by a Point's origin. Flights in footage are estimates, so they get more room."""
_USUAL_RACKET_TOLERANCE = 0.45
"""Metres from the ball's path to a contact. The renderer bends the last arc by as much."""
_CUT_MARGIN = 0.1
"""Seconds between a cut and either end of the video, so that no scene is empty."""


def broken_rules(point: Point) -> Iterator[tuple[str, str]]:
    """The place of each, such as 'shots[2].bounce', and what is wrong there."""
    yield from _order_of_play(point)
    for kind, shots in (("lets", point.lets), ("faults", point.faults), ("shots", point.shots)):
        for index, shot in enumerate(shots):
            yield from ((f"{kind}[{index}].{field}", wrong) for field, wrong in _ball(point, shot))
    for index, (shot, reply) in enumerate(pairwise(point.shots), 1):
        yield from (
            (f"shots[{index}].{field}", wrong) for field, wrong in _reply(point, shot, reply)
        )
    yield from _motion(point)


def _order_of_play(point: Point) -> Iterator[tuple[str, str]]:
    if len(point.faults) > 2 or (len(point.faults) == 2) != (not point.shots):
        yield "faults", "two faults end a point, and fewer need a serve in shots"
    for index, fault in enumerate(point.faults):
        if (fault.player, fault.stroke) != (point.server, "serve") or fault.outcome not in (
            "net",
            "out",
        ):
            yield f"faults[{index}]", f"a fault is a serve by {point.server} that is net or out"
    last_serve = (point.shots or point.faults[-1:])[0]
    for index, let in enumerate(point.lets):
        served = (let.player, let.stroke, let.outcome) == (point.server, "serve", "in_play")
        if not (served and let.net_cord and let.time < last_serve.time):
            yield f"lets[{index}]", f"a let is an earlier serve by {point.server}, in off the cord"
    if point.shots and point.shots[0].net_cord:
        yield "shots[0].net_cord", "a serve that goes in off the cord belongs in lets"
    for index, shot in enumerate(point.shots):
        hitter = point.opponent_of(point.server) if index % 2 else point.server
        if shot.player != hitter:
            yield f"shots[{index}].player", f"it is {hitter}'s turn to hit"
        if (shot.stroke == "serve") != (index == 0):
            yield f"shots[{index}].stroke", "the first shot is a serve, and no other"
        if index == 0 and shot.outcome in ("net", "out"):
            yield "shots[0].outcome", "a missed serve belongs in faults"
        if (shot.outcome == "in_play") != (index < len(point.shots) - 1):
            yield f"shots[{index}].outcome", "the last shot ends the point, and no other does"
    last = (point.shots or point.faults)[-1]
    if (point.winner == last.player) != (last.outcome == "winner"):
        yield "winner", f"the last shot is {last.player}'s, and its outcome is {last.outcome}"
    if last.time > point.duration:
        yield "duration", f"the last shot is at {last.time:g} s"
    if point.score_before.winner is not None:
        yield "score", "the match is already over"


def _ball(point: Point, shot: Shot) -> Iterator[tuple[str, str]]:
    turn, flight = facing(point.end_of(shot.player)), shot.flight(point.surface)
    if shot.contact[1] * turn >= 0 or shot.contact[2] <= 0:
        yield "contact", f"it is not above {shot.player}'s side of the court"
    kmh = 3.6 * math.hypot(*shot.velocity)
    if abs(kmh - shot.speed_kmh) > _KMH_TOLERANCE:
        yield "speed_kmh", f"the shot's velocity is {kmh:.1f} km/h"
    if shot.net_cord and not flight.clips_cord:
        yield "net_cord", "the ball does not clip the cord and go over"
    elif (flight.net_clearance < 0) != (shot.outcome == "net"):
        yield (
            "outcome",
            f"the ball {'does not clear' if flight.net_clearance < 0 else 'clears'} the net",
        )
    elif shot.outcome == "net":
        if shot.bounce or shot.bounce_time:
            yield "bounce", "bounce and bounce_time are null for a ball in the net"
    elif not shot.bounce or not math.dist(flight.bounce, shot.bounce) <= _BOUNCE_TOLERANCE:
        yield (
            "bounce",
            "contact, velocity and spin land the ball at [{:.2f}, {:.2f}]".format(*flight.bounce),
        )
    elif abs(shot.time + flight.bounce_time - (shot.bounce_time or 0)) > _SECONDS_TOLERANCE:
        yield "bounce_time", f"the ball lands at {shot.time + flight.bounce_time:.2f} s"
    else:
        side = point.side if shot.stroke == "serve" else None
        good = lands_in(shot.bounce[0] * turn, shot.bounce[1] * turn, side)
        # A real player may play on from a ball that the estimate of its flight puts just out.
        if good == (shot.outcome == "out") and (point.origin, shot.outcome) != (
            "footage",
            "in_play",
        ):
            yield "outcome", f"the ball lands {'in' if good else 'out'}"


def _reply(point: Point, shot: Shot, reply: Shot) -> Iterator[tuple[str, str]]:
    flight, seconds = shot.flight(point.surface), reply.time - shot.time
    bounced = seconds > flight.bounce_time
    if seconds >= flight.second_bounce_time:
        yield "time", "the ball has bounced twice by then"
    elif math.dist(flight.at(seconds), reply.contact) > _RACKET_TOLERANCE.get(
        point.origin, _USUAL_RACKET_TOLERANCE
    ):
        yield "contact", "the ball is at [{:.2f}, {:.2f}, {:.2f}] then".format(*flight.at(seconds))
    elif shot.stroke == "serve" and not bounced:
        yield "time", "a serve must bounce before it is returned"
    elif reply.stroke != "overhead" and bounced == is_volley(reply.stroke):
        yield "stroke", f"the ball has {'already' if bounced else 'not yet'} bounced"


def _motion(point: Point) -> Iterator[tuple[str, str]]:
    if any(not _CUT_MARGIN < cut < point.duration - _CUT_MARGIN for cut in point.cuts) or len(
        point.cuts
    ) > 1 + len(point.lets):
        yield "cuts", "there is one after a first fault and after each let, and no other"
    for end in ENDS:
        moves = point.motion[end]
        due = [0.0, *(move.stop for move in moves)]
        for index, (start, expected) in enumerate(
            zip([*(move.start for move in moves), point.duration], due, strict=True)
        ):
            if abs(start - expected) > 1e-3:
                place = f"motion.{end}[{index}].start" if index < len(moves) else "duration"
                yield place, f"moves fill the point without gaps, so it is {expected:g}"
