"""How much of what lies behind it the net hides. The plate already shows the net itself."""

import cv2
import numpy as np

from core.base.arrays import Array
from core.library.venue import Venue
from core.tennis.court import NET_POST, SINGLES_SIDELINE, net_height

_MESH = 0.36
_TAPE_DEPTH = 0.065
_SUBPIXEL_BITS = 4


def net_cover(venue: Venue) -> Array:
    """(height, width) uint8: 255 on the tape and on banners, less on the mesh, 0 elsewhere."""
    across = np.linspace(-NET_POST, NET_POST, 41)
    cord = np.array([(x, 0, net_height(x)) for x in across])

    def band(lower: Array) -> Array:
        outline = venue.camera.project(np.concatenate([cord, lower[::-1]])) * 2**_SUBPIXEL_BITS
        drawn = np.zeros(venue.plate.shape[:2], np.uint8)
        return cv2.fillPoly(drawn, [outline.astype(np.int32)], 255, cv2.LINE_AA, _SUBPIXEL_BITS)

    whole = band(cord * (1, 1, 0))
    tape = band(cord - (0, 0, _TAPE_DEPTH))
    return cv2.max((whole * _MESH).astype(np.uint8), cv2.max(tape, _banners(venue, whole)))


def _banners(venue: Venue, whole: Array) -> Array:
    """Large patches beyond the singles court whose colour is neither the mesh's nor the
    ground's."""
    metre = venue.camera.pixels_per_metre(0, 0)
    banners = np.zeros_like(whole)
    left, top, width, height = cv2.boundingRect(whole)
    if min(width, height) < 4:
        return banners
    window = np.s_[top : top + height, left : left + width]
    colours = cv2.cvtColor(cv2.blur(venue.plate[window], (3, 3)), cv2.COLOR_BGR2LAB).astype(
        np.float32
    )
    samples = venue.camera.project(
        np.array([(2.5, 0, 0.6), (-2.5, 0, 0.6), (-6.0, -1.5, 0), (6.0, 3.5, 0)])
    )
    u, v = samples.clip(0, np.array(whole.shape[::-1]) - 1).astype(int).T
    usual = cv2.cvtColor(venue.plate[v, u][None], cv2.COLOR_BGR2LAB)[0].astype(np.float32)
    unusual = np.linalg.norm((colours[:, :, None] - usual) * (0.3, 1, 1), axis=3).min(axis=2) > 24
    centre = venue.camera.project(np.zeros(2))[0]
    unusual &= np.abs(np.arange(left, left + width) - centre) > SINGLES_SIDELINE * metre
    block = np.ones((round(0.25 * metre) | 1,) * 2, np.uint8)
    patches = cv2.morphologyEx(unusual.astype(np.uint8), cv2.MORPH_CLOSE, block)
    banners[window] = cv2.morphologyEx(patches, cv2.MORPH_OPEN, block) * whole[window]
    return banners
