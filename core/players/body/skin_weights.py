"""How much each point of the body's surfaces follows each bone. Heights are metres, at rest."""

import numpy as np

from core.base.arrays import Array
from core.players.body import rig
from core.players.body.controls import smoothstep

_HIP_CREASE = (1.05, 0.83)
"""Heights between which the thigh takes over from the pelvis."""
_SKIRT_FOLLOWS = 0.85
"""The share of a thigh's swing that pushes a skirt's hem."""


def skin_weights(name: str, points: Array, left: bool) -> Array:
    """(..., bones), for the points (..., 3) of the surface of this name."""
    x, y, z = np.moveaxis(points, -1, 0)
    weights, side = np.zeros((*x.shape, len(rig.BONES))), int(not left)

    def take(bone: int, share: Array | float) -> None:
        """The bone takes this share from those before it."""
        weights[:] *= 1 - np.asarray(share)[..., None]
        weights[..., bone] += share

    def take_by_side(bone: int, share: Array, width: float) -> None:
        right = smoothstep(x, -width, width)
        weights[:] *= 1 - share[..., None]
        weights[..., bone] += share * (1 - right)
        weights[..., bone + 1] += share * right

    # The seat stays with the pelvis further down than the lap does.
    thigh = smoothstep(z + 0.35 * np.maximum(-y, 0), *_HIP_CREASE)
    match name:
        case "shirt":
            take(rig.PELVIS, 1)
            take(rig.SPINE, smoothstep(z, 1.02, 1.17))
            take(rig.CHEST, smoothstep(z, 1.18, 1.36))
            take_by_side(rig.THIGH, thigh, 0.03)
            shoulder = smoothstep(np.abs(x), 0.04, 0.18) * smoothstep(z, 1.3, 1.48)
            take_by_side(rig.COLLARBONE, shoulder, 0.01)
        case "skirt":
            take(rig.PELVIS, 1)
            take_by_side(rig.THIGH, _SKIRT_FOLLOWS * thigh, 0.16)
        case "shorts" | "leg":
            take(rig.PELVIS, 1)
            take(rig.THIGH + side, thigh)
            if name == "leg":
                take(rig.SHIN + side, smoothstep(z, 0.585, 0.475))
                take(rig.FOOT + side, 0.7 * smoothstep(z, 0.15, 0.08))
        case "sleeve" | "arm":
            take(rig.COLLARBONE + side, 1)
            take(rig.UPPER_ARM + side, 0.55 + 0.45 * smoothstep(z, 1.53, 1.46))
            take(rig.FOREARM + side, smoothstep(z, 1.225, 1.125))
        case "hand" | "thumb":
            take(rig.HAND + side, 1)
        case "shoe":
            take(rig.FOOT + side, 1)
            take(rig.TOES + side, smoothstep(y, 0.1, 0.17))
        case "head":
            take(rig.CHEST, 1)
            take(rig.NECK, smoothstep(z, 1.53, 1.6))
            take(rig.HEAD, smoothstep(z + 0.55 * y, 1.6, 1.67))
        case _:
            take(rig.HEAD, 1)
            take(rig.NECK, 0.7 * smoothstep(z, 1.72, 1.56))
    return weights
