"""When a player comes to the net, lobs or plays a drop shot, and how those two shots are aimed.

A profile gives how often each is played. The situation says on which balls.
"""

import math

from core.players.behavior.execution import Aim
from core.players.behavior.pressure import USUAL_PRESSURE
from core.players.behavior.profile import Hitting, NetPlay
from core.players.behavior.state import ShotGoal, ShotState
from core.tennis import court
from core.tennis.flight import KMH_PER_M_S, mean_ground_speed
from core.tennis.strokes import Stroke, is_volley

DROP_SHOT_DISGUISE = 0.4
"""Seconds later than usual that a drop shot is read."""
_DROP_SHOT = (2.3, 48.0, -1500.0)
"""Depth in metres, km/h and rpm."""
_DROP_SHOT_WEIGHT = 2.2
"""Pressure on the reply, which is dug out at a sprint."""
_DROP_SHOT_SCATTER = 0.85
"""Share of a drive's scatter, since the swing is slow."""
_DROP_VOLLEY_SHARE = 0.06
"""Of all volleys."""
_DEEPEST_DROP_SHOT = 13.5
"""Metres from the net. From further back the opponent has too long."""
_DROP_SHOT_LOSS, _DROP_SHOT_GAIN, _MOST_DROP_SHOTS = 1.2, 1.9, 0.9
"""Of the slices: the fall in the log of the share for each unit of pressure, the factor that keeps
the profile's rate over all balls, and the most."""
_LOB_DEPTH, _LOB_WIDTH = 9.8, 0.6
"""Metres, and a share of a drive's width: a lob goes over the opponent, not past them."""
_LOB_SECONDS, _LOB_SECONDS_PER_PRESSURE = 1.5, 0.4
"""In the air. A player in trouble hits higher, to gain time."""
_LOB_SPIN_RPM, _LOB_SCATTER = 900.0, 1.25
_LOB_GROWTH, _LOB_FROM_BACK_GROWTH = 0.6, 1.5
"""In the log of the share, for each unit of pressure."""
_LOB_GAIN, _LOB_FROM_BACK_GAIN = 0.55, 0.5
"""Keep the profile's rates over all balls."""
_SHORT_BALL = 12.0
"""Metres from the net within which a ball invites an approach."""
_SHORT_BALL_SHARE = 0.14
"""Of all rally balls. It turns a profile's share of approaches into one for short balls."""
_COMMITTED = court.SERVICE_LINE + 1
"""Metres from the net. From nearer, there is no time to get back."""
_FOLLOWS_DROP_SHOT = 0.4
"""The share of drop shots after which the hitter comes in, to cover the reply."""
_APPROACH_FROM_DEEP = 0.1
"""Share of the profile's rate of approaches that holds for deep balls and returns."""
_APPROACH_DOWN_THE_LINE, _APPROACH_ACROSS = 1.1, 0.5
"""Times the rate. An approach down the line leaves less of the court open."""


def approach_share(net: NetPlay, state: ShotState, goal: ShotGoal) -> float:
    """How likely the shot is followed to the net."""
    if -state.contact[1] < _COMMITTED or (state.is_volley and -state.contact[1] < _SHORT_BALL):
        return 1.0
    if goal.kind == "lob":
        return 0.0
    if goal.kind == "drop":
        return _FOLLOWS_DROP_SHOT
    if -state.contact[1] > _SHORT_BALL or state.serve_number:
        return _APPROACH_FROM_DEEP * net.approach
    down_the_line = state.contact[0] * goal.placement[0] > 0
    rate = _APPROACH_DOWN_THE_LINE if down_the_line else _APPROACH_ACROSS
    return net.approach / _SHORT_BALL_SHARE * rate


def lob_share(net: NetPlay, state: ShotState) -> float:
    strain = state.pressure - USUAL_PRESSURE
    if state.serve_number or state.is_volley or state.is_overhead:
        return 0.0
    if state.against_volleyer:
        return _LOB_GAIN * net.lob * math.exp(_LOB_GROWTH * strain)
    return _LOB_FROM_BACK_GAIN * net.lob_from_back * math.exp(_LOB_FROM_BACK_GROWTH * strain)


def drop_share(figures: Hitting, state: ShotState, stroke: Stroke) -> float:
    """Of the slices and volleys: drop shots are played from inside the court, with time, against
    an opponent who is at the back."""
    if is_volley(stroke):
        return _DROP_VOLLEY_SHARE
    if state.against_volleyer or -state.contact[1] > _DEEPEST_DROP_SHOT or "slice" not in stroke:
        return 0.0
    slices = (figures.forehand_slice + figures.backhand_slice) / 2
    usual = _DROP_SHOT_GAIN * figures.drop_shot / (figures.drop_shot + slices + 1e-6)
    strain = state.pressure - USUAL_PRESSURE
    return min(usual * math.exp(-_DROP_SHOT_LOSS * strain), _MOST_DROP_SHOTS)


def lob(aim: Aim, state: ShotState) -> Aim:
    x, seconds = _LOB_WIDTH * aim.x, _LOB_SECONDS + _LOB_SECONDS_PER_PRESSURE * state.pressure
    length = math.hypot(x - state.contact[0], _LOB_DEPTH - state.contact[1])
    speed_kmh = KMH_PER_M_S * length / max(seconds, _LOB_SECONDS) / mean_ground_speed(1.0, length)
    return Aim(x, _LOB_DEPTH, speed_kmh, _LOB_SPIN_RPM, _LOB_SCATTER * aim.scatter, kind="lob")


def drop_shot(aim: Aim) -> Aim:
    scatter = _DROP_SHOT_SCATTER * aim.scatter
    return Aim(aim.x, *_DROP_SHOT, scatter, DROP_SHOT_DISGUISE, _DROP_SHOT_WEIGHT, "drop")
