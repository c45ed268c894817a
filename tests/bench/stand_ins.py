"""How far stand-ins are from the real players of assorted/, as a share of the released commit's.

The distance is between the means of DINOv2's features of crops around the players, with each end
weighted alike. Both commits render the same runs through their own command. Target: 0.6.

It needs the `bench` extra, and the repository's history.
"""

import io
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

import numpy as np

from core.base.video.reader import open_video
from core.tennis.court import ENDS
from tests.likeness import features, player_crops
from tests.shared_data import FOOTAGE, bench_home

TARGET = 0.6
RELEASED = "f4cf4e0002f18bc8d8772933d2902c0cb4bda081"
ROOT = Path(__file__).parents[2]
RUNS = [
    ("federer", "nadal", "hard"),
    ("djokovic", "tour-men", "hard"),
    ("nadal", "djokovic", "clay"),
    ("federer", "djokovic", "grass"),
]
CARDS = (75, 150)
"""Frames of the title and of the statistics."""


def described(videos, count, skipped=(0, 0)):
    """By end, the features of `count` frames of each video."""
    found = []
    for path in videos:
        frames = np.linspace(skipped[0] + 8, len(open_video(path)) - skipped[1] - 8, count)
        found += player_crops(path, set(frames.astype(int).tolist()))
    return {end: features([crop for _, at, crop in found if at == end]) for end in ENDS}


def rendered(code, scratch):
    for seed, (first, second, surface) in enumerate(RUNS):
        out, home = scratch / f"{seed}.mp4", scratch / "home"
        options = ["--points", 3, "--surface", surface, "--seed", seed, "--farm", "off", "--force"]
        line = ["-m", "app", "--home", home, "render", first, second, "--out", out, *options]
        subprocess.run([sys.executable, *map(str, line)], cwd=code, check=True, capture_output=True)
        yield out


def released(scratch):
    archive = subprocess.run(
        ["git", "archive", RELEASED], cwd=ROOT, check=True, capture_output=True
    )
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(scratch / "code", filter="data")
    return described(rendered(scratch / "code", scratch), 25, CARDS)


def kept(path, make):
    if not path.exists():
        np.savez(path, **make())
    return dict(np.load(path))


def distance(one, other, ends=ENDS):
    return np.linalg.norm(np.mean([one[end].mean(0) - other[end].mean(0) for end in ends], axis=0))


def main():
    with tempfile.TemporaryDirectory() as name:
        scratch, clips = Path(name), sorted((FOOTAGE / "assorted").glob("*.mp4"))
        store = bench_home() or scratch
        real = kept(store / "real-players.npz", lambda: described(clips, 12))
        before = kept(store / "released-stand-ins.npz", lambda: released(scratch))
        now = described(rendered(ROOT, scratch), 25, CARDS)
    for label, ends in (("near", ["near"]), ("far", ["far"]), ("both", ENDS)):
        own, old = distance(now, real, ends), distance(before, real, ends)
        counts = "/".join(str(sum(len(each[end]) for end in ends)) for each in (now, before, real))
        print(f"{label}: {own:.1f} against {old:.1f}, or {own / old:.2f} ({counts} crops)")
    halves = [{end: np.array_split(real[end], 2)[k] for end in ENDS} for k in (0, 1)]
    print(f"Half of the real clips against the other half: {distance(*halves) / old:.2f}")
    return int(own / old > TARGET)


if __name__ == "__main__":
    raise SystemExit(main())
