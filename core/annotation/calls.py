"""Names what was found: each hit's stroke, where its ball landed, and how the rally ended."""

import math
from dataclasses import dataclass

import numpy as np

from core.annotation.rallies import Found
from core.annotation.swings import Swings
from core.annotation.trace import place_at
from core.annotation.tracer import Trace, Tracer
from core.library.clip import LabelledOutcome
from core.tennis.court import SERVICE_LINE, End, Side, facing, lands_in
from core.tennis.flight_fit import Landing
from core.tennis.strokes import STROKES, Hand, Stroke

_FURTHEST_VOLLEY = SERVICE_LINE + 3.5
_SURELY_VOLLEYED = SERVICE_LINE - 0.5
_CLOSE_CALL = 0.2
"""Metres. One camera cannot call a ball that is nearer the line than this."""
_UNRETURNED_SECONDS = 0.9
"""How long the scene has to go on after a bounce, to tell that nobody returned the ball."""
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
    rally: list[Found], tracer: Tracer, swings: dict[End, Swings], until: float
) -> list[Call]:
    """`until` is when the scene ends."""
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
        landing = trace.landing(following.time if following else until) if trace else None
        outcome = (
            "in_play"
            if following
            else _ending(trace, landing, hit.place if kind == "serve" else None, until)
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
    trace: Trace | None,
    landing: Landing | None,
    served_from: tuple[float, float] | None,
    until: float,
) -> LabelledOutcome:
    if trace is None:
        return "unknown"
    if landing is None:
        last = place_at(trace.fit.path, float(trace.seconds[-1]))
        netted = (
            trace.fit.events[3] < 0.1
            and abs(last[1]) < 2
            and until - trace.time - trace.seconds[-1] > 0.4
        )
        return "error" if netted else "unknown"
    turn = -math.copysign(1, trace.fit.values[1])
    x, y = landing.x * turn, landing.y * turn
    side: Side | None = (
        None if served_from is None else ("deuce" if served_from[0] * turn > 0 else "ad")
    )
    inside = [
        lands_in(x + across, y + along, side)
        for across in (-_CLOSE_CALL, 0, _CLOSE_CALL)
        for along in (-2 * _CLOSE_CALL, 0)
    ]
    if not any(inside):
        return "error"
    return "winner" if until - trace.time - landing.seconds > _UNRETURNED_SECONDS else "unknown"
