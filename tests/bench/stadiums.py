"""The CPU time and memory that drawing each stadium takes. Run: python -m tests.bench.stadiums"""

import time
import tracemalloc
from pathlib import Path

from core.library.stadium_files import stadium
from core.output.stadium.fields import tennis_field
from core.tennis.court import SURFACES
from core.world.camera import Camera

FULL, SMALL = (1920, 1080), (480, 270)
FRAMES = 20


def scenery(name, size, title):
    """Another title is another stadium, of which nothing is cached."""
    venue = stadium(Path("no workspace"), name).model_copy(update={"title": title})
    return tennis_field(venue, size).scenery


def still_seconds(name, size, title):
    drawn, start = scenery(name, size, title), time.process_time()
    drawn.plate(drawn.main_camera(size), size, moving=False)
    return time.process_time() - start


def moving_seconds(name):
    drawn = scenery(name, FULL, "FULL")
    cameras = [Camera(1330, 959.5, 539.5, 0, 0.22, 0, i / 10, -16.6, 2.7) for i in range(FRAMES)]
    drawn.plate(cameras[0], FULL, moving=True)
    start = time.process_time()
    for camera in cameras:
        drawn.plate(camera, FULL, moving=True)
    return (time.process_time() - start) / FRAMES


if __name__ == "__main__":
    still_seconds("hard", SMALL, "WARM UP")
    for name in SURFACES:
        small, full = still_seconds(name, SMALL, "SMALL"), still_seconds(name, FULL, "FULL")
        moving = moving_seconds(name)
        tracemalloc.start()
        still_seconds(name, FULL, "TRACED")
        peak = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        print(f"{name}: 1080p {full:.2f} s and {peak:.0f} MB, 270p {small:.2f} s, ", end="")
        print(f"moving {1000 * moving:.0f} ms a frame")
