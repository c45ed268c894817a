"""What little footage can play.

Each clip of assorted/ and more/ that gives three shots or more is ingested alone, and must render
12 points in which both players serve and both are at both ends. Then 3,000 points of Turin, of
Miami and of one clip are compared, one by one, with the same seed's under --look stand-in.
Target: no ball conceded, no stroke changed, and the same points won and mean rally.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from core.base.video.reader import open_video
from core.capture.ingest.footage import ingest_footage
from core.errors import InputError
from core.library.library import Library
from core.synthesis.casting import Setup, prepare_matchup
from core.synthesis.report import RunTally
from core.tennis.point_files import read_points
from tests.shared_data import FOOTAGE, bench_home, bench_library

POINTS = 3000
NAMES = {"near": "Anna", "far": "Bert"}


def alone(path, scratch):
    """The clip's own workspace, or None if it gives too few shots."""
    library = Library((bench_home() or scratch) / "alone" / path.stem)
    try:
        if not library.matches():
            ingest_footage(library, [path], names=NAMES, match=path.stem)
    except InputError as error:
        print(f"{path.name}: {error.cause}")
        return None
    if (shots := len(library.shots())) < 3:
        print(f"{path.name}: only {shots} shots")
        return None
    return library


def renders(library, out):
    options = ["--points", 12, "--size", "720p", "--quality", "draft", "--farm", "off", "--force"]
    line = ["-m", "app", "--home", library.home, "render", "anna", "bert", "--out", out, *options]
    subprocess.run([sys.executable, *map(str, line)], check=True, capture_output=True)
    points = read_points(out.with_suffix(".jsonl"))
    servers, near = {point.server for point in points}, {point.near for point in points}
    filmed = all(look.avatar for point in points for look in point.looks.values())
    print(
        f"{library.home.name}: {len(open_video(out))} frames; {len(servers)} serve, {len(near)} "
        f"play at the near end; {'both' if filmed else 'NOT both'} in their own pixels",
        flush=True,
    )
    return len(servers) == len(near) == 2 and filmed


def plays_alike(library, *players):
    runs = []
    for looks in ((), ("stand-in",)):
        tally, shots = RunTally(), []
        for point, counts in prepare_matchup(library, *players, Setup(looks=looks)).points(
            POINTS, 1
        ):
            tally.add(point, counts)
            shots += [(point.index, shot.stroke, shot.outcome) for shot in point.shots]
        runs.append((tally.report(), np.array(shots)))
    (own, shots), (usual, others) = runs
    same = shots.shape == others.shape
    _, strokes, outcomes = (shots != others).sum(axis=0) if same else ("many",) * 3
    print(
        f"{' v '.join(players)}: {strokes} strokes and {outcomes} outcomes differ; points won "
        f"{own.points_won} against {usual.points_won}; mean rally {own.mean_rally_shots} against "
        f"{usual.mean_rally_shots}; the avatars draw {own.avatar_share}",
        flush=True,
    )
    return same and (shots == others).all()


def main():
    paths = sorted(path for name in ("assorted", "more") for path in (FOOTAGE / name).glob("*.mp4"))
    with tempfile.TemporaryDirectory() as scratch, bench_library("turin", "miami") as library:
        clips = list(filter(None, (alone(path, Path(scratch)) for path in paths)))
        met = [renders(each, Path(scratch) / "clip.mp4") for each in clips]
        met += [plays_alike(library, "sinner", "fritz"), plays_alike(library, "mensik", "djokovic")]
        met.append(plays_alike(clips[0], "anna", "bert"))
    return int(not all(met))


if __name__ == "__main__":
    raise SystemExit(main())
