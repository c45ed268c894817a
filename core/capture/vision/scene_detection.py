"""A first, cheap pass over a video: where it cuts and fades, and which scenes show the main
camera."""

import math
from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np

from core.base.arrays import Array
from core.base.progress import Progress
from core.base.video.frame import Frame
from core.base.video.reader import Video
from core.capture.vision.calibration import calibrate
from core.tennis import court

NO_COURT, BLANK = "no court in view", "a fade or a title card"
OTHER_CAMERA, TOO_SHORT, STILL = "another camera", "too short to hold a shot", "nothing moves"
_LOW_CAMERA = "a low camera"
"""Behind the baseline, but lower than a broadcast's main camera: see `with_one_main_camera`."""
_USABLE = (None, _LOW_CAMERA)
_THUMBNAIL = (96, 54)
_CUT_LEVELS, _CUT_RATIO = 11.0, 2.5
"""A cut changes the mean pixel by this much, and by this many times more than the frames before."""
_FLAT_LEVELS, _DARK_LEVEL = 7.0, 48
_SAME_VIEW_LEVELS = 6.0
_MOVED_LEVELS = 12
_FADED_SHARE, _FADE_SPAN = 0.12, 0.5
"""A fade changes the brightness by this share in this many seconds. A zoom or a cloud is slower."""
# Seconds.
_LOOK_EVERY, _FIRST_LOOK_AFTER, _SHORTEST_PLAY, _SHORTEST_STILL = 2.0, 0.1, 1.0, 4.0
_LOWEST_BROADCAST, _LEAST_TILT, _FURTHEST_OFF_CENTRE = 4.5, math.radians(8), 6.0
_LOWEST_CAMERA = 1.5
"""Metres. From lower still, a pixel at the far baseline is half a metre of court."""
_LOW_CAMERA_SHARE = 0.8
"""Of the time. A broadcast cuts to its low camera now and then; a club's video has no other."""


@dataclass(frozen=True)
class VideoScene:
    """The frames from one cut to the next. They count from 0, and `last` is included."""

    first: int
    last: int
    skipped: str | None
    """Why; None for the main camera."""
    low: bool = False
    """Seen from a low camera."""


def detect_scenes(
    video: Video, corners: Array | None = None, progress: Progress | None = None
) -> list[VideoScene]:
    watch = _Watch(video, corners)
    for frame in (progress or Progress()).counted(video.frames(rough=True)):
        watch.see(frame)
    return watch.scenes()


def with_one_main_camera(videos: list[tuple[Video, list[VideoScene]]]) -> list[list[VideoScene]]:
    """Clips from a high camera and a low one do not fit into one picture, so one kind is kept."""
    seconds = {False: 0.0, True: 0.0}
    for video, scenes in videos:
        for scene in scenes:
            if not scene.skipped:
                seconds[scene.low] += video.times[scene.last] - video.times[scene.first]
    low = seconds[True] > _LOW_CAMERA_SHARE * sum(seconds.values())
    return [
        [
            scene if scene.skipped or scene.low == low else replace(scene, skipped=OTHER_CAMERA)
            for scene in scenes
        ]
        for _, scenes in videos
    ]


