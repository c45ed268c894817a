"""The gait of stand-ins in simulated rallies, against that of professionals lifted from footage.

    python -m tests.bench.gait [WORKSPACE...]

Both are measured from their joints by tests/gait.py. Target: in each band of speed, the stand-ins'
median of each figure is between the professionals' 10th and 90th percentiles. The motion was fitted
on most of this footage, so the videos that were held out of the fit are also shown alone.
With no workspace named, the footage is ingested first, into SHOTCYCLE_BENCH_HOME if that is set.
"""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from core.library.library import Library
from core.players.body import rig
from core.synthesis.casting import Setup, prepare_matchup
from core.synthesis.stand_in_motion import animate
from tests.gait import BANDS, FIGURES, by_band, rally_joints
from tests.motion_fit.professionals import professionals

MATCHES = [
    ("federer", "nadal", "grass"),
    ("djokovic", "nadal", "clay"),
    ("tour-women", "williams", "hard"),
]
POINTS = 25
FEWEST = 10
"""Steps, below which a band's percentiles say nothing."""
FRAME_SECONDS = 1e-4
"""The target for animating one player."""


def simulated():
    """The rallies' joints, and the seconds of CPU that a frame of one player takes."""
    with tempfile.TemporaryDirectory() as home:
        parts = [
            (point, point.part(end))
            for first, second, surface in MATCHES
            for point, _ in prepare_matchup(
                Library(Path(home)), first, second, Setup(surface)
            ).points(POINTS, seed=2)
            for end in point.looks
        ]
    animate(parts[0][1], parts[0][1].look.stand_in)
    start = time.process_time()
    bones = [animate(part, part.look.stand_in)[1] for _, part in parts]
    seconds = (time.process_time() - start) / sum(part.frame_count for _, part in parts)
    return [
        rally_joints(point, part.look.stand_in, rig.joints(own))
        for (point, part), own in zip(parts, bones, strict=True)
        if point.shots
    ], seconds


def main(homes):
    stretches = professionals(homes)
    real = by_band([each.joints[each.rally] for each in stretches])
    unseen = by_band([each.joints[each.rally] for each in stretches if each.held_out])
    rallies, seconds = simulated()
    own, misses = by_band(rallies), 0
    print("| figure | m/s | stand-ins: median (10th to 90th) | professionals | held out |")
    for figure in FIGURES:
        for band in BANDS:
            low, median, high = np.percentile(own[figure, band], (10, 50, 90))
            cells = [f"{median:.2f} ({low:.2f} to {high:.2f})"]
            for values in (real[figure, band], unseen[figure, band]):
                if len(values) < FEWEST:
                    cells.append(f"only {len(values)}")
                    continue
                low, high = np.percentile(values, (10, 90))
                misses += not low <= median <= high
                mark = "" if low <= median <= high else " MISS"
                cells.append(f"{low:.2f} to {high:.2f} (n = {len(values)}){mark}")
            print(f"| {figure} | {band[0]:g} to {band[1]:g} | {' | '.join(cells)} |")
    print(f"animating: {1000 * seconds:.3f} ms a frame (target {1000 * FRAME_SECONDS:g})")
    return int(misses > 0 or seconds > FRAME_SECONDS)


if __name__ == "__main__":
    raise SystemExit(main(sys.argv[1:]))
