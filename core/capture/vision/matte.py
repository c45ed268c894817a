"""Cuts a player roughly out of a frame. The body is fitted to this, and then refines it.

The segmenter's mask says roughly where the body is. The difference from the backdrop gives the
exact outline, the blurred limbs and the racket. Shadows and the ball differ from the backdrop too,
and are recognised by their colour.
"""

import cv2
import numpy as np

from core.base.arrays import Array, pixel_kernel
from core.world import skeleton

_BALL_BGR = (70.0, 205.0, 180.0)
# Metres.
_BODY_SLACK = 0.28
_RACKET_REACH = 0.8
_JOIN_GAP = 0.24
_THINNEST_SHADOW = 0.05
"""A racket's frame is thinner."""
_GRIP_LENGTH = 0.3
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

    `crop` and `backdrop` are aligned BGR. `known` (bool) is where the backdrop was ever seen,
    `mask` (uint8) is the segmenter's, and `pose` (26, 2) is in the crop's pixels.
    """
    metre = pixels_per_metre
    window = np.ones((3, 3), np.uint8)
    lowest, highest = cv2.erode(backdrop, window), cv2.dilate(backdrop, window)
    edges = cv2.dilate(cv2.cvtColor(highest - lowest, cv2.COLOR_BGR2GRAY), window)
    away = _metres_from_body(mask, metre)
    reach, limbs = _racket_reach(mask.shape, pose, metre), _limbs(mask.shape, pose, metre)
    ground_row = pose[skeleton.ANKLES, 1].max() - 0.12 * metre
    distance, change, shadow, ball = _compare(
        crop, backdrop, lowest, highest, away, reach, ground_row
    )
    change = cv2.GaussianBlur(change, (3, 3), 0)
    present, inside = _presence(
        mask,
        limbs,
        reach,
        away,
        change,
        edges,
        cv2.GaussianBlur(shadow, (3, 3), 0),
        cv2.dilate(cv2.erode(shadow, square(_THINNEST_SHADOW * metre / 2)), square(0.07 * metre)),
        cv2.dilate(_loose(ball, pose, metre), square(0.04 * metre)),
        (np.arange(len(crop)) - pose[skeleton.PELVIS, 1]) / metre,
    )
    solid = cv2.dilate(distance * (present > 127), square(0.02 * metre))
    inside = cv2.erode(inside, square(0.02 * metre))
    alpha = _joined_to_body(
        _opacity(present, inside, distance, solid, mask, limbs, known), mask, reach, metre
    )
    closed = cv2.morphologyEx(alpha, cv2.MORPH_CLOSE, square(0.025 * metre))
    return premultiplied(crop, backdrop, np.where(mask > 210, closed, alpha), known)


@pixel_kernel
def ramp(value: float, zero_at: float, one_at: float) -> float:
    return min(max((value - zero_at) / (one_at - zero_at), 0.0), 1.0)


def square(radius: float) -> Array:
    return np.ones((2 * max(round(radius), 1) + 1,) * 2, np.uint8)


def match_exposure(backdrop: Array, crop: Array, known: Array, mask: Array) -> Array:
    """Follow the small drifts of exposure and white balance within a point."""
    sparse = np.s_[:: len(crop) // 20 + 1, :: len(crop) // 20 + 1]
    open_ground = known[sparse] & (mask[sparse] < 12)
    if open_ground.sum() < 20:
        return backdrop
    drift = np.median((crop[sparse].astype(np.int16) - backdrop[sparse])[open_ground], axis=0)
    return cv2.add(backdrop, np.append(drift, 0.0))


def _metres_from_body(mask: Array, metre: float) -> Array:
    step = 1 + int(metre // 50)
    coarse = cv2.distanceTransform((mask[::step, ::step] < 128).view(np.uint8), cv2.DIST_L2, 3)
    return cv2.resize(coarse * np.float32(step / metre), mask.shape[::-1])


def _racket_reach(shape: tuple[int, ...], pose: Array, metre: float) -> Array:
    """255 where a racket may be: around either wrist, and around the chest for a misplaced
    wrist."""
    zone = np.zeros(shape, np.uint8)
    for u, v in pose[[*skeleton.WRISTS, skeleton.NECK], :2].round().astype(int).tolist():
        cv2.circle(zone, (u, v), round(_RACKET_REACH * metre), 255, -1)
    return cv2.blur(zone, (5, 5))


def _limbs(shape: tuple[int, ...], pose: Array, metre: float) -> Array:
    """255 along the trunk, head and legs: what is body even where it has the backdrop's colour."""
    drawn = np.zeros(shape, np.uint8)
    joints = pose[:, :2].round().astype(int).tolist()
    bones = [(skeleton.NECK, skeleton.PELVIS, 0.3), (skeleton.NECK, skeleton.NOSE, 0.16)]
    for side in (0, 1):
        bones.append((skeleton.SHOULDERS[side], skeleton.HIPS[side], 0.14))
        bones.append((skeleton.HIPS[side], skeleton.KNEES[side], 0.16))
        bones.append((skeleton.KNEES[side], skeleton.ANKLES[side], 0.09))
    for start, stop, width in bones:
        cv2.line(drawn, joints[start], joints[stop], 255, max(round(width * metre), 1))
    return cv2.blur(drawn, (3, 3))


