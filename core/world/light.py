"""How a field is lit. Colours are BGR factors in linear light: 1 shows a surface's own colour."""

from typing import NamedTuple, TypeAlias

Bgr: TypeAlias = tuple[float, float, float]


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


def daylight(darkness: float) -> Light:
    """A high sun behind the main camera's left shoulder."""
    return Light((Lamp((0.5, 0.26), (0.72, 0.78, 0.82), darkness),))


FLOODLIGHT = Light((Lamp((0.35, 0.45), (0.3, 0.3, 0.3), 0.1, 0.08),), (1.05,) * 3, (0.6,) * 3)
"""The even light that footage is taken to have. An avatar is baked without it, and lit by it again
at a venue from footage."""
