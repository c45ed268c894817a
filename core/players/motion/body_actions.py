"""A stand-in's actions. They are made to order, so none has to be found."""

import cmath
import math

import numpy as np

from core.players.body.cycles import KINDS, SERVE_SECONDS, Cycles
from core.players.motion.body_clips import stand_in_cycle
from core.players.motion.sequence import MOVES, Action, MotionSequence
from core.tennis.court import End
from core.tennis.look import StandIn
from core.tennis.point import FRAME_RATE
from core.tennis.strokes import STROKES, is_volley, racket_side

_FOLLOW_THROUGH = 0.72
_MOVE_SECONDS, _MOVE_METRES = 1.0, 1.9
_WALKS = [(1.6, 1.3j), *((3.2, 3.3 * cmath.exp(1j * math.pi * turn / 4)) for turn in range(8))]
"""Seconds, and where they lead."""


def body_actions(figure: StandIn, end: End) -> list[Action]:
    def made(name: str, kind: str, seconds: float, goes: complex, until: float) -> Action:
        beside = racket_side(STROKES[STROKES.index(kind)], "right") if kind in STROKES else 0
        numbers = KINDS.index(kind), seconds, complex(goes), beside, 1.0, 1.0, 0j
        cycle = stand_in_cycle(
            figure, end, Cycles(*np.array([[each] for each in numbers], object)).id(0)
        )
        times = np.arange(round(until * FRAME_RATE) + 1) / FRAME_RATE
        path, poses = (np.array(list(map(at, times))) for at in (cycle.position_at, cycle.pose_at))
        return Action(name, MotionSequence(cycle.take, 0, path, poses), 0, len(times) - 1)

    # A left-hander is a mirror image, whose cycles run the other way.
    mirror = 1 if figure.hand == "right" else -1
    actions = [made("serve", "serve", SERVE_SECONDS, 0.45j, SERVE_SECONDS + 0.88)]
    for stroke in STROKES[1:]:
        seconds = 0.64 if is_volley(stroke) else 1.0
        step = 0.35 * racket_side(stroke, "right") + 0.2j
        actions.append(made(stroke, stroke, seconds, step, seconds + _FOLLOW_THROUGH))
    for name, way in MOVES.items():
        goes = _MOVE_METRES * complex(mirror * way.real, way.imag)
        actions.append(made(name, "move", _MOVE_SECONDS, goes, _MOVE_SECONDS))
    actions.append(made("wait", "move", 1.2, 0, 1.2))
    return actions + [made("walk", "walk", seconds, goes, seconds) for seconds, goes in _WALKS]
