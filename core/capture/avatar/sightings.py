"""The frames in which a match's footage shows one player."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from core.base.arrays import Array
from core.capture.lifting.lift import joints_of
from core.capture.vision.colours import gains, regraded
from core.library.library import Library
from core.library.take import SpriteStrip
from core.tennis.court import ENDS, End, facing, other_end
from core.tennis.look import from_bgr
from core.tennis.strokes import Hand
from core.world.camera import Camera

_AROUND_HITS_SECONDS = 2.0
"""For this long before a point's first hit and after its last, the ends are surely the same."""
_ENOUGH_WHOLE = 12
"""Frames. With fewer, those in which the player is cut off are used too."""
_ENOUGH_RACKETS = 5


class Stretch(NamedTuple):
    """One player's part in one point. Times are seconds on the take's clock."""

    take: str
    end: End
    start: float
    stop: float


class PlayerFrame(NamedTuple):
    """One frame of one player."""

    pixels: Array
    """(height, width, 4) uint8, BGR premultiplied by alpha."""
    camera: Camera
    """For the sprite's own pixels."""
    joints: Array
    """(26, 3): as they were lifted, in court space."""
    keypoints: Array
    """(26, 3): in the sprite's pixels, and confidence."""
    end: End

    @property
    def pixels_per_metre(self) -> float:
        return self.camera.pixels_per_metre(*self.joints.mean(axis=0))

    @property
    def toward(self) -> float:
        return facing(self.end)


def stretches_of(library: Library, match: str, player: str) -> list[Stretch]:
    """`player` is an id in the library."""
    points = defaultdict(list)
    for hit in library.hits(match):
        points[hit.source, hit.point].append(hit)
    return sorted(
        Stretch(
            hits[0].take,
            hits[0].end if hits[0].player == player else other_end(hits[0].end),
            round(hits[0].time - _AROUND_HITS_SECONDS, 2),
            round(hits[-1].time + _AROUND_HITS_SECONDS, 2),
        )
        for hits in points.values()
    )


def usable_frames(library: Library, stretches: list[Stretch]) -> list[tuple[Stretch, int]]:
    """In order: those that show all of the player, and only real pixels."""
    whole, cut_off = [], []
    for stretch in stretches:
        take = library.take(stretch.take)
        track, during = take.tracks[stretch.end], (take.times >= stretch.start)
        during &= (take.times <= stretch.stop) & track.seen & (track.box[:, 2:].min(axis=1) > 1)
        whole += [(stretch, int(k)) for k in np.flatnonzero(during & track.whole & ~track.cropped)]
        cut_off += [(stretch, int(k)) for k in np.flatnonzero(during & track.cropped)]
    return whole if len(whole) >= _ENOUGH_WHOLE else whole + cut_off


def read_sightings(library: Library, frames: list[tuple[Stretch, int]]) -> list[PlayerFrame]:
    """With each point's light matched to the usual at that end, as its clips' is."""
    chosen = defaultdict(list)
    for stretch, frame in frames:
        chosen[stretch].append(frame)
    colours = {
        each: library.take(each.take).tracks[each.end].usual_colours(np.array(chosen[each]))
        for each in chosen
    }
    usual = {end: _median([colours[each] for each in chosen if each.end == end]) for end in ENDS}
    sightings = []
    for stretch, numbers in chosen.items():
        take, end = library.take(stretch.take), stretch.end
        track, sprites = take.tracks[end], SpriteStrip(library.take_path(take.id), end)
        joints, gain = joints_of(take, end), gains(colours[stretch], usual[end])
        for frame in numbers:
            left, top = track.box[frame, :2].tolist()
            camera, pixels = take.camera(frame).resized(1, -left, -top), sprites[frame]
            keypoints = track.pose[frame] - (left, top, 0)
            sightings.append(
                PlayerFrame(regraded(pixels, gain), camera, joints[frame], keypoints, end)
            )
    return sightings


def racket_colour_in(library: Library, frames: list[tuple[Stretch, int]], hand: Hand) -> str | None:
    """None if too few of these frames show the racket plainly."""
    tracks = ((library.take(each.take).tracks[each.end], frame) for each, frame in frames)
    side = int(hand == "right")
    found = [track.racket_colours[frame, side] for track, frame in tracks if len(track.rackets)]
    colours = np.array([each for each in found if np.isfinite(each).all()], float)
    return from_bgr(np.median(colours, axis=0)) if len(colours) >= _ENOUGH_RACKETS else None


def _median(colours: list[Array]) -> Array:
    known = [each for each in colours if np.isfinite(each).all()]
    return np.median(known, axis=0) if known else np.full((4, 3), np.nan)
