"""Cuts a player, with the racket, out of a frame.

The segmenter's mask says roughly where the body is. The difference from the backdrop gives the
exact outline, the blurred limbs and the racket. Shadows and the ball differ from the backdrop too,
and are recognised by their colour.
"""

import cv2
import numpy as np

from core.arrays import Array, compiled
from core.tennis import skeleton

_BALL_BGR = (70.0, 205.0, 180.0)
# Metres.
_BODY_SLACK = 0.28
_RACKET_REACH = 0.8
_JOIN_GAP = 0.24
# Colour distances, in 8-bit levels, between which a change goes from noise to certain.
_CHANGE_ON_BODY = (4.0, 13.0)
_CHANGE_OFF_BODY = (9.0, 19.0)
# The least change that counts as opaque: along the bones, and on what is blurred or thin.
_OPAQUE_ON_BONES = 24.0
_OPAQUE_ELSEWHERE = 58.0
_EDGE_NOISE = 0.3
"""Share of the backdrop's local contrast that compression and focus may add at an edge."""


def cut_out(
    crop: Array, backdrop: Array, known: Array, mask: Array, pose: Array, pixels_per_metre: float
) -> Array:
    """The sprite, (height, width, 4) uint8 with BGR premultiplied by alpha.

    `crop` and `backdrop` are aligned BGR. `known` (bool) is where the backdrop was ever seen, `mask`
    (float32, 0 to 1) is the segmenter's, and `pose` is in the crop's pixels.
    """
    metre = pixels_per_metre
    backdrop = _match_exposure(backdrop, crop, known & (mask < 0.05))
    window = np.ones((3, 3), np.uint8)
    lowest, highest = cv2.erode(backdrop, window), cv2.dilate(backdrop, window)
    edges = cv2.dilate(cv2.cvtColor(highest - lowest, cv2.COLOR_BGR2GRAY), window)
    ground_row = pose[skeleton.ANKLES, 1].max() - 0.12 * metre
    distance, change, shadow, ball = _compare(crop, backdrop, lowest, highest, ground_row)
    away = cv2.distanceTransform((mask < 0.5).astype(np.uint8), cv2.DIST_L2, 3) / metre
    reach = _racket_reach(crop.shape, pose, metre)
    change = cv2.GaussianBlur(change, (3, 3), 0)

    on_body = mask * _ramp(change, *_CHANGE_ON_BODY)
    off_body = _ramp(change - np.float32(_EDGE_NOISE) * edges, *_CHANGE_OFF_BODY)
    off_body *= np.maximum(_ramp(away, _BODY_SLACK + 0.1, _BODY_SLACK), reach)
    off_body *= 1 - cv2.dilate(ball * (away > 0.04), _disc(0.04 * metre))
    # Shadows lie on the ground, which is seen beside the legs and hardly above the hips.
    # A dark racket looks like one, so around the hands the line is drawn lower.
    rows = np.arange(len(crop), dtype=np.float32)[:, None]
    below_hip = (rows - np.float32(pose[skeleton.PELVIS, 1])) / metre - 0.35 * reach
    shadow = cv2.GaussianBlur(shadow, (3, 3), 0) * _ramp(below_hip, -0.1, 0.2)
    limbs = _limbs(crop.shape, pose, metre)
    present = np.maximum(on_body * (1 - shadow * (1 - limbs)), off_body * (1 - shadow))

    # A pixel is as opaque as its change is large beside the strongest change around it.
    solid = cv2.dilate(distance * (present > 0.5), _disc(0.02 * metre))
    least = _OPAQUE_ELSEWHERE + (_OPAQUE_ON_BONES - _OPAQUE_ELSEWHERE) * limbs * mask
    alpha = present * np.minimum(distance / np.maximum(0.78 * solid, least), 1)
    inside = cv2.erode(mask * np.maximum(_ramp(change, 8, 30), limbs), _disc(0.025 * metre))
    alpha = np.where(known, np.maximum(alpha, _ramp(inside, 0.4, 0.8)), _ramp(mask, 0.35, 0.75))
    alpha = _joined_to_body(alpha, mask, metre)
    return _premultiplied(crop, backdrop, _without_pinholes(alpha, mask, metre), known)


def _ramp(values: Array, zero_at: float, one_at: float) -> Array:
    ramp: Array = ((values - np.float32(zero_at)) / np.float32(one_at - zero_at)).clip(0, 1)
    return ramp


def _disc(radius: float) -> Array:
    side = 2 * max(round(radius), 1) + 1
    return cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (side, side))


def _match_exposure(backdrop: Array, crop: Array, open_ground: Array) -> Array:
    """Follow the small drifts of exposure and white balance within a point."""
    sparse = open_ground[::4, ::4]
    if sparse.sum() < 20:
        return backdrop
    drift = np.median(crop[::4, ::4][sparse].astype(np.int16) - backdrop[::4, ::4][sparse], axis=0)
    return cv2.add(backdrop, np.append(drift, 0.0))


