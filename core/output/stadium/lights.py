"""A stadium's light, which falls on its players, its furniture and its crowd alike."""

import numpy as np

from core.library.stadium_files import Stadium
from core.tennis.look import bgr
from core.world.light import Lamp, Light

_SKIES = {
    "sun": Light((Lamp((0.46, 0.2), (0.74, 0.82, 0.88), 1.0, 0.05),), (0.56, 0.5, 0.45)),
    "cloud": Light((Lamp((-0.42, 0.34), (0.46, 0.48, 0.5), 1.0, 0.22),), (0.82, 0.77, 0.74)),
    "floodlights": Light(
        (
            Lamp((0.78, 0.5), (0.52, 0.53, 0.54), 1.0, 0.1),
            Lamp((-0.8, -0.3), (0.38, 0.37, 0.36), 0.7, 0.14),
        ),
        (0.54, 0.52, 0.5),
    ),
}
"""Each lamp's darkness is a share of the stadium's `shadows`."""
_BOUNCE, _GREY_BOUNCE = 0.7, 0.08
"""The light from below: a share of the ground's colour, and what the stands add to it."""
_GAMMA = 2.2


def stadium_light(stadium: Stadium) -> Light:
    usual = _SKIES[stadium.lighting]
    ground = np.mean([bgr(stadium.court), bgr(stadium.surround)], axis=0) / 255
    blue, green, red = (_BOUNCE * ground**_GAMMA + _GREY_BOUNCE).tolist()
    lamps = tuple(lamp._replace(darkness=lamp.darkness * stadium.shadows) for lamp in usual.lamps)
    return Light(lamps, usual.sky, (blue, green, red))