def _loose(ball: Array, pose: Array, metre: float) -> Array:
    """Of what has the ball's colour, that which no hand holds: a racket may be yellow too."""
    left, top, width, height = cv2.boundingRect(ball)
    if width:
        window = ball[top : top + height, left : left + width]
        pieces: Array = cv2.connectedComponents(cv2.dilate(window, square(0.03 * metre)))[1]
        rows, columns = np.nonzero(window)
        wrists = (pose[skeleton.WRISTS] - (left, top)) @ (1, 1j)
        held = np.abs((columns + 1j * rows)[:, None] - wrists).min(axis=1) < _GRIP_LENGTH * metre
        window[np.isin(pieces, pieces[rows[held], columns[held]])] = 0
    return ball


def _joined_to_body(alpha: Array, mask: Array, reach: Array, metre: float) -> Array:
    """Drop specks and bystanders: whatever does not come close to the body, piece by piece.

    Only a racket, whose shaft may be lost in blur, can be more than a few pixels away.
    """
    solid = (alpha > 64).view(np.uint8)
    grown: Array = cv2.max(
        cv2.dilate(solid, square(0.03 * metre)),
        cv2.dilate(solid & (reach > 127), square(_JOIN_GAP * metre / 2)),
    )
    count, labels = cv2.connectedComponents(grown)
    pieces: Array = labels
    keep = np.zeros(count, np.uint8)
    keep[pieces[::2, ::2][mask[::2, ::2] > 127]] = 1
    keep[0] = 0
    joined: Array = alpha * (grown if keep[1:].all() else keep.take(pieces))
    return joined


@pixel_kernel
def _presence(
    mask: Array,
    limbs: Array,
    reach: Array,
    away: Array,
    change: Array,
    edges: Array,
    shadow: Array,
    broad_shadow: Array,
    ball: Array,
    below_hip: Array,
) -> tuple[Array, Array]:
    """How surely each pixel shows the player, and how surely it lies inside the body (0 to 255)."""
    present, inside = np.zeros_like(mask), np.zeros_like(mask)
    for row in range(mask.shape[0]):
        for column in range(mask.shape[1]):
            at = row, column
            if change[at] == 0 and limbs[at] == 0:
                continue
            body, bone, racket = mask[at] / 255, limbs[at] / 255, reach[at] / 255
            # Shadows lie on the ground, which is seen beside the legs and hardly above the hips.
            # A dark racket looks like one, so around the hands the line is drawn lower.
            shade = shadow[at] / 255 * ramp(below_hip[row] - 0.35 * racket, -0.1, 0.2)
            on_body = body * ramp(change[at], *_CHANGE_ON_BODY) * (1 - shade * (1 - bone))
            shade = max(
                shade,
                broad_shadow[at]
                / 255
                * ramp(below_hip[row], -0.3, -0.1)
                * ramp(away[at], 0.0, 0.03),
            )
            off_body = ramp(change[at] - _EDGE_NOISE * edges[at], *_CHANGE_OFF_BODY) * (1 - shade)
            off_body *= max(ramp(away[at], _BODY_SLACK + 0.1, _BODY_SLACK), racket) * (1 - ball[at])
            present[at] = 255 * max(on_body, off_body)
            inside[at] = mask[at] * max(ramp(change[at], 8.0, 30.0), bone)
    return present, inside