def _racket_reach(shape: tuple[int, ...], pose: Array, metre: float) -> Array:
    """1 where a racket may be: around either wrist, and around the chest for a misplaced wrist."""
    zone = np.zeros(shape[:2], np.float32)
    for u, v in pose[[*skeleton.WRISTS, skeleton.NECK], :2].round().astype(int).tolist():
        cv2.circle(zone, (u, v), round(_RACKET_REACH * metre), 1.0, -1)
    return cv2.blur(zone, (5, 5))


def _limbs(shape: tuple[int, ...], pose: Array, metre: float) -> Array:
    """1 along the trunk, head and legs: what is body even where it has the backdrop's colour."""
    drawn = np.zeros(shape[:2], np.float32)
    joints = pose[:, :2].round().astype(int).tolist()
    bones = [(skeleton.NECK, skeleton.PELVIS, 0.3), (skeleton.NECK, skeleton.NOSE, 0.16)]
    for side in (0, 1):
        bones.append((skeleton.SHOULDERS[side], skeleton.HIPS[side], 0.14))
        bones.append((skeleton.HIPS[side], skeleton.KNEES[side], 0.16))
        bones.append((skeleton.KNEES[side], skeleton.ANKLES[side], 0.09))
    for start, stop, width in bones:
        cv2.line(drawn, joints[start], joints[stop], 1.0, max(round(width * metre), 1))
    return cv2.blur(drawn, (3, 3))


def _joined_to_body(alpha: Array, mask: Array, metre: float) -> Array:
    """Drop specks and bystanders: whatever does not come close to the body, piece by piece."""
    grown = cv2.dilate((alpha > 0.25).astype(np.uint8), _disc(_JOIN_GAP * metre / 2))
    count, pieces = cv2.connectedComponents(grown)
    keep = np.zeros(count, np.float32)
    keep[pieces[mask > 0.5]] = 1
    keep[0] = 0
    joined: Array = alpha * keep[pieces]
    return joined


def _without_pinholes(alpha: Array, mask: Array, metre: float) -> Array:
    closed = cv2.morphologyEx(alpha, cv2.MORPH_CLOSE, _disc(0.03 * metre))
    filled: Array = np.maximum(alpha, closed * _ramp(mask, 0.7, 0.95))
    return filled


@compiled
def _compare(
    crop: Array, backdrop: Array, lowest: Array, highest: Array, ground_row: float
) -> tuple[Array, Array, Array, Array]:
    """Per pixel: distance from the backdrop, the same forgiving a pixel's misalignment, and how
    much the change looks like a shadow and like the ball (0 to 1)."""
    shape = crop.shape[:2]
    distance, change = np.zeros(shape, np.float32), np.zeros(shape, np.float32)
    shadow, ball = np.zeros(shape, np.float32), np.zeros(shape, np.float32)
    for row in range(shape[0]):
        for column in range(shape[1]):
            moved = beyond = lit = behind = to_ball = ball_length = 0.0
            for channel in range(3):
                seen = float(crop[row, column, channel])
                empty = float(backdrop[row, column, channel])
                low, high = lowest[row, column, channel], highest[row, column, channel]
                moved += (seen - empty) ** 2
                beyond += max(low - seen, seen - high, 0.0) ** 2
                lit += (seen - empty) * empty
                behind += empty * empty
                to_ball += (seen - empty) * (_BALL_BGR[channel] - empty)
                ball_length += (_BALL_BGR[channel] - empty) ** 2
            distance[row, column], change[row, column] = np.sqrt(moved), np.sqrt(beyond)
            dimming = -lit / (behind + 1)
            tint = np.sqrt(max(moved - lit * lit / (behind + 1), 0.0))
            # Right under the feet, shadows are deeper and take on the shoes' colour.
            deepest, leeway = (0.66, 22.0) if row > ground_row else (0.55, 11.0)
            if 0 < dimming < deepest and tint < 3 * dimming * np.sqrt(behind):
                shadow[row, column] = min(max((leeway + 30 * dimming - tint) / 5, 0.0), 1.0)
            if beyond > 150 and to_ball > 0.95 * np.sqrt(moved * ball_length):
                ball[row, column] = 1
    return distance, change, shadow, ball


@compiled
def _premultiplied(crop: Array, backdrop: Array, alpha: Array, known: Array) -> Array:
    """Take the backdrop's share out of each soft pixel, so that no court colour travels along."""
    sprite = np.zeros((*alpha.shape, 4), np.uint8)
    for row in range(alpha.shape[0]):
        for column in range(alpha.shape[1]):
            share = alpha[row, column]
            if share < 0.04:
                continue
            sprite[row, column, 3] = 255 * share + 0.5
            for channel in range(3):
                seen = crop[row, column, channel]
                behind = backdrop[row, column, channel] if known[row, column] else seen
                own = min(max(seen - (1 - share) * behind, 0.0), 255 * share)
                sprite[row, column, channel] = own + 0.5
    return sprite
