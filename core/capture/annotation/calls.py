"""Names what was found: each hit's stroke, where its ball landed, and how the rally ended."""

import math
from dataclasses import dataclass

import numpy as np

from core.capture.annotation.rallies import DetectedHit
from core.capture.annotation.swings import Swings
from core.capture.annotation.trace import place_at
from core.capture.annotation.tracer import Trace, Tracer
from core.library.clip import LabelledOutcome
from core.library.take import Take
from core.tennis.court import SERVICE_LINE, End, Side, facing, lands_in
from core.tennis.flight_fit import Landing
from core.tennis.strokes import STROKES, Hand, Stroke

_FURTHEST_VOLLEY = SERVICE_LINE + 3.5
_SURELY_VOLLEYED = SERVICE_LINE - 0.5
_CLOSE_CALL = 0.2
"""Metres. One camera cannot call a ball that is nearer the line than this."""
_UNRETURNED_SECONDS = 0.9
"""How long the scene has to go on after a bounce, to tell that nobody returned the ball."""
_TOO_LATE, _OUT_OF_REACH = 2.0, 1.8
_SURE_ODDS = 6.0


@dataclass(frozen=True)
class Call:
    """A hit, before it is known who hit it and so with which hand."""

    time: float
    end: End
    kind: str
    """serve, overhead, volley, slice or drive."""
    to_the_right: float
    """Log odds that the ball was met on the player's right."""
    right_handed: float
    """Log odds from this swing alone."""
    outcome: LabelledOutcome
    landing: Landing | None
    confidence: float

    def stroke(self, hand: Hand) -> Stroke:
        wing = "forehand" if (self.to_the_right > 0) == (hand == "right") else "backhand"
        name = {"drive": wing, "slice": f"{wing}_slice", "volley": f"{wing}_volley"}.get(
            self.kind, self.kind
        )
        return next(stroke for stroke in STROKES if stroke == name)


def call_rally(
    rally: list[DetectedHit], tracer: Tracer, swings: dict[End, Swings], take: Take
) -> list[Call]:
    until = float(take.times[-1])
    calls: list[Call] = []
    incoming: Trace | None = None
    for found, following in zip(rally, [*(each.hit for each in rally[1:]), None], strict=True):
        hit, wrists, trace = found.hit, swings[found.hit.end], found.hit.trace
        if following and following.trace:
            trace = (
                tracer.trace(
                    hit.end, hit.time, hit.overarm, (following.time, following.trace.fit.values[:3])
                )
                or trace
            )
        backswing = float(wrists.backswing[hit.frame])
        beside = 0.0 if trace is None else (trace.fit.values[0] - hit.place[0]) * facing(hit.end)
        to_the_right = 9 * backswing + 2.5 * float(np.clip(beside, -1, 1))
        if hit.overarm:
            kind = "serve" if hit.could_serve and not calls else "overhead"
            right_handed = -4 * float(wrists.toss_side[hit.frame]) * (kind == "serve")
        else:
            kind = _groundstroke(
                hit.time, hit.place[1], float(wrists.rise[hit.frame]), trace, incoming
            )
            right_handed = (
                math.tanh(to_the_right) * 5 * min(float(wrists.one_handed[hit.frame]) - 0.29, 0.3)
            )
        # At full stretch a backhand's wrists part too, and the far player's are a few pixels apart.
        right_handed *= (0.4 if kind in ("slice", "volley") else 1) * (
            0.6 if hit.end == "far" else 1
        )
        landing = trace.landing(following.time if following else until) if trace else None
        outcome: LabelledOutcome = "in_play" if following else "unknown"
        if trace and not following:
            netted = trace.drop_from_net(until)
            landing = netted or landing
            outcome = (
                "error"
                if netted
                else _ending(trace, landing, hit.place if kind == "serve" else None, take)
            )
        sure = (
            1
            / (1 + math.exp(-3 * found.odds / _SURE_ODDS))
            * (1 if hit.overarm else 1 / (1 + math.exp(-abs(to_the_right))))
        )
        calls.append(
            Call(hit.time, hit.end, kind, to_the_right, right_handed, outcome, landing, sure)
        )
        incoming = trace
    return calls


def _groundstroke(
    time: float, y: float, rise: float, trace: Trace | None, incoming: Trace | None
) -> str:
    if abs(y) < (_FURTHEST_VOLLEY if incoming else _SURELY_VOLLEYED) and not (
        incoming and incoming.time + incoming.fit.events[2] < time
    ):
        return "volley"
    spin = 2.0 if trace is None else float(trace.fit.values[6])
    return "slice" if spin / 3 + (rise - 0.1) / 0.2 < 0 else "drive"


def _ending(
    trace: Trace, landing: Landing | None, served_from: tuple[float, float] | None, take: Take
) -> LabelledOutcome:
    if landing is None:
        return "unknown"
    turn = -math.copysign(1, trace.fit.values[1])
    side: Side | None = (
        None if served_from is None else ("deuce" if served_from[0] * turn > 0 else "ad")
    )
    x, y = landing.x * turn, landing.y * turn
    if not lands_in(x, y, side):
        close = (
            lands_in(x + across, y - along, side)
            for across in (-_CLOSE_CALL, 0, _CLOSE_CALL)
            for along in (0, 2 * _CLOSE_CALL)
        )
        return "unknown" if any(close) else "error"
    last_seen = float(trace.seconds[-1])
    ball, opponent = (
        place_at(trace.fit.path, last_seen),
        take.position_at("far" if turn > 0 else "near", trace.time + last_seen),
    )
    beaten = (
        abs(ball[1]) > abs(opponent[1]) - _TOO_LATE and abs(ball[0] - opponent[0]) > _OUT_OF_REACH
    )
    return (
        "winner"
        if beaten or take.times[-1] - trace.time - landing.seconds > _UNRETURNED_SECONDS
        else "unknown"
    )