@pixel_kernel
def _opacity(
    present: Array,
    inside: Array,
    distance: Array,
    solid: Array,
    mask: Array,
    limbs: Array,
    known: Array,
) -> Array:
    """A pixel is as opaque as its change is large beside `solid`, the strongest change
    around it."""
    alpha = np.zeros_like(mask)
    for row in range(mask.shape[0]):
        for column in range(mask.shape[1]):
            at = row, column
            if not known[at]:
                alpha[at] = 255 * ramp(mask[at] / 255, 0.35, 0.75)
            elif present[at] or inside[at]:
                bone = limbs[at] / 255 * mask[at] / 255
                least = _OPAQUE_ELSEWHERE + (_OPAQUE_ON_BONES - _OPAQUE_ELSEWHERE) * bone
                soft = present[at] * min(distance[at] / max(0.78 * solid[at], least), 1.0)
                alpha[at] = max(soft, 255 * ramp(inside[at] / 255, 0.4, 0.8))
    return alpha


@pixel_kernel
def _compare(
    crop: Array,
    backdrop: Array,
    lowest: Array,
    highest: Array,
    away: Array,
    reach: Array,
    ground_row: float,
) -> tuple[Array, Array, Array, Array]:
    """Per pixel near the player, as uint8: distance from the backdrop, the same forgiving a pixel's
    misalignment, how much the change looks like a shadow, and whether it looks like the ball."""
    distance, change = np.zeros_like(reach), np.zeros_like(reach)
    shadow, ball = np.zeros_like(reach), np.zeros_like(reach)
    for row in range(reach.shape[0]):
        for column in range(reach.shape[1]):
            if reach[row, column] == 0 and away[row, column] > _BODY_SLACK + 0.1:
                continue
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
            distance[row, column] = min(np.sqrt(moved), 255)
            change[row, column] = min(np.sqrt(beyond), 255)
            if moved < 16:
                continue
            dimming = -lit / (behind + 1)
            tint = np.sqrt(max(moved - lit * lit / (behind + 1), 0.0))
            # Right under the feet, shadows are deeper and take on the shoes' colour.
            deepest, leeway = (0.66, 22.0) if row > ground_row else (0.55, 11.0)
            if 0 < dimming < deepest and tint < 3 * dimming * np.sqrt(behind):
                shadow[row, column] = 255 * ramp(leeway + 30 * dimming - tint, 0.0, 5.0)
            if beyond > 150 and to_ball > 0.95 * np.sqrt(moved * ball_length):
                ball[row, column] = away[row, column] > 0.04
    return distance, change, shadow, ball


@pixel_kernel
def premultiplied(crop: Array, backdrop: Array, alpha: Array, known: Array) -> Array:
    """Take the backdrop's share out of each soft pixel, so that no court colour travels along."""
    sprite = np.zeros((*alpha.shape, 4), np.uint8)
    for row in range(alpha.shape[0]):
        for column in range(alpha.shape[1]):
            share = alpha[row, column] / 255
            if share < 0.04:
                continue
            sprite[row, column, 3] = alpha[row, column]
            for channel in range(3):
                seen = crop[row, column, channel]
                behind = backdrop[row, column, channel] if known[row, column] else seen
                own = min(max(seen - (1 - share) * behind, 0.0), 255 * share)
                sprite[row, column, channel] = own + 0.5
    return sprite
