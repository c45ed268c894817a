"""The CPU time of a whole ingest that finds its own hits, against the time inside the models.

Targets: at most 1.3 times that, and 200 ms a frame at 1080p; frames without play cost little
more than decoding.
"""

import tempfile
import time
from pathlib import Path

from core.ingest.analysis import VisionOptions
from core.ingest.annotating import annotate
from core.ingest.footage import ingest_footage
from core.library.library import Library
from core.media.reader import open_video
from core.vision.networks import Networks
from tests.shared_data import FOOTAGE

TARGET = 1.3
SAMPLES = {"720p": "turin/point_02.mp4", "1080p": "miami/a.mp4"}
NO_PLAY = ["other-cameras/practice_head_height.mp4", "other-sports/football_wide.mp4"]


def measure(name, networks):
    before, start = networks.inference_seconds, time.process_time()
    with tempfile.TemporaryDirectory() as home:
        vision = VisionOptions(workers=1, networks=lambda: networks)
        report = ingest_footage(
            Library(Path(home)), [FOOTAGE / name], names={"near": "A", "far": "B"}, vision=vision
        )
    return time.process_time() - start, networks.inference_seconds - before, report.frames_analysed


def without_play():
    paths, start = [FOOTAGE / name for name in NO_PLAY], time.process_time()
    frames = sum(1 for path in paths for _ in open_video(path).frames())
    decoding, start = time.process_time() - start, time.process_time()
    with tempfile.TemporaryDirectory() as home:
        assert not annotate(Library(Path(home)), paths).frames_analysed
    print(
        f"Without play: {1000 * (time.process_time() - start) / frames:.1f} ms a frame, of which "
        f"decoding {1000 * decoding / frames:.1f} ms"
    )


def main():
    networks = Networks()
    measure("turin/point_14.mp4", networks)  # Loads the compiled kernels.
    missed = False
    for size, name in SAMPLES.items():
        total, inference, frames = measure(name, networks)
        print(
            f"Ingest at {size}: {1000 * total / frames:.0f} ms a frame, of which inference "
            f"{1000 * inference / frames:.0f} ms. Ratio {total / inference:.2f} (target {TARGET})"
        )
        missed |= total / inference > TARGET or total / frames > 0.2
    without_play()
    return int(missed)


if __name__ == "__main__":
    raise SystemExit(main())
