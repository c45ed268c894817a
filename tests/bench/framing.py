"""Frames in which a player is cut by the picture's edge. Target: 0.

Also how often the main camera is reframed, and how the directed one moves beside real operators.
Footage is used if SHOTCYCLE_BENCH_HOME names a workspace that has Turin and Miami.
"""

import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np

from core.base.video.quality import quality
from core.library.assets import AssetCache
from core.library.library import Library
from core.library.take import read_take
from core.output.programme import VideoOptions, plan_programme
from core.synthesis.run import Run
from core.world.timeline import CameraShot
from tests.framing import cut_frames, timelines
from tests.shared_data import bench_home

POINTS, SEED = 60, 7
MOVED = 0.01
"""Of the picture's width, in a pan or at its edge in a zoom."""


def moves(cameras, width):
    """The range of the pan and its top speed, in widths; and the range of the zoom."""
    focal, pan = cameras[:, 0], cameras[:, 3] * cameras[:, 0].mean() / width
    return np.ptp(pan), 5 * np.abs(pan[5:] - pan[:-5]).max(), np.ptp(focal) / np.median(focal)


def describe(name, rows):
    rows = np.array(rows)
    moved = rows[(rows[:, 0] > MOVED) | (rows[:, 2] > 2 * MOVED)]
    figures = (
        f"{label} {np.median(column):.3f} (most {column.max():.3f})"
        for label, column in zip(("pan", "top speed", "zoom"), moved.T, strict=True)
    )
    print(f"{name}: moves in {len(moved)} of {len(rows)}; then {', '.join(figures)}")


def measure(library, first, second, coverage):
    points = list(Run(first, second, POINTS, seed=SEED).play(library))
    options = VideoOptions(quality=quality(library.home), cards=False, coverage=coverage)
    programme, cut, unframed, reframed, rows = plan_programme(library, points, options), 0, 0, 0, []
    for segment, _ in programme.items:
        assets = AssetCache({name: programme.files[key] for name, key in segment.files.items()})
        for timeline in timelines(segment, assets):
            cut += len(cut_frames(timeline))
            shot, usual = timeline.shots[0], timeline.field.scenery.main_camera(timeline.size)
            if not shot.moving and shot.cameras[0] != usual:
                reframed += 1
                unframed += len(cut_frames(replace(timeline, shots=[CameraShot("usual", [usual])])))
            elif shot.moving and shot.name == "broadcast" and not segment.point.cuts:
                rows.append(moves(np.array([c.vector() for c in shot.cameras]), timeline.size[0]))
    name = f"{first} v {second}, {coverage}"
    print(f"{name}: {cut} of {programme.frame_count} frames cut a player (target 0)")
    if rows:
        describe(name, rows)
    else:
        print(f"{name}: {reframed} of {POINTS} points reframed, which saved {unframed} frames")
    return cut


def main():
    with tempfile.TemporaryDirectory() as scratch:
        library, matchups = Library(bench_home() or Path(scratch)), [("federer", "nadal")]
        if library.matches():
            matchups += [("sinner", "fritz"), ("mensik", "djokovic")]
            paths = library.take_path("x").parent.glob("*.npz")
            takes = [read_take(path) for path in paths if "_" not in path.name]
            describe("real operators", [moves(t.cameras, t.frame_size[0]) for t in takes])
        cut = sum(measure(library, *pair, way) for pair in matchups for way in ("main", "directed"))
    return int(cut > 0)


if __name__ == "__main__":
    raise SystemExit(main())
