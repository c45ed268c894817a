"""A stand-in's actions. They are generated, so none has to be found in footage."""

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
"""Seconds after contact that belong to a stroke."""
_MOVE_SECONDS, _MOVE_METRES = 1.0, 1.9
"""One move in a drill: a few quick steps."""
_WALKS = [(1.6, 1.3j), *((3.2, 3.3 * cmath.exp(1j * math.pi * turn / 4)) for turn in range(8))]
"""Seconds and displacement in metres: one short walk forward, and a long one in eight
directions."""
_SERVE_STEP, _SERVE_FOLLOW_THROUGH = 0.45j, 0.88
"""Metres into the court by the contact, and seconds for the landing after it."""
_VOLLEY_SECONDS, _STROKE_SECONDS = 0.64, 1.0
"""From the ready position to the contact. A volley has almost no backswing."""
_STEP_ASIDE, _STEP_FORWARD = 0.35, 0.2j
"""Metres that a player steps toward the ball in a stroke."""
_WAIT_SECONDS = 1.2
"""One 'wait' in a drill."""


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
    actions = [
        made("serve", "serve", SERVE_SECONDS, _SERVE_STEP, SERVE_SECONDS + _SERVE_FOLLOW_THROUGH)
    ]
    for stroke in STROKES[1:]:
        seconds = _VOLLEY_SECONDS if is_volley(stroke) else _STROKE_SECONDS
        step = _STEP_ASIDE * racket_side(stroke, "right") + _STEP_FORWARD
        actions.append(made(stroke, stroke, seconds, step, seconds + _FOLLOW_THROUGH))
    for name, way in MOVES.items():
        goes = _MOVE_METRES * complex(mirror * way.real, way.imag)
        actions.append(made(name, "move", _MOVE_SECONDS, goes, _MOVE_SECONDS))
    actions.append(made("wait", "move", _WAIT_SECONDS, 0, _WAIT_SECONDS))
    return actions + [made("walk", "walk", seconds, goes, seconds) for seconds, goes in _WALKS]
