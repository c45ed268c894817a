"""The light in footage: its colour and level from the lines, its bounce from the ground, and its
lamps from the shadows."""

import math
from typing import NamedTuple

import cv2
import numpy as np

from core.base.arrays import Array
from core.library.venue import CastShadows
from core.tennis import court
from core.world.camera import Camera
from core.world.light import FLOODLIGHT, Bgr, Lamp, Light

_GAMMA = 2.2
_LUMA = np.array([0.0722, 0.7152, 0.2126])
_LINE_METRES = 0.05
_ACROSS_LINE = np.linspace(-0.3, 0.3, 61)
"""Metres from a line, at which its profile is sampled. The outer sixths are bare ground."""
_ALONG_LINES = np.linspace(-11.3, -1.5, 48)
_FEWEST_PROFILES = 12
_USUAL_WHITE = 0.9
"""The level of a white line in a broadcast picture, as a share of full scale."""
_LEAST_CONTRAST = 0.05
_LINE_TINT = 0.5
"""The power of a line's colour that is put down to the light. The rest is the ground's colour,
which dust, thin paint and compression mix into it."""
_GREY_BOUNCE = 0.3
"""The light from below that is not the ground's, as a share of that from above."""
_EXPOSURE = 0.55
"""A broadcast is exposed for its lines, so a white shirt shows grey. Set by eye, beside players."""
_MOST_FROM_LAMPS = 0.8
"""Of the light on the ground."""
_UNMEASURED = CastShadows(
    np.array([[(0.75, 0.1, 0.12, 0.5), (-0.75, 0.1, 0.12, 0.5)]] * 2), np.array([0.1, 0.3])
)
"""Rows of lamps along both sides, which most show courts have."""


class Illumination(NamedTuple):
    """BGR in linear light, where 1 is the picture's full scale."""

    white: Bgr
    """How a white surface on the ground shows: the light's colour and level."""
    ground: Bgr
    """How the ground shows, where players stand."""

    @property
    def level(self) -> float:
        return float(_LUMA @ self.white)


def illumination(image: Array, camera: Camera) -> Illumination:
    """Of a plate or a Backdrop's image, in which black is taken for not seen."""
    places = np.mgrid[-6:6:25j, -14:-9:11j].transpose(1, 2, 0)
    ground = _sampled(image, camera, np.concatenate([places, -places])).reshape(-1, 3)
    ground = ground[ground.any(axis=1)]
    # The mean of the middle half, because a court has two colours, and lines and letters besides.
    middle = ground[np.argsort(ground @ _LUMA)][len(ground) // 4 : len(ground) - len(ground) // 4]
    usual = middle.mean(axis=0) if len(middle) else np.full(3, 0.5)
    return Illumination(_bgr(_white(image, camera) ** _GAMMA), _bgr(usual**_GAMMA))


def _white(image: Array, camera: Camera) -> Array:
    """The colour of the near sidelines. A line is thinner than the blur of the picture's colour,
    so its whole profile is summed."""
    lines = np.outer((-1, 1), (court.SINGLES_SIDELINE, court.DOUBLES_SIDELINE)).ravel()
    x, y = np.broadcast_arrays(lines[:, None, None] + _ACROSS_LINE, _ALONG_LINES[:, None])
    profiles = _sampled(image, camera, np.stack([x, y], axis=-1).reshape(-1, len(_ACROSS_LINE), 2))
    profiles = profiles[profiles.max(axis=2).min(axis=1) > 0]
    sixth = len(_ACROSS_LINE) // 6
    left, right = profiles[:, :sixth].mean(axis=1), profiles[:, -sixth:].mean(axis=1)
    ground = (left + right) / 2
    plain = np.abs(left - right).max(axis=1) < 2 * _LEAST_CONTRAST
    plain &= (profiles @ _LUMA).max(axis=1) > ground @ _LUMA + _LEAST_CONTRAST
    if plain.sum() < _FEWEST_PROFILES:
        return np.full(3, _USUAL_WHITE)
    excess = (profiles - ground[:, None])[plain].sum(axis=1) * np.diff(_ACROSS_LINE)[0]
    base, extra = np.median(ground[plain], axis=0), np.median(excess, axis=0) / _LINE_METRES
    peak = np.percentile((profiles[plain] @ _LUMA).max(axis=1), 75)
    # Blur lowers the peak, and a line that is wider than the rules' least raises the sum.
    level = float(np.clip((base + extra) @ _LUMA, peak, (peak + 1) / 2))
    colour = (base + extra * (level - base @ _LUMA) / max(extra @ _LUMA, 1e-3)).clip(0.3, 1)
    white: Array = level * (colour / level) ** _LINE_TINT
    return white


def _sampled(image: Array, camera: Camera, places: Array) -> Array:
    """(n, m, 3), from 0 to 1, at (n, m, 2) places on the ground."""
    pixels = camera.project(places).astype(np.float32)
    return cv2.remap(image, pixels[..., 0], pixels[..., 1], cv2.INTER_LINEAR) / 255


def footage_light(seen: Illumination, shadows: CastShadows | None = None) -> Light:
    """In the colours that were seen, but as bright on an upright body as FLOODLIGHT is."""
    near, far = (shadows or _UNMEASURED).lamps.tolist()
    under_body, under_foot = (shadows or _UNMEASURED).contact.tolist()
    # A shadow takes away its lamp's share of the light on the ground.
    shares = 1 - (1 - np.array(near)[:, 2]) ** _GAMMA
    shares *= min(_MOST_FROM_LAMPS / max(shares.sum(), 1e-6), 1)
    strengths = shares * [math.hypot(dx, dy, 1) for dx, dy, *_ in near]

    def lit(gain: float) -> Light:
        tint = gain * np.array(seen.white) / seen.level
        near_lamps, far_lamps = (
            tuple(
                Lamp((dx, dy), _bgr(strength * tint), darkness, softness)
                for (dx, dy, darkness, softness), strength in zip(end, strengths, strict=True)
            )
            for end in (near, far)
        )
        return Light(
            near_lamps,
            _bgr((1 - shares.sum()) * tint),
            _bgr(gain * np.array(seen.ground) / seen.level + _GREY_BOUNCE * tint),
            under_body,
            under_foot,
            far_lamps if far != near else (),
            on_paint=_EXPOSURE,
        )

    return lit(float(_LUMA @ FLOODLIGHT.on_upright() / (_LUMA @ lit(1).on_upright())))


def _bgr(values: Array) -> Bgr:
    blue, green, red = values.tolist()
    return blue, green, red
