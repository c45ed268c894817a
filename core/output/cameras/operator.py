"""The main camera as its operator works it: still until a player goes wide, then after them.

Moves are in widths of the picture. They are set from real operators: see docs/broadcast.md.
"""

from dataclasses import replace

import numpy as np
from scipy.ndimage import gaussian_filter1d

from core.base.arrays import Array
from core.output.cameras.framing import framed_moving
from core.tennis.court import BASELINE
from core.tennis.point import FRAME_RATE, Point
from core.world.camera import Camera
from core.world.field import PictureSize

_FAR_PLAYER_WEIGHT = 0.35
_IGNORED_METRES = 1.0
"""From the middle, within which the players do not draw the camera."""
_PAN_PER_METRE = 0.0075
_TILT_PER_METRE = 0.0022
"""For the near player's depth."""
_LAG_SECONDS, _HAND_SECONDS, _ZOOM_SECONDS = 0.45, 0.55, 1.0
"""The operator's delay, and the standard deviations of the smoothing of a pan and of a zoom."""
_OPENING_ZOOM, _PUSH_SECONDS = 0.965, (-2.6, 0.2)
"""A scene opens a little wide, and closes in over these times from the serve."""
_ZOOM_PER_METRE_FORWARD, _ZOOM_PER_METRE_WIDE, _WIDE_METRES = 0.007, -0.014, 4.0
_EASE_FRAMES = 20


def operated(
    main: Camera, point: Point, places: Array, bounds: Array, size: PictureSize
) -> list[Camera]:
    """One for each frame. `places` (frames, 2, 2) are the near and the far player's, and `bounds`
    (frames, n, 3) has to stay in the picture."""
    edges = [round(cut * FRAME_RATE) for cut in point.cuts]
    hits, cameras = [hit.time for hit in point.hits], []
    for frames in np.split(np.arange(len(places)), edges):
        if len(frames):
            times = frames / FRAME_RATE
            serve = next((time for time in hits if time >= times[0]), times[0])
            wanted = _following(main, places[frames], times - serve, size)
            cameras += framed_moving(wanted, bounds[frames], size, _EASE_FRAMES)
    return cameras


def _following(main: Camera, places: Array, since_serve: Array, size: PictureSize) -> list[Camera]:
    def followed(values: Array, seconds: float) -> Array:
        late = np.interp(since_serve - _LAG_SECONDS, since_serve, values)
        smooth: Array = gaussian_filter1d(late, seconds * FRAME_RATE, mode="nearest")
        return smooth

    near, far = places[:, 0], places[:, 1]
    across = near[:, 0] + _FAR_PLAYER_WEIGHT * far[:, 0]
    forward = near[:, 1] + BASELINE + _IGNORED_METRES
    across, forward = (x - x.clip(-_IGNORED_METRES, _IGNORED_METRES) for x in (across, forward))
    wide = (np.abs(near[:, 0]) - _WIDE_METRES).clip(0)
    push = np.interp(since_serve, _PUSH_SECONDS, (0, 1))
    zoom = 1 + followed(
        _ZOOM_PER_METRE_FORWARD * forward + _ZOOM_PER_METRE_WIDE * wide, _ZOOM_SECONDS
    )
    zoom *= _OPENING_ZOOM + (1 - _OPENING_ZOOM) * push**2 * (3 - 2 * push)
    width = size[0] / main.focal_px
    pan = main.pan + width * _PAN_PER_METRE * followed(across, _HAND_SECONDS)
    tilt = main.tilt - width * _TILT_PER_METRE * followed(forward, _ZOOM_SECONDS)
    return [
        replace(main, focal_px=main.focal_px * z, pan=p, tilt=t)
        for z, p, t in zip(zoom.tolist(), pan.tolist(), tilt.tolist(), strict=True)
    ]
