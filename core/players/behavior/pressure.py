"""How hard a ball is to play: 0 for an ordinary one, about 1 for one that is clearly harder.

The weights are tuned so that the tour's profile reproduces how often real players miss and win at
each stage of a rally, and where and when they meet the ball.
"""

from core.players.behavior.state import ShotState

USUAL_PRESSURE = 0.4
"""The pressure at which a profile's shares hold unchanged."""
_RANGE = (-1.6, 3.0)
"""Pressure is clipped to this, because its effects are exponential."""
_RALLY_EFFORT = (0.44, 2.8)
"""Each pair is the usual value, and the pressure for each unit above it. Here: share of reach."""
_RALLY_PACE = (12.5, 0.08)
"""The ball's m/s at the contact."""
_RALLY_DEPTH = (13.1, 0.16)
"""The contact's metres from the net."""
_RETURN_EFFORT = (0.45, 2.2)
_RETURN_HURRY = (1.3, 2.0)
"""One over the seconds from the serve to the return."""
_PER_METRE_TOO_LOW = 1.2
_PER_METRE_TOO_HIGH = 0.7
_OVERHEAD = -1.0
"""Added for a smash, and below for the return of a second serve: both are easier than usual."""
_SECOND_SERVE = -0.85
_AFTER_SERVING = 0.1
"""Added for the third shot, when the server has only just landed."""
_AGAINST_VOLLEYER = 0.7
"""Added when the ball has to get past an opponent at the net."""
_SHORTEST_DEPTH = 9.0
"""Metres from the net. A ball that is met nearer gets no easier."""
_LOW_BALL = 0.75
"""Metres. Below this a ball has to be lifted over the net."""


def pressure(state: ShotState, weight: float) -> float:
    """`weight` is that of the incoming shot."""
    if state.serve_number:
        total = _above(state.effort, _RETURN_EFFORT) + _above(1 / state.seconds, _RETURN_HURRY)
        total += _SECOND_SERVE * (state.serve_number == 2)
    else:
        total = _above(state.effort, _RALLY_EFFORT) + _above(state.pace, _RALLY_PACE)
        total += _above(max(-state.contact[1], _SHORTEST_DEPTH), _RALLY_DEPTH)
    total += _AFTER_SERVING * (len(state.story.shots) == 2)
    total += _AGAINST_VOLLEYER * state.against_volleyer
    if state.is_overhead:
        total += _OVERHEAD
    else:
        total += _PER_METRE_TOO_LOW * max(_LOW_BALL - state.contact_height, 0)
        total += _PER_METRE_TOO_HIGH * max(state.contact_height - 1.5, 0) * (not state.is_volley)
    return min(max(total + weight, _RANGE[0]), _RANGE[1])


def _above(value: float, scale: tuple[float, float]) -> float:
    return (value - scale[0]) * scale[1]
