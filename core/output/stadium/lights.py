"""A venue's light: a stadium's own, or what its footage shows."""

import numpy as np

from core.library.footage_light import footage_light, illumination
from core.library.stadium_files import Stadium
from core.library.venue import Venue
from core.tennis.look import bgr
from core.world.light import FLOODLIGHT, Bgr, Lamp, Light

_SKIES = {
    "sun": Light((Lamp((0.5, 0.36), (0.8, 0.87, 0.92), 1.0, 0.05),), (0.6, 0.53, 0.47)),
    "cloud": Light((Lamp((-0.45, 0.6), (0.6, 0.61, 0.63), 1.0, 0.22),), (0.84, 0.78, 0.76)),
    "floodlights": Light(
        (
            Lamp((0.85, 0.55), (0.56, 0.57, 0.58), 1.0, 0.16),
            Lamp((-0.8, -0.3), (0.42, 0.41, 0.4), 0.7, 0.2),
        ),
        (0.54, 0.52, 0.5),
    ),
}
"""Each lamp's darkness is a share of the stadium's `shadows`."""
_BOUNCE, _GREY_BOUNCE = 0.65, 0.12
"""The light from below: a share of the ground's colour, and what the stands add to it."""
_GAMMA = 2.2


def venue_light(venue: Venue) -> Light:
    return footage_light(illumination(venue.plate, venue.camera), venue.shadows)


def court_light(stadium: Stadium) -> Light:
    """On the players: as bright as in footage, where the camera is exposed for them."""
    light = stadium_light(stadium)
    gain = FLOODLIGHT.on_upright()[1] / light.on_upright()[1]

    def scaled(colour: Bgr) -> Bgr:
        return gain * colour[0], gain * colour[1], gain * colour[2]

    lamps = tuple(lamp._replace(colour=scaled(lamp.colour)) for lamp in light.lamps)
    return light._replace(lamps=lamps, sky=scaled(light.sky), ground=scaled(light.ground))


def stadium_light(stadium: Stadium) -> Light:
    usual = _SKIES[stadium.lighting]
    ground = np.mean([bgr(stadium.court), bgr(stadium.surround)], axis=0) / 255
    blue, green, red = (_BOUNCE * ground**_GAMMA + _GREY_BOUNCE).tolist()
    lamps = tuple(lamp._replace(darkness=lamp.darkness * stadium.shadows) for lamp in usual.lamps)
    return Light(lamps, usual.sky, (blue, green, red))
