"""Joins takes that follow one another: a long scene is analysed in pieces, and a point may span
two."""

from itertools import accumulate, pairwise
from pathlib import Path

import numpy as np

from core.library.take import SpriteStrip, Take, Track, pack_take, read_backdrop, read_take
from core.tennis.court import ENDS


def joined(takes: list[Take]) -> Take:
    """A frame that two of them share is taken from the later."""
    stops = [int(np.searchsorted(take.times, after.times[0])) for take, after in pairwise(takes)]
    parts = [
        take.part(0, stop) for take, stop in zip(takes, [*stops, len(takes[-1].times)], strict=True)
    ]
    tracks = {
        end: Track(
            *map(
                np.concatenate,
                zip(*(vars(part.tracks[end]).values() for part in parts), strict=True),
            )
        )
        for end in ENDS
    }
    spots = [
        part.spots + np.array((first, 0, 0, 0, 0))
        for part, first in zip(parts, accumulate([0, *stops]), strict=True)
    ]
    times, cameras = zip(*((part.times, part.cameras) for part in parts), strict=True)
    return Take(
        takes[0].id,
        np.concatenate(times),
        np.concatenate(cameras),
        tracks,
        np.concatenate(spots),
        takes[0].covered,
    )


def spliced(paths: list[Path], start: float, stop: float) -> bytes:
    """The file of a take that has what these have between two times."""
    takes = list(map(read_take, paths))
    whole = joined(takes)
    take = whole.part(whole.frame_at(start), whole.frame_at(stop) + 1)
    owners = np.searchsorted([each.times[0] for each in takes], take.times, side="right") - 1
    sprites = {}
    for end in ENDS:
        strips = [SpriteStrip(path, end) for path in paths]
        sprites[end] = [
            strips[k].packed(takes[k].frame_at(time))
            for k, time in zip(owners, take.times, strict=True)
        ]
    return pack_take(take, sprites, read_backdrop(paths[0]))
