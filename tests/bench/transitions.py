"""How much a player's picture changes at a join, against ordinary frame steps.

A step is the summed difference between two frames' sprites, per square metre of the figure's scale.
Target: in 99% of joins, no step is larger than the 95th percentile of real clips' own steps at that
end. Ghosting is the share of the matte that is half transparent, in the middle of the join.

Running makes large steps with no join, so the control is the share of real clips' own stretches of
a join's length that pass.
"""

from collections import defaultdict
from itertools import pairwise
from unittest.mock import patch

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from core.library.assets import AssetCache
from core.output.programme import footage_files
from core.output.render import actors
from core.output.render.joins import transition
from core.output.render.layer import Layer, common_window
from core.output.stadium.fields import tennis_field
from core.players.body.cycles import is_cycle
from core.synthesis.actors import player_actor
from core.synthesis.casting import Setup, prepare_matchup
from core.synthesis.sprite_track import TRANSITION_FRAMES
from core.tennis.court import ENDS
from core.tennis.point import FRAME_RATE
from core.world.timeline import CameraShot
from tests.limb_morph import dissolved, limb_transition
from tests.shared_data import bench_library

TARGET = 0.99
POINTS, SIZE = 80, (1280, 720)
KINDS = ("between clips", "with the avatar")


def cross_fade(old, new, progress, _):
    left, top, pictures = common_window(old.layer, new.layer, 0)
    return new._replace(layer=Layer(dissolved(*pictures, progress), left, top))


METHODS = {
    "moving least squares": transition,
    "limb-wise": limb_transition,
    "cross-fade": cross_fade,
    "cut": lambda old, new, *_: new,
}


def steps(actor, field, frames):
    shot = CameraShot("", [camera := field.scenery.main_camera(SIZE)])
    figures, sizes = [actors.draw_actor(actor, frame, shot, field) for frame in frames], []
    for old, new in pairwise(figures):
        before, after = common_window(old.layer, new.layer, 0)[2]
        metre = camera.pixels_per_metre(*new.position)
        sizes.append(np.abs(before.astype(int) - after).sum() / 1020 / metre**2)
    alpha = figures[len(figures) // 2].layer.pixels[..., 3]
    return sizes, ((alpha > 50) & (alpha < 205)).sum() / max((alpha > 50).sum(), 1)


def measure(library):
    matchup = prepare_matchup(library, "sinner", "fritz", Setup())
    field = tennis_field(library.venue_path(matchup.venue), SIZE)
    ordinary, joins = {end: [] for end in ENDS}, defaultdict(list)
    for point, _ in matchup.points(POINTS, seed=1):
        assets = AssetCache(footage_files(library, map(point.part, ENDS), in_3d=True))
        for end in ENDS:
            actor, moves = player_actor(point.part(end), assets), point.motion[end]
            plain = np.array(steps(actor, field, range(point.frame_count))[0])
            trajectory = actor.sprites.trajectory
            plain[[is_cycle(moves[k].take) for k in trajectory.segment_of[1:]]] = np.nan
            for start in point.cuts:
                plain[round(start * FRAME_RATE) - 1 : round(start * FRAME_RATE) + 1] = np.nan
            for join in trajectory.joins:
                cycles = sum(is_cycle(move.take) for move in moves[join - 1 : join + 1])
                first = actor.sprites.dissolves.get(join, round(moves[join].start * FRAME_RATE)) - 1
                frames = range(first, min(first + TRANSITION_FRAMES + 2, point.frame_count))
                plain[frames.start : frames.stop - 1] = np.nan
                for name, method in list(METHODS.items())[: (4, 1, 0)[cycles]]:
                    with patch.object(actors, "transition", method):
                        sizes, ghosting = steps(actor, field, frames)
                    joins[name, KINDS[cycles]].append((end, np.array(sizes), ghosting))
            ordinary[end].extend(plain)
    limits = {end: np.nanpercentile(sizes, 95) for end, sizes in ordinary.items()}
    worst = np.hstack(
        [
            sliding_window_view(sizes, TRANSITION_FRAMES + 1).max(axis=1) / limits[end]
            for end, sizes in ordinary.items()
        ]
    )
    return np.mean(worst[np.isfinite(worst)] <= 1), {
        key: [(sizes / limits[end], ghosting) for end, sizes, ghosting in rows]
        for key, rows in joins.items()
    }


def main():
    with bench_library("turin") as library:
        control, results = measure(library)
    print(f"real clips with no join: {control:.1%} of stretches have every step within the limit")
    within = {}
    for (name, kind), rows in results.items():
        ratios, ghosting = zip(*rows, strict=True)
        largest, share = np.array(list(map(max, ratios))), np.mean(np.hstack(ratios) <= 1)
        within[name, kind] = np.mean(largest <= 1)
        print(
            f"{name}, {kind}: within the 95th percentile are {share:.1%} of the steps of "
            f"{len(rows)} joins, and {within[name, kind]:.1%} of their largest steps (median "
            f"{np.median(largest):.2f} of it, worst {largest.max():.2f}); "
            f"ghosting {np.mean(ghosting):.0%}"
        )
    return int(min(within["moving least squares", kind] for kind in KINDS) < TARGET)


if __name__ == "__main__":
    raise SystemExit(main())
