"""The CPU time of a whole ingest, against the time inside the models.

Targets: 1.5 times that with a shots file, and 1.3 times without; 200 ms a frame at 1080p; frames
without play cost little more than decoding.
"""

import tempfile
import time
from pathlib import Path

import cv2

from core.base.video.reader import open_video
from core.capture.ingest.analysis import VisionOptions
from core.capture.ingest.annotating import annotate
from core.capture.ingest.footage import ingest_footage
from core.capture.vision.networks import Networks
from core.library.library import Library
from tests.shared_data import FOOTAGE

TARGETS = {"labelled": 1.5, "unaided": 1.3}
SAMPLES = {"720p": "turin/point_02.mp4", "1080p": "miami/a.mp4"}
NO_PLAY = ["other-sports/football_wide.mp4"]


def measure(name, networks):
    """Seconds by kind of ingest, seconds of inference, and frames. The models run once."""
    paths, vision = [FOOTAGE / name], VisionOptions(workers=1, networks=lambda: networks)
    before, start = networks.inference_seconds, time.process_time()
    with tempfile.TemporaryDirectory() as home:
        library = Library(Path(home))
        frames = ingest_footage(library, paths, vision=vision).frames_analysed
        seconds = {"labelled": time.process_time() - start}
        inference = networks.inference_seconds - before
        assert not annotate(library, paths, vision=vision).frames_analysed
    return seconds | {"unaided": time.process_time() - start}, inference, frames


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
    cv2.setNumThreads(1)
    networks = Networks()
    measure("turin/point_15.mp4", networks)  # Loads the compiled kernels.
    missed = False
    for size, name in SAMPLES.items():
        seconds, inference, frames = measure(name, networks)
        for kind, total in seconds.items():
            print(
                f"{size}, {kind}: {1000 * total / frames:.0f} ms a frame, of which inference "
                f"{1000 * inference / frames:.0f} ms. Ratio {total / inference:.2f} (target "
                f"{TARGETS[kind]})"
            )
            missed |= total / inference > TARGETS[kind] or total / frames > 0.2
    without_play()
    return int(missed)


if __name__ == "__main__":
    raise SystemExit(main())
