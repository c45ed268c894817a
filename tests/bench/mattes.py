"""Mattes cut from studio broadcasts, against the true ones. Targets: IoU 0.95 near and 0.90 far.

Flicker is how much the error in a matte's area changes from frame to frame, as a share of that
area.
"""

import tempfile
from pathlib import Path

import cv2
import numpy as np

from core.library.library import Library
from core.library.take import SpriteStrip
from core.output.render.actors import draw_actor
from core.tennis.court import ENDS
from tests.broadcast import broadcast, on_frame, studio_point, take_of

TARGETS = {"near": 0.95, "far": 0.9}
BROADCASTS = {
    "hard": ("federer", "nadal"),
    "clay": ("djokovic", "williams"),
    "grass": ("nadal", "djokovic"),
}


def compare(library, take, timeline, end):
    """For each frame: IoU, the error in area, the share of thin parts (the racket) kept, and the
    share that is stray."""
    sprites, rows = SpriteStrip(library.take_path(take.id), end), []
    actor = timeline.actors[ENDS.index(end)]
    for frame in range(len(take.times)):
        layer = draw_actor(actor, frame, timeline.shots[0], timeline.field).layer
        metre = take.roots(end)[frame, 2]
        window = (
            layer.left - 60,
            layer.top - 60,
            layer.pixels.shape[1] + 120,
            layer.pixels.shape[0] + 120,
        )
        true, found = (
            on_frame(*layer, window),
            on_frame(sprites[frame], *take.tracks[end].box[frame, :2], window),
        )
        solid, kept, disc = (
            true > 0.5,
            found > 0.5,
            np.ones((round(0.06 * metre) | 1,) * 2, np.uint8),
        )
        thin = solid & ~cv2.dilate(
            cv2.morphologyEx(solid.view(np.uint8), cv2.MORPH_OPEN, disc), disc
        ).view(bool)
        stray = found[cv2.dilate((true > 0.05).view(np.uint8), disc) == 0].sum() / true.sum()
        rows.append(
            (
                (solid & kept).sum() / (solid | kept).sum(),
                found.sum() / true.sum(),
                (found[thin] > 0.25).mean() if thin.any() else np.nan,
                stray,
            )
        )
    return np.array(rows)


def main():
    results = {end: [] for end in ENDS}
    with tempfile.TemporaryDirectory() as name:
        library = Library(Path(name))
        for surface, players in BROADCASTS.items():
            path = Path(name) / f"{surface}.mp4"
            timeline = broadcast(library, studio_point(library, surface, players), path, frames=125)
            take = take_of(library, path)
            for end in ENDS:
                results[end].append(compare(library, take, timeline, end))
    for end, runs in results.items():
        overlap, _, racket, stray = np.nanmean(np.concatenate(runs), axis=0)
        flicker = np.concatenate([np.abs(np.diff(run[:, 1])) for run in runs])
        print(
            f"{end}: IoU {overlap:.3f} (target {TARGETS[end]}; by court "
            f"{[round(float(run[:, 0].mean()), 3) for run in runs]}); "
            f"flicker {np.median(flicker):.1%}, 95th percentile {np.percentile(flicker, 95):.1%}; "
            f"racket kept {racket:.0%}; stray {stray:.1%}"
        )
    return int(any(np.concatenate(results[end])[:, 0].mean() < TARGETS[end] for end in ENDS))


if __name__ == "__main__":
    raise SystemExit(main())
