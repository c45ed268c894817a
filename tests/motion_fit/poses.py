"""Turns joints (n, 26, 3) of the reference height into controls: the inverse of posing."""

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.signal import find_peaks

from core.base.arrays import unit
from core.players.body import controls as c
from core.players.body import limbs, rig
from core.players.body.posing import CHEST_LEAN, ankle_over, leaning, trunk
from core.world import skeleton as s

GRIP_ANGLE = np.radians(50)
"""By which the racket leans from the thumb's side of the hand toward the fingertips."""
FURTHEST_ROLL, FURTHEST_FOOT_TURN = 0.4, 1.1
"""Radians from the trunk's lean, and from the hips."""
STILL_FOOT = (0.6, 0.3)
"""m/s under which a foot is planted: at a standstill, and more for each m/s of the pelvis."""
LOW_FOOT = 0.07
"""Metres above which it is not."""


def controls_of(joints, rate, racket=None):
    """`racket` is the shaft and the face, each (n, 3). Without it, it goes on from the forearm."""
    controls = np.zeros((len(joints), c.CHANNELS))
    _trunk(controls, joints)
    root = joints[:, s.PELVIS, :2] @ (1, 1j)
    c.set_plane(controls, c.VELOCITY, np.gradient(gaussian_filter1d(root, 0.04 * rate)) * rate)
    controls[:3, c.VELOCITY], controls[-3:, c.VELOCITY] = controls[[3, -4], c.VELOCITY]
    for side in (0, 1):
        _foot(controls, joints, side, rate)
    _arms(controls, joints, racket, rate)
    return controls


def _trunk(controls, joints):
    spine = unit(joints[:, s.NECK] - joints[:, s.PELVIS])
    controls[:, c.TILT] = np.arctan2(spine[:, 0], spine[:, 2])
    controls[:, c.BEND] = np.arcsin(spine[:, 1])
    controls[:, c.DROP] = rig.PELVIS_HEIGHT - joints[:, s.PELVIS, 2]
    for channel, pair, share in ((c.HIPS, s.HIPS, 0.6), (c.SHOULDERS, s.SHOULDERS, CHEST_LEAN)):
        across = unit(joints[:, pair[1]] - joints[:, pair[0]])
        x, y, z = np.einsum("nji,nj->in", leaning(controls, share), across)
        turn = np.unwrap(np.arctan2(y, x))
        controls[:, channel] = turn - 2 * np.pi * np.rint(np.median(turn) / (2 * np.pi))
    controls[:, c.ROLL] = np.clip(-np.arcsin(z), -FURTHEST_ROLL, FURTHEST_ROLL)


def _foot(controls, joints, side, rate):
    ankle, along = joints[:, s.ANKLES[side]], joints[:, s.TOES[side]] - joints[:, s.HEELS[side]]
    along, hips = unit(along), controls[:, c.HIPS]
    # A foot that points down says little about its turn.
    own = along[:, :2] @ (1, 1j) / (1j * np.exp(1j * hips)) + 0.25
    turn = np.angle(gaussian_filter1d(own, 0.04 * rate))
    turn = hips + gaussian_filter1d(turn.clip(-FURTHEST_FOOT_TURN, FURTHEST_FOOT_TURN), 0.03 * rate)
    pitch = gaussian_filter1d(-np.arcsin(along[:, 2]), 0.02 * rate).clip(-0.45, 1.15)
    ahead, above = ankle_over(pitch)
    pointing = 1j * np.exp(1j * turn)
    flat, lift = ankle[:, :2] @ (1, 1j) - pointing * ahead, np.maximum(ankle[:, 2] - above, 0)
    speed = np.abs(np.gradient(flat + 0.5 * rig.BALL_OF_FOOT * pointing)) * rate
    pace = np.abs(c.plane(controls, c.VELOCITY))
    planted = speed < STILL_FOOT[0] + STILL_FOOT[1] * pace
    # Lifting smooths a short stance into a mere slowing.
    for frame in find_peaks(-speed, prominence=1.0)[0]:
        planted[frame - 1 : frame + 2] |= speed[frame - 1 : frame + 2] < min(
            speed[frame] + 0.5, pace[frame]
        )
    planted &= lift < LOW_FOOT
    c.set_plane(controls, c.FEET[side], flat - joints[:, s.PELVIS, :2] @ (1, 1j))
    controls[:, c.LIFTS[side]], controls[:, c.PLANTED[side]] = lift * ~planted, planted
    controls[:, c.FOOT_TURNS[side]], controls[:, c.FOOT_PITCHES[side]] = turn, pitch


def _arms(controls, joints, racket, rate):
    """The directions of the bones are kept, on the rig's lengths."""
    bones = trunk(controls, np.zeros((len(joints), 2)))
    chest, neck = bones.turn[:, rig.CHEST], bones.carried(rig.CHEST, rig.NECK_BASE)

    def in_chest(vectors):
        return np.einsum("nji,nj->ni", chest, vectors)

    for side, (hand, pole) in enumerate(((c.OTHER, c.OTHER_ELBOW), (c.HAND, c.ELBOW))):
        upper, fore = unit(np.diff(joints[:, s.ARMS[:, side]], axis=1)).swapaxes(0, 1)
        reach = rig.ARM[0] * upper + (rig.ARM[1] - 0.85 * rig.FIST[2]) * fore
        shoulder = bones.carried(rig.CHEST, rig.REST[rig.UPPER_ARM + side])
        controls[:, hand] = in_chest(
            limbs.pose_collarbone(bones, side, shoulder + reach) + reach - neck
        )
        # A straight arm's elbow points nowhere, so it is taken to point out, back and down.
        along = unit(in_chest(reach))
        out = gaussian_filter1d(in_chest(upper - fore), 0.06 * rate, axis=0)
        out += 0.3 * np.array([rig.SIDES[side], -0.4, -0.7])
        controls[:, pole] = unit(out - along * (out * along).sum(axis=1, keepdims=True))
    if racket is None:
        face = chest[..., 0]
        racket = np.cos(GRIP_ANGLE) * unit(np.cross(face, fore)) + np.sin(GRIP_ANGLE) * fore, face
    controls[:, c.SHAFT], controls[:, c.FACE] = map(in_chest, racket)


def resampled(controls, at):
    """Rows at fractional frames. Those beyond the ends are NaN."""
    frames = np.arange(len(controls))
    return np.column_stack(
        [np.interp(at, frames, channel, np.nan, np.nan) for channel in controls.T]
    )
