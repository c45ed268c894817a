"""How much a player's picture changes at a join, against ordinary frame steps.

A step is the summed difference between two frames' sprites, per square metre of the figure's scale.
Target: no step of a join is larger than the 95th percentile of ordinary steps at that end.
Ghosting is the share of the matte that is half transparent, in the middle of the join.
"""

from itertools import pairwise
from unittest.mock import patch

import numpy as np

from core.capture.ingest.footage import ingest_footage
from core.library.assets import AssetCache
from core.output.render import actors
from core.output.render.layer import Layer
from core.output.render.sprites import common_window, dissolved, transition
from core.synthesis.casting import Setup, prepare_matchup
from core.synthesis.sprite_track import TRANSITION_FRAMES, sprite_actor
from core.tennis.court import ENDS
from core.tennis.point import FRAME_RATE
from tests.limb_morph import limb_transition
from tests.shared_data import FOOTAGE, bench_library

POINTS = 30


def cross_fade(old, new, progress, _):
    left, top, pictures = common_window(old.layer, new.layer, 0)
    return new._replace(layer=Layer(dissolved(*pictures, progress), left, top))


METHODS = {
    "moving least squares": transition,
    "limb-wise": limb_transition,
    "cross-fade": cross_fade,
    "cut": lambda old, new, *_: new,
}


def steps(actor, camera, frames):
    figures, sizes = [actors.draw_actor(actor, frame, camera) for frame in frames], []
    for old, new in pairwise(figures):
        before, after = common_window(old.layer, new.layer, 0)[2]
        metre = camera.pixels_per_metre(*new.position)
        sizes.append(np.abs(before.astype(int) - after).sum() / 1020 / metre**2)
    alpha = figures[len(figures) // 2].layer.pixels[..., 3]
    return sizes, ((alpha > 50) & (alpha < 205)).sum() / max((alpha > 50).sum(), 1)


def measure(library):
    matchup = prepare_matchup(library, "sinner", "fritz", Setup())
    ordinary, joins = {end: [] for end in ENDS}, {name: [] for name in METHODS}
    for point, _ in matchup.points(POINTS, seed=1):
        takes = {move.take for end in ENDS for move in point.motion[end]}
        assets = AssetCache({take: library.take_path(take) for take in takes})
        for end in ENDS:
            camera = assets.take(point.motion[end][0].take).camera(0)
            actor, moves = sprite_actor(point.part(end), assets), point.motion[end]
            plain = np.array(steps(actor, camera, range(point.frame_count))[0])
            for start in point.cuts:
                plain[round(start * FRAME_RATE) - 1 : round(start * FRAME_RATE) + 1] = np.nan
            for join in actor.sprites.trajectory.joins:
                first = round(moves[join].start * FRAME_RATE) - 1
                frames = range(first, min(first + TRANSITION_FRAMES + 2, point.frame_count))
                plain[frames.start : frames.stop - 1] = np.nan
                for name, method in METHODS.items():
                    with patch.object(actors, "transition", method):
                        sizes, ghosting = steps(actor, camera, frames)
                    joins[name].append((end, np.array(sizes), ghosting))
            ordinary[end].extend(plain)
    limits = {end: np.nanpercentile(sizes, 95) for end, sizes in ordinary.items()}
    return {
        name: [(sizes / limits[end], ghosting) for end, sizes, ghosting in rows]
        for name, rows in joins.items()
    }


def main():
    with bench_library() as library:
        ingest_footage(library, [FOOTAGE / "turin"])
        results = measure(library)
    worst = {}
    for name, rows in results.items():
        ratios, ghosting = zip(*rows, strict=True)
        largest, share = np.array(list(map(max, ratios))), np.mean(np.hstack(ratios) <= 1)
        worst[name] = largest.max()
        print(
            f"{name}: within the 95th percentile are {share:.1%} of the steps of "
            f"{len(rows)} joins, and {np.mean(largest <= 1):.1%} of their largest steps (median "
            f"{np.median(largest):.2f} of it, worst {worst[name]:.2f}); "
            f"ghosting {np.mean(ghosting):.0%}"
        )
    return int(worst["moving least squares"] > 1)


if __name__ == "__main__":
    raise SystemExit(main())
