"""The limb-wise morph of the motion-graph paper (see docs/architecture.md), its section 5.1.

A figure is a trunk and eight half-limbs. Angles and lengths are blended, and each part is moved by
itself. The transitions benchmark holds the renderer's own warp against it.
"""

import cv2
import numpy as np
from scipy.interpolate import RBFInterpolator

from core.output.render.joins import facing_alike
from core.output.render.layer import Layer, common_window
from core.world import skeleton

TRUNK = [skeleton.HEAD, skeleton.NECK, *skeleton.SHOULDERS, *skeleton.HIPS, skeleton.PELVIS]
HALF_LIMBS = [
    (skeleton.PARENTS[joint], joint)
    for joint in (*skeleton.KNEES, *skeleton.ANKLES, *skeleton.ELBOWS, *skeleton.WRISTS)
]
TRUNK_BONES = [
    (skeleton.HEAD, skeleton.NECK),
    (skeleton.NECK, skeleton.PELVIS),
    *zip(skeleton.SHOULDERS, skeleton.HIPS, strict=True),
]


def dissolved(old, new, progress):
    return cv2.addWeighted(old, 1 - progress, new, progress, 0)


def as_complex(pose):
    return pose[:, 0] + 1j * pose[:, 1]


def as_pairs(points):
    return np.stack([points.real, points.imag], axis=-1)


def blended(before, after, progress):
    joints = before + progress * (after - before)
    for parent, joint in HALF_LIMBS:
        old, new = before[joint] - before[parent], after[joint] - after[parent]
        length = abs(old) + progress * (abs(new) - abs(old))
        turn = np.angle(old) + progress * np.angle(new * old.conjugate())
        joints[joint] = joints[parent] + length * np.exp(1j * turn)
    return joints


def morphed(pixels, joints, moved):
    height, width = pixels.shape[:2]
    grid = np.arange(width) + 1j * np.arange(height)[:, None]

    def distance(start, stop):
        bone = joints[stop] - joints[start] + 1e-6
        along = ((grid - joints[start]) / bone).real.clip(0, 1)
        return np.abs(grid - joints[start] - along * bone)

    trunk = np.min([distance(*bone) for bone in TRUNK_BONES], axis=0)
    distances = np.array([trunk, *(distance(*bone) for bone in HALF_LIMBS)])
    # Neighbouring parts share a pixel or two, or cracks would open between them.
    parts = distances < distances.min(axis=0) + 2
    spline = RBFInterpolator(as_pairs(moved[TRUNK]), as_pairs(joints[TRUNK]), smoothing=100)
    sources = [spline(as_pairs(grid).reshape(-1, 2)).reshape(height, width, 2)]
    for parent, joint in HALF_LIMBS:
        old, new = joints[joint] - joints[parent] + 1e-6, moved[joint] - moved[parent] + 1e-6
        local = (grid - moved[parent]) * abs(new) / new
        stretch = np.clip(abs(old) / abs(new), 0.5, 2)
        sources.append(
            as_pairs(joints[parent] + (stretch * local.real + 1j * local.imag) * old / abs(old))
        )
    result = np.zeros_like(pixels)
    for part, source in zip(parts, sources, strict=True):
        piece = cv2.remap(
            pixels * part[..., None], source.astype(np.float32), None, cv2.INTER_LINEAR
        )
        result = np.where(piece[..., 3:] >= result[..., 3:], piece, result)
    return result


def limb_transition(old, new, progress, pixels_per_metre):
    old = facing_alike(old, new)
    left, top, pictures = common_window(old.layer, new.layer, 0.1 * pixels_per_metre)
    poses = [as_complex(each.pose) - complex(left, top) for each in (old, new)]
    between = blended(*poses, progress)
    pixels = dissolved(
        *(morphed(*pair, between) for pair in zip(pictures, poses, strict=True)), progress
    )
    pose = np.column_stack([as_pairs(between + complex(left, top)), new.pose[:, 2]])
    return new._replace(layer=Layer(pixels, left, top), pose=pose)
