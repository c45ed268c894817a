"""Real points of ingested footage as Points that replay their own frames (the paper's oracle)."""

import math
from itertools import groupby, pairwise

import numpy as np

from core.errors import InputError
from core.library.hit import RecordedHit
from core.library.library import Library, Match
from core.library.take import Take
from core.players.behavior.roster import Roster
from core.players.behavior.state import ShotGoal
from core.synthesis.ball import strike
from core.tennis.court import ENDS, End, Side, Surface, facing, other_end
from core.tennis.flight import fly
from core.tennis.launch import Point3, launch
from core.tennis.look import Look
from core.tennis.point import (
    FRAME_RATE,
    SHOT_FLIGHT_SECONDS,
    Move,
    Outcome,
    Point,
    Scoreboard,
    Shot,
    on_frame,
)
from core.tennis.rules import broken_rules
from core.tennis.scoring import Score
from core.tennis.strokes import TYPICAL_SPIN_RPM, is_volley

_LEAD_IN, _RUN_OUT = 1.8, 2.6
"""Seconds shown before the serve and after the last shot, at most."""
_LAST_SPEEDS = {"serve": 42.0, "overhead": 32.0, "forehand": 27.0, "backhand": 26.0}
"""m/s over the ground, assumed for a last shot whose ball was not tracked."""
_VOLLEYED_SHARES, _BOUNCED_SHARES = np.linspace(1.05, 1.8, 12), np.linspace(0.45, 0.95, 12)
"""Shares of the distance and of the time to the next contact at which a ball may land."""
_SOFT_SPEED = 15.0
"""The same for slices and volleys."""
_LONGEST_TITLE = 200
"""Characters that a Point's title may have."""
_ACE_ACROSS, _ACE_DEPTH = 0.35, 5.7
"""Metres. An untracked ace is assumed to go down the T."""
_WINNER_DEPTH = 8.5
"""Metres past the net: a typical rally ball's."""
_NETTED_PENALTY, _LEAST_CLEARANCE = 99, 0.02
"""Metres. A launch that clears the net by less than this loses to any other."""


def real_points(library: Library, match: Match) -> list[Point | InputError]:
    """Each point of the footage in order, or why it cannot be replayed."""
    roster, found = Roster(library), list[Point | InputError]()
    for index, (_, hits) in enumerate(
        groupby(library.hits(match.id), lambda hit: (hit.source, hit.point))
    ):
        try:
            found.append(_real_point(roster, match, list(hits), index))
        except InputError as error:
            found.append(
                InputError(
                    f"Point {index + 1} of {match.id} cannot be replayed: {error.cause}",
                    error.remedy,
                )
            )
    return found


def _real_point(roster: Roster, match: Match, hits: list[RecordedHit], index: int) -> Point:
    first, take, remedy = hits[0], roster.library.take(hits[0].take), "Choose another point."
    if first.stroke != "serve" or (len(hits) == 1 and first.outcome == "error"):
        raise InputError("it does not start with a serve that goes in.", remedy)
    if any(hit.contact is None for hit in hits):
        raise InputError("a player is not seen at one of the contacts.", remedy)
    start, stop = _seen_span(take, first.time, hits[-1].time)
    times = [on_frame(hit.time - start) for hit in hits]
    keys = list(
        zip(
            [0.0, *times, on_frame(stop - start)],
            [start, *(hit.time for hit in hits), stop],
            strict=True,
        )
    )
    if any(a[0] >= b[0] for a, b in pairwise(keys)):
        raise InputError(
            "the players are not seen before its serve or after its last shot.", remedy
        )
    (other,) = {match.first_player, match.second_player} - {first.player}
    people = {first.end: roster.find(first.player), other_end(first.end): roster.find(other)}
    side: Side = (
        "deuce" if take.position_at(first.end, first.time)[0] * facing(first.end) > 0 else "ad"
    )
    shots = []
    for place, hit in enumerate(hits):
        reply = hits[place + 1] if hit is not hits[-1] else None
        velocity, spin = _launch(hit, reply, take, match.surface, side)
        recovery = _position(take, hit.end, keys[place + 2][1])
        shots.append(
            _shot(
                hit,
                people[hit.end].id,
                times[place],
                velocity,
                spin,
                recovery,
                match.surface,
                last=not reply,
            )
        )
    won = hits[-1].end if shots[-1].outcome == "winner" else other_end(hits[-1].end)
    point = Point(
        surface=match.surface,
        near=people["near"].id,
        far=people["far"].id,
        server=people[first.end].id,
        winner=people[won].id,
        faults=[],
        shots=shots,
        side=side,
        score=Scoreboard.of(Score(), (people[first.end].id, people[other_end(first.end)].id)),
        seed=0,
        index=index,
        venue=match.venue,
        looks={end: Look(name=people[end].name, footage=match.id) for end in ENDS},
        duration=keys[-1][0],
        cuts=[],
        motion={end: [_move(take, end, *pair) for pair in pairwise(keys)] for end in ENDS},
        origin="footage",
        title=f"{first.video}, from frame {first.frame}"[-_LONGEST_TITLE:],
    )
    for place_in_point, wrong in broken_rules(point):
        raise InputError(f"its flights could not be estimated ({place_in_point}: {wrong}).", remedy)
    return point


