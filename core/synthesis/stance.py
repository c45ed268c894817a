"""Where a player is and how they look at one moment: what the next clip has to continue from."""

from typing import NamedTuple

from core.base.arrays import Array
from core.players.behavior.state import Place


class Stance(NamedTuple):
    """A player's position (metres), velocity (m/s) and pose at one moment."""

    position: Place
    """x_p0, in court space."""
    velocity: Place
    """v_p0"""
    pose: Array
    """p_0, (14, 2): see library.clip_set.comparable."""


def as_place(place: complex) -> Place:
    return place.real, place.imag
