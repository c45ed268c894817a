"""Hits, strokes, players and bounces found with no help, against the labelled clips.

Targets: hits at F1 0.92 within 0.12 s; 92% on the right side; 85% of bounces within 2 frames; no
court in other sports.
"""

from collections import Counter
from pathlib import Path

import numpy as np

from core.base.video.reader import open_video
from core.capture.importers.shots_csv import read_shots
from core.capture.ingest.annotating import annotate
from core.capture.vision.scene_detection import detect_scenes
from tests.shared_data import FOOTAGE, bench_library

LABELS = {
    "turin": FOOTAGE / "turin" / "shots.csv",
    "miami": FOOTAGE / "miami" / "shots.csv",
    "ball-labelled": Path(__file__).with_name("ball_labelled_shots.csv"),
}


def side(stroke):
    return stroke.split("_")[0].replace("overhead", "forehand")


def compare(found, rows, folder):
    """Counts of what is right."""
    counts, swaps = Counter(found=len(found), labelled=len(rows)), {}
    for row in rows:
        time = open_video(folder / row.video).times[row.frame]
        for label in found:
            if (label.video, label.end) == (row.video, row.end) and abs(label.time - time) < 0.121:
                counts.update(
                    hits=1,
                    side=side(label.stroke) == side(row.stroke),
                    stroke=label.stroke == row.stroke,
                )
                counts["player"] += swaps.setdefault(row.player, label.player) == label.player
                if row.outcome in ("winner", "error"):
                    counts.update(
                        endings=1,
                        ending=label.outcome == row.outcome,
                        no_call=label.outcome == "unknown",
                    )
                break
    return counts


def bounce_misses(found):
    """Frames from each labelled bounce of a shot in play to the nearest one found."""
    for file in sorted((FOOTAGE / "ball-labelled").glob("*.csv")):
        frames, _, _, bounced = np.loadtxt(file, delimiter=",", skiprows=1, unpack=True)
        ours = [
            label.bounce_frame
            for label in found
            if label.video == f"{file.stem}.mp4" and label.bounce_frame
        ]
        yield from (
            min(abs(frame - each) for each in [*ours, 1e9]) for frame in frames[bounced > 0]
        )


def main():
    total = Counter()
    with bench_library() as library:
        for name, labels in LABELS.items():
            found = annotate(library, [FOOTAGE / name]).labels
            total += compare(found, read_shots(labels, {}), FOOTAGE / name)
    score = 2 * total["hits"] / (total["found"] + total["labelled"])
    misses = np.array(list(bounce_misses(found)))
    courts = sum(
        not scene.skipped
        for path in (FOOTAGE / "other-sports").iterdir()
        for scene in detect_scenes(open_video(path))
    )
    print(
        f"Hits: {total['hits']} of {total['labelled']}, and {total['found'] - total['hits']} "
        f"false. F1 {score:.3f} (target 0.92)"
    )
    for name in ("side", "stroke", "player"):
        print(f"Right {name}: {total[name] / total['hits']:.1%}")
    print(f"Endings: {total['ending']} of {total['endings']} right, {total['no_call']} not called")
    print(
        f"Bounces within 2 frames: {(misses <= 2).sum()} of {len(misses)} (target 85%); misses "
        f"{misses.tolist()}"
    )
    print(f"Scenes of play in other sports: {courts}")
    return int(
        score < 0.92
        or total["side"] < 0.92 * total["hits"]
        or (misses <= 2).mean() < 0.85
        or courts > 0
    )


if __name__ == "__main__":
    raise SystemExit(main())
