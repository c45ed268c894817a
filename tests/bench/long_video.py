"""Peak memory of an unaided ingest of 1 and of 10 minutes. Target: flat, which is within 20% here.

Every two minutes hold five points of Turin, joined by jump cuts, and then another sport.
"""

import json
import os
import subprocess
import tempfile
import time
from pathlib import Path

from tests.awkward_files import ffmpeg, spliced_video
from tests.conftest import Command
from tests.shared_data import FOOTAGE

TARGET = 1.2


def broadcast(folder):
    points, blocks = sorted((FOOTAGE / "turin").glob("*.mp4")), []
    filler = spliced_video(folder / "filler.mp4", [FOOTAGE / "other-sports" / "football_wide.mp4"])
    for first in range(0, 25, 5):
        play = spliced_video(folder / "play.mp4", points[first : first + 5])
        blocks.append(concatenated(folder / f"{first}.mp4", [play, *[filler] * 60], 120))
    return {
        minutes: concatenated(folder / f"{minutes} min.mp4", blocks, 60 * minutes)
        for minutes in (1, 10)
    }


def concatenated(path, parts, seconds):
    (listing := path.with_suffix(".txt")).write_text(
        "".join(f"file {each.name}\n" for each in parts)
    )
    ffmpeg("-f", "concat", "-i", listing, "-t", seconds, "-c", "copy", path)
    return path


def ingest(video):
    line = Command(video.with_suffix("")).line(
        "ingest", video, "--near", "Sinner", "--far", "Fritz", "--farm", "off", "--json"
    )
    start = time.monotonic()
    with subprocess.Popen(line, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        report, usage = json.load(process.stdout), os.wait4(process.pid, 0)[2]
    print(
        f"{video.stem}: {usage.ru_maxrss / 1024:.0f} MB, {time.monotonic() - start:.0f} s; "
        f"{report['frames_analysed']} frames analysed, {report['points']} points, "
        f"{report['shots']} shots, {report['clips']} clips"
    )
    return usage.ru_maxrss


def main():
    with tempfile.TemporaryDirectory() as name:
        short, long = map(ingest, broadcast(Path(name)).values())
    print(f"Ratio {long / short:.2f} (target {TARGET})")
    return int(long / short > TARGET)


if __name__ == "__main__":
    raise SystemExit(main())
