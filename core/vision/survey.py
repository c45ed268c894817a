"""A first, cheap pass over a video: where it cuts and fades, and which scenes show the main
camera."""

import math
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from core.arrays import Array
from core.media.reader import Frame, Video
from core.progress import Progress
from core.tennis import court
from core.vision.calibration import calibrate

NO_COURT, BLANK = "no court in view: a close-up, the crowd or a graphic", "a fade or a title card"
OTHER_CAMERA, TOO_SHORT = "another camera", "too short to hold a shot"
_THUMBNAIL = (96, 54)
_CUT_LEVELS, _CUT_RATIO = 11.0, 2.5
"""A cut changes the mean pixel by this much, and by this many times more than the frames before."""
_FLAT_LEVELS, _DARK_LEVEL = 7.0, 48
_SAME_VIEW_LEVELS = 6.0
_LOOK_EVERY, _FIRST_LOOK_AFTER, _SHORTEST_PLAY = 2.0, 0.1, 1.0
_LOWEST_CAMERA, _LEAST_TILT, _FURTHEST_OFF_CENTRE = 4.5, math.radians(8), 6.0


@dataclass(frozen=True)
class Scene:
    first: int
    last: int
    skipped: str | None
    """Why; None for the main camera."""


def survey(
    video: Video, corners: Array | None = None, progress: Progress | None = None
) -> list[Scene]:
    """The court is looked for only after a cut, and then now and again while the picture
    changes."""
    shots, looks, blank = (
        np.zeros(len(video), int),
        dict[int, str | None](),
        np.zeros(len(video), bool),
    )
    earlier: Array | None = None
    known: dict[str | None, Array] = {}
    shot, usual, due, last = 0, 0.0, 0.0, -1
    for frame in (progress or Progress()).counted(video.frames()):
        small, time, last = (
            frame.thumbnail(_THUMBNAIL).astype(np.int16),
            video.times[frame.index],
            frame.index,
        )
        change = 0.0 if earlier is None else float(np.abs(small - earlier).mean())
        blank[last] = (
            small.std() < _FLAT_LEVELS or np.count_nonzero(small > _DARK_LEVEL) < 0.03 * small.size
        )
        if change > max(_CUT_LEVELS, _CUT_RATIO * usual) or (
            last and blank[last] != blank[last - 1]
        ):
            shot, due, change = shot + 1, time + _FIRST_LOOK_AFTER, usual
        shots[last], earlier, usual = shot, small, max(0.8 * usual, change)
        if time >= due and not blank[last]:
            alike = [
                verdict
                for verdict, view in known.items()
                if np.abs(small - view).mean() < _SAME_VIEW_LEVELS
            ]
            looks[last] = alike[0] if alike else _verdict(frame, corners)
            known |= {} if alike else {looks[last]: small}
            due = time + _LOOK_EVERY
    scenes = []
    for _, run in groupby(range(last + 1), lambda frame: shots[frame]):
        frames = list(run)
        scenes += _divided(
            video, frames[0], frames[-1], looks, BLANK if blank[frames[0]] else TOO_SHORT
        )
    return scenes


def _verdict(frame: Frame, corners: Array | None) -> str | None:
    image = frame.pixels()
    view = calibrate(image, None if corners is None else corners * frame.scale)
    if view is None:
        return NO_COURT
    camera = view.camera
    far_end_seen = camera.pixel(0, court.BASELINE, 1.8)[1] > 0
    behind = (
        camera.z > _LOWEST_CAMERA
        and camera.tilt > _LEAST_TILT
        and abs(camera.x) < _FURTHEST_OFF_CENTRE
    )
    return None if corners is not None or (behind and far_end_seen) else OTHER_CAMERA


def _divided(
    video: Video, first: int, last: int, looks: dict[int, str | None], unseen: str
) -> list[Scene]:
    """A dissolve changes the view without a cut. The main camera gets the doubtful stretch
    around it."""
    seen = [frame for frame in range(first, last + 1) if frame in looks]
    verdicts = [looks[frame] for frame in seen]
    # One look that fails between two that succeed is a flash, or a graphic going by.
    for place in range(1, len(seen) - 1):
        verdicts[place] = verdicts[place] and (
            None if verdicts[place - 1] is verdicts[place + 1] is None else verdicts[place]
        )
    scenes, start = [], first
    for place, verdict in enumerate(verdicts or [unseen]):
        if place + 1 >= len(seen) or verdicts[place + 1] != verdict:
            stop = (
                last if place + 1 >= len(seen) else seen[place] if verdict else seen[place + 1] - 1
            )
            short = verdict is None and video.times[stop] - video.times[start] < _SHORTEST_PLAY
            scenes.append(Scene(start, stop, TOO_SHORT if short else verdict))
            start = stop + 1
    return scenes
