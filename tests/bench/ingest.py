"""The CPU time of a whole ingest, as a multiple of the time inside the models. Target: 1.5."""

import tempfile
import time
from pathlib import Path

from core.ingest.analysis import VisionOptions
from core.ingest.footage import ingest_footage
from core.library.library import Library
from core.vision.networks import Networks
from tests.shared_data import FOOTAGE

TARGET = 1.5
SAMPLES = {
    "720p": ["turin/point_11.mp4", "turin/point_13.mp4"],
    "1080p": ["miami/b.mp4"],
}


def measure(names, networks):
    before, start = networks.inference_seconds, time.process_time()
    with tempfile.TemporaryDirectory() as home:
        report = ingest_footage(
            Library(Path(home)),
            [FOOTAGE / name for name in names],
            vision=VisionOptions(workers=1, networks=lambda: networks),
        )
    return time.process_time() - start, networks.inference_seconds - before, report.frames_analysed


def main():
    networks = Networks()
    measure(["turin/point_14.mp4"], networks)  # Loads the compiled kernels.
    missed = False
    for size, names in SAMPLES.items():
        total, inference, frames = measure(names, networks)
        print(
            f"Ingest at {size}: {1000 * total / frames:.0f} ms a frame, of which inference "
            f"{1000 * inference / frames:.0f} ms. Ratio {total / inference:.2f} (target {TARGET})"
        )
        missed |= total / inference > TARGET
    return int(missed)


if __name__ == "__main__":
    raise SystemExit(main())