def _seen_span(take: Take, first: float, last: float) -> tuple[float, float]:
    """Whole frames before the serve and after the last shot, in which both players are tracked."""
    seen = np.all([take.tracks[end].pose.any(axis=(1, 2)) for end in ENDS], axis=0)
    lost, step = take.times[~seen], 1 / FRAME_RATE
    before = first - max(lost[lost < first].max(initial=-9) + step, take.times[0], first - _LEAD_IN)
    after = min(lost[lost > last].min(initial=1e9) - step, take.times[-1], last + _RUN_OUT) - last
    return first - math.floor(before / step + 1e-6) * step, last + math.floor(
        after / step + 1e-6
    ) * step


def _launch(
    hit: RecordedHit, reply: RecordedHit | None, take: Take, surface: Surface, side: Side
) -> tuple[Point3, float]:
    """The fitted one if there is one. A last shot whose ball was not tracked is assumed."""
    assert hit.contact
    spin, turn = float(TYPICAL_SPIN_RPM[hit.stroke]), facing(hit.end)
    if hit.velocity:
        return hit.velocity, hit.spin_rpm or 0
    if reply and reply.contact:
        return _toward(hit, reply, spin, surface), spin
    wide = -math.copysign(3.5, take.position_at(other_end(hit.end), hit.time)[0] * turn)
    target = (
        (_ACE_ACROSS if side == "ad" else -_ACE_ACROSS, _ACE_DEPTH)
        if hit.stroke == "serve"
        else (wide, _WINNER_DEPTH)
    )
    goal = ShotGoal(
        _LAST_SPEEDS.get(hit.stroke, _SOFT_SPEED),
        (target[0] / 2, 0) if hit.outcome == "error" else target,
        spin,
    )
    x, y, z = strike(hit.contact, goal, surface).velocity.tolist()
    return (x, y, z), spin


def _toward(hit: RecordedHit, reply: RecordedHit, spin: float, surface: Surface) -> Point3:
    """Of the launches along the line to the next contact that clear the net, the one that ends
    nearest."""
    assert hit.contact and reply.contact
    start, stop, seconds = np.array(hit.contact), np.array(reply.contact), reply.time - hit.time
    shares = _VOLLEYED_SHARES if is_volley(reply.stroke) else _BOUNCED_SHARES

    def miss(velocity: Point3) -> float:
        flight = fly(start, np.array(velocity), spin, surface)
        return math.dist(flight.at(seconds), stop) + _NETTED_PENALTY * (
            flight.net_clearance < _LEAST_CLEARANCE
        )

    targets = [(start + share * (stop - start)).tolist() for share in shares]
    launches = [
        launch(hit.contact, (x, y), float(share * seconds), spin)
        for x, y, _ in targets
        for share in shares
    ]
    return min(launches, key=miss)


def _shot(
    hit: RecordedHit,
    player: str,
    time: float,
    velocity: Point3,
    spin: float,
    recovery: tuple[float, float],
    surface: Surface,
    *,
    last: bool,
) -> Shot:
    assert hit.contact
    contact, rounded = np.round(hit.contact, 3), np.round(velocity, 3)
    flight = fly(contact, rounded, round(spin), surface, SHOT_FLIGHT_SECONDS)
    ending: Outcome = "out" if hit.outcome == "error" else "winner"
    outcome: Outcome = "net" if flight.net_clearance < 0 else ending if last else "in_play"
    return Shot(
        player=player,
        stroke=hit.stroke,
        time=time,
        contact=contact.tolist(),
        speed_kmh=round(3.6 * math.hypot(*rounded), 1),
        bounce=None if outcome == "net" else flight.bounce.round(3).tolist(),
        bounce_time=None if outcome == "net" else round(time + flight.bounce_time, 3),
        recovery=recovery,
        outcome=outcome,
        velocity=rounded.tolist(),
        spin_rpm=round(spin),
        clip=f"{hit.take}/{hit.end}/{hit.frame}",
        correction=0,
    )


def _position(take: Take, end: End, time: float) -> tuple[float, float]:
    x, y = take.position_at(end, time).round(3).tolist()
    return x, y


def _move(take: Take, end: End, first: tuple[float, float], last: tuple[float, float]) -> Move:
    return Move(
        take=take.id,
        start=first[0],
        stop=last[0],
        take_start=round(first[1], 3),
        take_stop=round(last[1], 3),
        origin=_position(take, end, first[1]),
        target=_position(take, end, last[1]),
    )
