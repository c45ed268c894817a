"""The action finder against Turin's shots file, and the speed of a query.

Each point is scored with examples from the other points. A find is right if it is within 0.2 s of a
row. Target: 20 actions over 500 nodes in under 50 ms.
"""

import time
from collections import Counter

import numpy as np

from core.capture.importers.shots_csv import read_shots
from core.capture.ingest.footage import ingest_footage
from core.players.motion.finder import Finder, find_actions, other_examples, stroke_examples
from core.players.motion.graph import MotionGraph
from core.players.motion.sequence import MotionSequence, footage_sequences
from core.tennis.court import ENDS, facing
from core.tennis.point import FRAME_RATE
from tests.shared_data import FOOTAGE, bench_library

WITHIN = 0.2
NODES = 500
DRILL = ["serve", *["move_left", "backhand", "move_right", "forehand"] * 5][:20]


def scored(library):
    rows, counts = read_shots(FOOTAGE / "turin" / "shots.csv", {}), Counter()
    hits = library.hits("turin")
    for player, end in ((player, end) for player in ("sinner", "fritz") for end in ENDS):
        reels = footage_sequences([c for c in library.clips(player, "turin") if c.end == end])
        videos = {h.take: h.video for h in hits if (h.player == player) == (h.end == end)}
        for take, video in ((library.take(key), video) for key, video in videos.items()):
            others = [reel for reel in reels if reel.take != take.id]
            seen = take.times[take.tracks[end].seen]
            whole = MotionSequence.of(take, end, seen[0], seen[-1], [])
            found = Finder(others).strokes(
                whole, stroke_examples(others), other_examples(others, facing(end))
            )
            true = [
                (row.frame / FRAME_RATE, row.stroke)
                for row in rows
                if (row.video, row.end) == (video, end)
            ]
            counts.update(found=len(found), true=len(true))
            for frame, stroke in found:
                for name in (
                    name for at, name in true if abs(whole.time(frame) - at) <= WITHIN + 1e-6
                ):
                    same_side = stroke.split("_")[0] == name.split("_")[0]
                    counts.update(
                        {"a swing": 1, "its side": same_side, "the stroke": stroke == name}
                    )
    for kind in ("a swing", "its side", "the stroke"):
        print(
            f"{kind}: precision {counts[kind] / counts['found']:.2f} of {counts['found']}, "
            f"recall {counts[kind] / counts['true']:.2f} of {counts['true']}"
        )


def query_seconds(library):
    """Both players' near-end actions together make a graph that is large enough."""
    clips = [
        c for name in ("sinner", "fritz") for c in library.clips(name, "turin") if c.end == "near"
    ]
    start = time.process_time()
    graph = MotionGraph(find_actions(footage_sequences(clips), 1), 0.3)
    nodes, _ = sum(map(len, graph.nodes.values())), graph.edges
    built, seconds = time.process_time() - start, []
    for _ in range(20):
        start = time.perf_counter()
        graph.cheapest(DRILL)
        seconds.append(time.perf_counter() - start)
    print(
        f"{len(DRILL)} actions over {nodes} nodes: {1000 * max(seconds):.1f} ms at worst "
        f"(target 50), {np.median(seconds) / built:.3f} of the {built:.2f} s of building it"
    )
    return max(seconds) if nodes >= NODES else np.inf


def main():
    with bench_library() as library:
        ingest_footage(library, [FOOTAGE / "turin"])
        scored(library)
        return int(query_seconds(library) > 0.05)


if __name__ == "__main__":
    raise SystemExit(main())