class _Watch:
    """The court is looked for only after a cut, and then now and again while the picture
    changes."""

    def __init__(self, video: Video, corners: Array | None) -> None:
        self._times, self._corners = video.times, corners
        self._light, self._blank = np.zeros(len(video)), np.zeros(len(video), bool)
        self._cuts, self._moves = [0], [0]
        self._looks: dict[int, str | None] = {}
        self._known: dict[str | None, Array] = {}
        self._earlier = self._at_last_move = np.zeros(_THUMBNAIL[::-1], np.int16)
        self._usual_change = self._next_look = 0.0
        self._seen = 0

    def see(self, frame: Frame) -> None:
        small, index, time = (
            frame.thumbnail(_THUMBNAIL).astype(np.int16),
            frame.index,
            self._times[frame.index],
        )
        self._light[index] = small.mean()
        self._blank[index] = (
            small.std() < _FLAT_LEVELS or np.count_nonzero(small > _DARK_LEVEL) < 0.03 * small.size
        )
        change = float(np.abs(small - self._earlier).mean()) if index else 0.0
        if change > max(_CUT_LEVELS, _CUT_RATIO * self._usual_change) or (
            index and self._blank[index] != self._blank[index - 1]
        ):
            self._cuts.append(index)
            self._next_look, change = time + _FIRST_LOOK_AFTER, self._usual_change
        if np.abs(small - self._at_last_move).max() > _MOVED_LEVELS:
            self._moves.append(index)
            self._at_last_move = small
        self._earlier, self._usual_change, self._seen = (
            small,
            max(0.8 * self._usual_change, change),
            index + 1,
        )
        if time >= self._next_look and not self._blank[index]:
            alike = [
                verdict
                for verdict, view in self._known.items()
                if np.abs(small - view).mean() < _SAME_VIEW_LEVELS
            ]
            self._looks[index] = alike[0] if alike else _verdict(frame, self._corners)
            self._known |= {} if alike else {self._looks[index]: small}
            self._next_look = time + _LOOK_EVERY

    def scenes(self) -> list[VideoScene]:
        scenes: list[VideoScene] = []
        for first, stop in zip(self._cuts, [*self._cuts[1:], self._seen], strict=True):
            for view in self._views(first, stop - 1):
                scenes += self._trimmed(view) if view.skipped in _USABLE else [view]
        return scenes

    def _views(self, first: int, last: int) -> list[VideoScene]:
        """A dissolve changes the view without a cut. The main camera gets the doubtful stretch
        around it."""
        seen = [frame for frame in range(first, last + 1) if frame in self._looks]
        verdicts = [self._looks[frame] for frame in seen]
        # One look that fails between two that succeed is a flash, or a graphic going by.
        for place in range(1, len(seen) - 1):
            if verdicts[place - 1] == verdicts[place + 1] in _USABLE:
                verdicts[place] = verdicts[place - 1]
        views = []
        for place, verdict in enumerate(verdicts[:-1]):
            if verdicts[place + 1] != verdict:
                doubt_goes_here = verdict in _USABLE and verdicts[place + 1] is not None
                stop = seen[place + 1] - 1 if doubt_goes_here else seen[place]
                views.append(VideoScene(first, stop, verdict))
                first = views[-1].last + 1
        unseen = BLANK if self._blank[first] else TOO_SHORT
        return [*views, VideoScene(first, last, verdicts[-1] if seen else unseen)]

    def _trimmed(self, view: VideoScene) -> list[VideoScene]:
        """Without the fades at its ends, and without stretches in which nothing moves."""
        frames = np.arange(view.first, view.last + 1)
        light, times = self._light[frames], self._times[frames]
        lit = [
            frames[np.abs(light - inward) <= _FADED_SHARE * np.maximum(light, inward)]
            for inward in (np.interp(times + way * _FADE_SPAN, times, light) for way in (1, -1))
        ]
        moves = np.array([*self._moves, self._seen - 1])
        before = np.searchsorted(moves[:-1], frames, side="right") - 1
        still = self._times[moves[before + 1]] - self._times[moves[before]] > _SHORTEST_STILL
        reasons = np.where(
            (frames < lit[0][0]) | (frames > lit[1][-1]), BLANK, np.where(still, STILL, "")
        )
        scenes = []
        for reason, run in groupby(frames.tolist(), lambda frame: str(reasons[frame - view.first])):
            span = list(run)
            short = self._times[span[-1]] - self._times[span[0]] < _SHORTEST_PLAY
            skipped = reason or (TOO_SHORT if short else None)
            scenes.append(VideoScene(span[0], span[-1], skipped, view.skipped == _LOW_CAMERA))
        return scenes


def _verdict(frame: Frame, corners: Array | None) -> str | None:
    view = calibrate(frame.pixels(), None if corners is None else corners * frame.scale)
    if view is None:
        return NO_COURT
    camera = view.camera
    far_end_seen = camera.pixel(0, court.BASELINE, 1.8)[1] > 0
    behind = camera.z > _LOWEST_CAMERA and abs(camera.x) < _FURTHEST_OFF_CENTRE and far_end_seen
    if corners is not None:
        return None
    if not behind:
        return OTHER_CAMERA
    return None if camera.z > _LOWEST_BROADCAST and camera.tilt > _LEAST_TILT else _LOW_CAMERA
