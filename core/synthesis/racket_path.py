"""Where the racket is around each contact, for sprites that have lost theirs.

At contact a racket moves so fast that broadcast compression leaves almost nothing of it for the
matte to keep. For those few frames a blurred one is drawn.
"""

import numpy as np

from core.base.arrays import Array
from core.tennis.point import FRAME_RATE, Shot
from core.tennis.strokes import is_overarm
from core.world.actor import RacketBlur

_OPACITY = {-1: 0.35, 0: 0.8, 1: 0.3}
"""By frames from the contact."""
_EXPOSURE_SECONDS = np.linspace(-0.006, 0.006, 4)
_FORWARD_SPEED, _TOPSPIN_RISE, _SLICE_RISE = 9, 4.5, -2
"""m/s. Slower than a real swing, so that the racket stays near the sprite's hand."""
_OVERARM_CURVE = -120
"""m/s²: an overarm swing is at its highest at the contact."""


def racket_blurs(hits: list[Shot]) -> dict[int, RacketBlur]:
    """By frame."""
    return {
        round(shot.time * FRAME_RATE) + step: RacketBlur(
            _heads(shot, step / FRAME_RATE + _EXPOSURE_SECONDS), shot.contact, not step, opacity
        )
        for shot in hits
        for step, opacity in _OPACITY.items()
    }


def _heads(shot: Shot, seconds: Array) -> Array:
    """(n, 3), at times from the contact: toward the net, and upward for topspin."""
    forward = -np.sign(shot.contact[1]) * _FORWARD_SPEED * seconds
    if is_overarm(shot.stroke):
        rise = _OVERARM_CURVE * seconds**2
    else:
        rise = (_TOPSPIN_RISE if shot.spin_rpm > 0 else _SLICE_RISE) * seconds
    heads: Array = shot.contact + np.column_stack([0 * seconds, forward, rise])
    return heads
