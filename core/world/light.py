"""How a field is lit. Colours are BGR factors in linear light: 1 shows a surface's own colour."""

import math
from functools import lru_cache
from typing import NamedTuple, TypeAlias

Bgr: TypeAlias = tuple[float, float, float]

FAINTEST_SHADOW = 0.025
"""The darkness below which a shadow is lost in a picture's grain: about three levels."""
SKIN_TINT = (0.76, 0.93, 1.31)
"""BGR in white light, as shares of their mean. Skin differs far more in brightness than in this."""


class Lamp(NamedTuple):
    """The sun, or a bank of floodlights, so far away that its rays are parallel."""

    shadow_per_metre: tuple[float, float]
    """Where the shadow of a point one metre up falls, from the ground beneath it."""
    colour: Bgr
    """On a surface that faces it."""
    darkness: float
    """The share of the ground's level that its shadow takes away."""
    softness: float = 0.04
    """Metres: the width of its shadow's edge."""


class Light(NamedTuple):
    """Lamps, and the light that comes from all around."""

    lamps: tuple[Lamp, ...]
    """The first is the key light: the only one in which a body shadows itself."""
    sky: Bgr = (0.56, 0.52, 0.48)
    """On a surface that faces up."""
    ground: Bgr = (0.17, 0.18, 0.17)
    """On one that faces down."""
    under_body: float = 0.13
    """The darkness of the ground beneath a body, which hides the sky from it."""
    under_foot: float = 0.5
    """The same beneath a foot that is on the ground."""
    far_lamps: tuple[Lamp, ...] = ()
    """Where lamps are near enough for shadows to differ between the ends: the same lamps as they
    are at y = `reach`. `lamps` are then those at y = -`reach`."""
    reach: float = 12.0
    on_paint: float = 1.0
    """A factor on all of it for drawn colours. Filmed ones hold a camera's exposure already."""

    def at(self, y: float) -> "Light":
        """With the shadows that fall at this distance along the field, and no lamp whose shadow
        would not show there. It changes in steps of a metre, so that results can be cached."""
        if not self.far_lamps:
            return self
        return _between_ends(self, min(max(0.5 + round(y) / (2 * self.reach), 0), 1))

    def on_upright(self) -> Bgr:
        """The mean light on the side of an upright body that the main camera sees."""
        levels = [(above + below) / 2 for above, below in zip(self.sky, self.ground, strict=True)]
        for lamp in self.lamps:
            dx, dy = lamp.shadow_per_metre
            # A cylinder's phase function, by the angle between the lamp and the camera.
            angle = abs(math.atan2(dx, dy))
            phase = (math.sin(angle) + (math.pi - angle) * math.cos(angle)) / 4
            share = phase * math.hypot(dx, dy) / math.hypot(dx, dy, 1)
            levels = [level + share * own for level, own in zip(levels, lamp.colour, strict=True)]
        return levels[0], levels[1], levels[2]


@lru_cache(128)
def _between_ends(light: Light, share: float) -> Light:
    def mixed(near: float, far: float) -> float:
        return near + share * (far - near)

    key, *others = (
        Lamp(
            (
                mixed(near.shadow_per_metre[0], far.shadow_per_metre[0]),
                mixed(near.shadow_per_metre[1], far.shadow_per_metre[1]),
            ),
            near.colour,
            mixed(near.darkness, far.darkness),
            mixed(near.softness, far.softness),
        )
        for near, far in zip(light.lamps, light.far_lamps, strict=True)
    )
    shown = [lamp for lamp in others if lamp.darkness >= FAINTEST_SHADOW]
    return light._replace(lamps=(key, *shown), far_lamps=())


def daylight(darkness: float) -> Light:
    """A high sun behind the main camera's left shoulder."""
    return Light((Lamp((0.5, 0.26), (0.72, 0.78, 0.82), darkness),))


FLOODLIGHT = Light((Lamp((0.35, 0.45), (0.3, 0.3, 0.3), 0.1, 0.08),), (1.05,) * 3, (0.6,) * 3)
"""The even light that footage is taken to have. An avatar is baked without it, and lit by it again
at a venue from footage."""
