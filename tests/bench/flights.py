"""Fitted flights, projected into the picture, against the labelled ball."""

import tempfile
from itertools import pairwise
from pathlib import Path

import numpy as np

from core.base.progress import Progress
from core.capture.ingest.analysis import VisionOptions, analyse
from core.capture.ingest.cycles import measure_shots
from core.capture.ingest.plan import plan_ingest
from core.library.library import Library
from tests.shared_data import FOOTAGE


def compare(home):
    """For each fitted flight: its name, pixel errors per frame, and bounce errors in frames
    and m."""
    library, progress = Library(home), Progress()
    shots_file = Path(__file__).with_name("ball_labelled_shots.csv")
    videos = plan_ingest([FOOTAGE / "ball-labelled"], shots_file, {}, progress)
    stretches = [plan.stretch(plan.points[0]) for plan in videos]
    takes = analyse(stretches, library.takes, VisionOptions(), progress).takes
    for plan, take in zip(videos, map(library.take, takes), strict=True):
        frame, u, v, bounced = np.loadtxt(
            plan.video.path.with_suffix(".csv"), delimiter=",", skiprows=1, unpack=True
        )
        times, labelled = plan.video.times[frame.astype(int)], np.column_stack([u, v])
        hands = dict.fromkeys(plan.players, "right")
        for shot, reply in pairwise(measure_shots(plan.points[0], take, hands, "hard")):
            flight = shot.fitted.flight
            during = np.flatnonzero((times >= shot.time) & (times <= reply.time))
            cameras = {k: take.camera(take.frame_at(times[k])) for k in during}
            drawn = [cameras[k].project(flight.at(times[k] - shot.time)) for k in during]
            bounce = during[bounced[during].argmax()]
            yield (
                f"{plan.video.path.stem} {shot.end} {shot.stroke}",
                np.linalg.norm(drawn - labelled[during], axis=1),
                (shot.time + flight.bounce_time - times[bounce]) / np.diff(times).mean(),
                np.linalg.norm(cameras[bounce].to_ground(labelled[bounce]) - flight.bounce),
            )


def main():
    with tempfile.TemporaryDirectory() as home:
        flights = list(compare(Path(home)))
    for name, pixels, frames, metres in flights:
        print(
            f"{name}: median {np.median(pixels):.1f} px; bounce off by {frames:+.1f} "
            f"frames, {metres:.2f} m"
        )
    pixels = np.concatenate([flight[1] for flight in flights])
    print(
        f"All {len(pixels)} frames: median {np.median(pixels):.1f} px, "
        f"mean {pixels.mean():.1f} px, 90th percentile {np.percentile(pixels, 90):.1f} px"
    )


if __name__ == "__main__":
    main()
