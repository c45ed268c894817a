"""A Timeline says who and what is where in each frame. Pictures are made from nothing else.

Places are in field space (see field.py), and times in seconds from the first frame.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from core.base.arrays import Array
from core.world.actor import Actor
from core.world.ball import Ball
from core.world.camera import Camera
from core.world.field import Field, PictureSize, Plate


class CrowdPictures(NamedTuple):
    """The same plate with every spectator in each of several poses."""

    pictures: Sequence[Array]
    """Each is (height, width, 3) uint8 BGR. The first is the plate's own."""
    owners: Array
    """(height, width) int32: the spectator that a pixel changes with, or -1."""
    rises: Array
    """(spectators,) bool: who stands up to applaud."""


@dataclass(frozen=True, eq=False)
class Panorama:
    """One large plate, which holds all that a camera sees as it pans and zooms in one place."""

    camera: Camera
    plate: Plate
    crowd: CrowdPictures | None = None


class Focus(NamedTuple):
    """A shallow depth of field."""

    metres: float
    far_blur: float
    """Of what is infinitely far away: a standard deviation, in radians."""

    def blur_px(self, camera: Camera, nearness: Array) -> Array:
        """At `nearness`, which is 1 / metres of depth."""
        blur: Array = self.far_blur * camera.focal_px * np.abs(1 - self.metres * nearness)
        return blur


class CameraShot(NamedTuple):
    """One camera's pictures, from a frame until the next shot begins."""

    name: str
    cameras: Sequence[Camera]
    """One for a still camera; else one for each frame of the shot."""
    first_frame: int = 0
    shutter: float = 0.4
    """The share of each frame's time in which it is exposed."""
    panorama: Callable[[], Panorama] | None = None
    """Makes the plate that all its cameras are warped from. Without it, each has its own."""
    crowd: Callable[[CrowdPictures, float], Array] | None = None
    """(spectators, pictures) at a time: each one's shares of the panorama's crowd pictures."""
    focus: Focus | None = None

    @property
    def moving(self) -> bool:
        return len(self.cameras) > 1

    def camera(self, frame: int) -> Camera:
        return self.cameras[frame - self.first_frame if self.moving else 0]


class Overlay(NamedTuple):
    """An opaque picture that goes over all else. Its place and size are even numbers of pixels."""

    image: Array
    """(height, width, 3) uint8 BGR."""
    left: int
    top: int
    frames: range | None = None
    """When it is shown; by default throughout."""


class Impact(NamedTuple):
    """The sound of a ball that meets something."""

    pitch_hz: int
    decay_seconds: float
    crack: float
    """How much sharp noise it opens with, from 0 to 1."""


class Sound(NamedTuple):
    """Something that is heard, over the crowd's murmur."""

    time: float
    source: Impact | Literal["applause", "cheer", "gasp", "swell", "wipe"]
    loudness: float
    """As a share of full scale."""


@dataclass(frozen=True, eq=False)
class Timeline:
    """A Field, and any number of actors, balls, camera shots, overlays and sounds."""

    title: str
    field: Field
    size: PictureSize
    """Of the picture that the cameras and the overlays are made for."""
    frame_rate: int
    frame_count: int
    actors: Sequence[Actor]
    shots: Sequence[CameraShot]
    """In order. The first begins at frame 0."""
    balls: Sequence[Ball] = ()
    overlays: Sequence[Overlay] = ()
    """A later one covers an earlier one."""
    sounds: Sequence[Sound] = ()
    start: float = 0.0
    """The time of the first frame, on the clock of the balls and the crowd."""

    @property
    def times(self) -> Array:
        """(frames,) on that clock."""
        return self.start + np.arange(self.frame_count) / self.frame_rate

    def shot_at(self, frame: int) -> CameraShot:
        return next(shot for shot in reversed(self.shots) if shot.first_frame <= frame)
