"""The CPU time of rendering, as a multiple of ffmpeg alone on the same frames. Target: 1.5.

Footage is ingested first, unless SHOTCYCLE_BENCH_HOME names a workspace that has Turin and Miami.
"""

import resource
import subprocess
import tempfile
from pathlib import Path

from core.base.video.quality import quality
from core.base.video.writer import encoder_command
from core.capture.ingest.footage import ingest_footage
from core.library.assets import AssetCache
from core.library.library import Library
from core.output.programme import VideoOptions, plan_programme
from core.synthesis.run import Run
from farm.tasks import render_segment
from tests.conftest import TURIN_POINTS
from tests.shared_data import FOOTAGE, bench_home

TARGET = 1.5
CASES = [
    ("federer", "nadal", "1080p"),
    ("sinner", "fritz", "1080p"),
    ("sinner", "fritz", "720p"),
    ("mensik", "djokovic", "1080p"),
]


def cpu_seconds():
    return sum(
        sum(resource.getrusage(who)[:2]) for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)
    )


def measure(library, first, second, size, scratch):
    points = list(Run(first, second, 4, seed=1).play(library))
    programme = plan_programme(
        library, points, VideoOptions(quality=quality(scratch), size=size, cards=False)
    )
    whole = alone = 0
    for segment, _ in programme.items:
        with (scratch / "raw").open("wb") as raw:
            for frame in segment.frames(
                AssetCache(
                    {name: programme.files[digest] for name, digest in segment.files.items()}
                )
            ):
                raw.write(frame.data)
        start = cpu_seconds()
        subprocess.run(
            encoder_command(
                str(scratch / "a.mp4"), segment.size, 25, segment.quality, str(scratch / "raw")
            ),
            check=True,
        )
        between = cpu_seconds()
        render_segment(segment, programme.files)
        alone, whole = alone + between - start, whole + cpu_seconds() - between
    return 1000 * whole / programme.frame_count, 1000 * alone / programme.frame_count


def main():
    missed = False
    with tempfile.TemporaryDirectory() as scratch:
        library = Library(bench_home() or Path(scratch))
        if not library.matches():
            ingest_footage(library, [FOOTAGE / "turin" / name for name in TURIN_POINTS])
            ingest_footage(library, [FOOTAGE / "miami"])
        for case in CASES:
            whole, alone = measure(library, *case, Path(scratch))
            print(
                "{} v {} at {}:".format(*case),
                f"{whole:.1f} ms a frame, ffmpeg alone {alone:.1f} ms. Ratio {whole / alone:.2f} "
                f"(target {TARGET})",
            )
            missed |= whole / alone > TARGET
    return int(missed)


if __name__ == "__main__":
    raise SystemExit(main())
