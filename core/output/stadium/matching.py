"""Colours a drawn stadium like a venue from footage, for the cameras that the footage lacks."""

import numpy as np

from core.base.arrays import Array
from core.library.stadium_files import Stadium
from core.tennis import court
from core.tennis.look import bgr, from_bgr
from core.world.camera import Camera

_SAMPLES = 24
_SURROUND_GAP_METRES = 0.5
_FURTHEST_WALL_METRES, _WALL_STEP_METRES = 30, 0.1
_NOT_THE_GROUND = 55
"""The distance in BGR levels from the surround's colour at which the wall begins."""
_LIGHT_ON_THE_GROUND, _SHEEN_LEVELS, _LIGHT_ON_THE_WALL = 0.985, 3, 0.88
"""What drawing a stadium does to its colours, which is undone here."""
_CROWD_LEVEL = 72
"""The mean of a drawn crowd in full light."""
_DIMMEST_CROWD = 0.3


def matched_stadium(usual: Stadium, image: Array, camera: Camera) -> Stadium:
    """`usual` is the stadium of the surface; `image` is the plate that `camera` sees.

    What the plate does not show keeps its usual colour.
    """

    def seen(
        x: tuple[float, float], y: tuple[float, float], z: tuple[float, float] = (0, 0)
    ) -> Array:
        spans = (np.linspace(*each, _SAMPLES if each[0] != each[1] else 1) for each in (x, y, z))
        pixels = camera.project(np.stack(np.meshgrid(*spans), axis=-1).reshape(-1, 3))
        u, v = pixels[((pixels >= 0) & (pixels < image.shape[1::-1])).all(axis=1)].astype(int).T
        levels: Array = image[v, u].astype(float)
        return levels

    def typical(levels: Array, otherwise: str) -> Array:
        return np.median(levels, axis=0) if len(levels) else np.array(bgr(otherwise), float)

    wide, long, gap = court.DOUBLES_SIDELINE, court.BASELINE, _SURROUND_GAP_METRES
    inside = typical(seen((-wide, wide), (-long, -1)), usual.court)
    around = [seen((s * (wide + gap), s * (wide + 3 * gap)), (-long, -2)) for s in (-1, 1)]
    surround = typical(np.concatenate(around), usual.surround)
    far_ground = typical(seen((-wide, wide), (long + gap, long + 3 * gap)), usual.surround)
    wall_y = next(
        (
            y
            for y in np.arange(long + 3 * gap, _FURTHEST_WALL_METRES, _WALL_STEP_METRES).tolist()
            if len(row := seen((-wide, wide), (y, y)))
            and np.linalg.norm(np.median(row, axis=0) - far_ground) > _NOT_THE_GROUND
        ),
        court.WALL_BACK,
    )
    walls = typical(seen((-wide, wide), (wall_y, wall_y), (0.2, 1.6)), usual.walls)
    above = seen((-wide, wide), (wall_y, wall_y), (3, 6))
    crowd = (
        np.clip(above.mean(axis=0) / _CROWD_LEVEL, _DIMMEST_CROWD, 1) if len(above) else (1, 1, 1)
    )
    return usual.model_copy(
        update={
            "court": from_bgr(inside / _LIGHT_ON_THE_GROUND - _SHEEN_LEVELS),
            "surround": from_bgr(surround / _LIGHT_ON_THE_GROUND - _SHEEN_LEVELS),
            "walls": from_bgr(walls / _LIGHT_ON_THE_WALL),
            "lettering": "#f0f0f0" if walls.mean() < 150 else "#20242c",
            "seats": from_bgr(walls),
            "officials": from_bgr((walls + surround) / 2),
            "crowd_light": from_bgr(np.multiply(crowd, 255)),
            "lighting": "floodlights",
            "shadows": min(usual.shadows, 0.13),
            "title_on_ground": False,
            "flowers": False,
        }
    )
