"""Sprites as the networks see them: at one scale, about the hips, beside a drawing of their
pose."""

from collections.abc import Iterator

import cv2
import numpy as np

from core.base.arrays import Array
from core.library.clip import Clip
from core.library.cutout import Cutout, cutout
from core.library.library import Library
from core.library.take import SpriteStrip, Take
from core.tennis.court import End
from core.world import skeleton

SIDE, METRE = 128, 48.0
CHANNELS = 7
"""Premultiplied BGRA; then trunk and head, arms, and legs."""
MOST_SAMPLES = 1200
_PARTS = (
    [skeleton.NECK, skeleton.HEAD, *skeleton.SHOULDERS, *skeleton.HIPS],
    [*skeleton.ELBOWS, *skeleton.WRISTS],
    [*skeleton.KNEES, *skeleton.ANKLES, *skeleton.TOES, *skeleton.HEELS],
)


def to_canvas(cut: Cutout) -> Array:
    """(2, 3): from the frame's pixels."""
    scale = METRE / cut.metre
    return np.column_stack([scale * np.eye(2), SIDE / 2 - scale * cut.pose[skeleton.PELVIS, :2]])


def on_canvas(cut: Cutout) -> Array:
    """(SIDE, SIDE, CHANNELS) uint8."""
    mapping, pixels = to_canvas(cut), cut.pixels
    joints = np.rint(16 * (cut.pose[:, :2] @ mapping[:, :2].T + mapping[:, 2])).astype(int).tolist()
    drawn = np.zeros((3, SIDE, SIDE), np.uint8)
    for plane, part in zip(drawn, _PARTS, strict=True):
        for order, joint in enumerate(part):
            cv2.line(
                plane,
                joints[skeleton.PARENTS[joint]],
                joints[joint],
                255 - 50 * (order // 2),
                3,
                cv2.LINE_AA,
                4,
            )
    if cut.metre > 1.3 * METRE:
        pixels = cv2.GaussianBlur(pixels, (0, 0), 0.35 * cut.metre / METRE)
    mapping[:, 2] += mapping[0, 0] * cut.corner
    return np.dstack([cv2.warpAffine(pixels, mapping, (SIDE, SIDE)), *drawn])


def clip_frames(clips: list[Clip]) -> Iterator[tuple[Take, str, End, list[int]]]:
    """Each take, player and end, with all the frames that these clips can show."""
    found: dict[tuple[str, str, End], tuple[Take, set[int]]] = {}
    for clip in clips:
        first, last = (
            clip.take.frame_at(clip.start + time) for time in (clip.earliest, clip.latest)
        )
        found.setdefault((clip.take.id, clip.player, clip.end), (clip.take, set()))[1].update(
            range(first, last + 1)
        )
    for (_, player, end), (take, frames) in sorted(found.items()):
        yield take, player, end, sorted(frames)


def samples(library: Library, clips: list[Clip]) -> Array:
    """(n, SIDE, SIDE, CHANNELS): evenly chosen frames in which nothing had to be completed."""
    runs = [
        (take, end, [frame for frame in frames if not take.tracks[end].cropped[frame]])
        for take, _, end, frames in clip_frames(clips)
    ]
    every, found = sum(len(frames) for _, _, frames in runs) // MOST_SAMPLES + 1, []
    for take, end, frames in runs:
        sprites = SpriteStrip(library.take_path(take.id), end)
        found += [on_canvas(cutout(take, sprites, end, frame)) for frame in frames[::every]]
    return np.array(found[:MOST_SAMPLES], np.uint8).reshape(-1, SIDE, SIDE, CHANNELS)


def patches(canvases: Array, centres: Array, side: int) -> Array:
    """(n, channels, side, side) float32 from 0 to 1, around (n, 2) pixels."""
    corners = (centres - side // 2).clip(0, SIDE - side).astype(int)
    cut = np.array(
        [
            each[top : top + side, left : left + side]
            for each, (left, top) in zip(canvases, corners, strict=True)
        ]
    )
    return np.asarray(cut.transpose(0, 3, 1, 2) / 255, np.float32)
