"""The near-end players of ingested matches, as they were lifted. The far end is too small."""

import zlib
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.ndimage import uniform_filter1d

from core.capture.ingest.footage import ingest_footage
from core.capture.lifting.anatomy import height_of
from core.library.library import Library
from core.players.body import controls as c
from core.players.body.rig import REFERENCE_HEIGHT
from core.tennis.point import FRAME_RATE
from core.world import skeleton as s
from tests.motion_fit.poses import controls_of
from tests.shared_data import FOOTAGE, bench_library

HELD_OUT = 5
"""One video in this many is kept from the fit, for the benchmark."""
SHORTEST = FRAME_RATE
SURE = 0.33
"""The least mean confidence of the legs' keypoints."""
FASTEST_PELVIS, FASTEST_ANKLE = 8.0, 13.0
"""m/s beyond which the lifting has gone wrong."""


@dataclass
class Stretch:
    """Frames at FRAME_RATE in which a player is wholly seen. Times are from the first of them."""

    video: str
    joints: np.ndarray
    """(n, 26, 3), scaled to the reference height."""
    hits: list
    """Their own: time, stroke, and the contact's height or NaN."""
    replies: list
    """The opponent's: time and stroke."""
    right_handed: bool

    @property
    def held_out(self):
        return zlib.crc32(self.video.encode()) % HELD_OUT == 0

    @cached_property
    def controls(self):
        controls = controls_of(self.joints, FRAME_RATE)
        # Toes that seem to be up are mostly an error of depth.
        controls[:, c.FOOT_PITCHES] = controls[:, c.FOOT_PITCHES].clip(0)
        return controls

    @property
    def rally(self):
        """The frames from the landing after a serve, or its return, until the last shot is over."""
        times = [hit[0] for hit in self.hits + self.replies]
        serves = any(stroke == "serve" for _, stroke, _ in self.hits)
        first, last = min(times) + (0.3 if serves else -0.5), max(times) + 0.9
        return slice(max(round(first * FRAME_RATE), 0), max(round(last * FRAME_RATE), 0))


def professionals(homes):
    """From these workspaces. With none, the singles footage is ingested."""
    if homes:
        return [each for home in homes for each in _stretches(Library(Path(home)))]
    with bench_library() as library:
        known = set(library.source_names().values())
        for folder in (FOOTAGE / "turin", FOOTAGE / "miami"):
            if not {video.name for video in folder.glob("*.mp4")} <= known:
                ingest_footage(library, [folder])
        for video in sorted([*FOOTAGE.glob("assorted/*.mp4"), *FOOTAGE.glob("more/*.mp4")]):
            if video.name not in known and "doubles" not in video.name:
                names = {end: f"{video.stem} {end}" for end in ("near", "far")}
                ingest_footage(library, [video], names=names, match=video.stem)
        return list(_stretches(library))


def _stretches(library):
    hands = {player.id: player.hand for player in library.players()}
    for match in library.matches():
        hits = library.hits(match.id)
        for take_id in dict.fromkeys(hit.take for hit in hits):
            take, own = library.take(take_id), [hit for hit in hits if hit.take == take_id]
            near = [hit for hit in own if hit.end == "near"]
            track = take.tracks["near"]
            scale = REFERENCE_HEIGHT / height_of(track.joints[track.seen].astype(float))
            for first, stop in _sound_spans(take):
                start, times = take.times[first], take.times[first:stop]
                even = np.arange(start, times[-1] + 1e-6, 1 / FRAME_RATE)
                yield Stretch(
                    own[0].video,
                    scale * CubicSpline(times, track.joints[first:stop])(even),
                    [
                        (hit.time - start, hit.stroke, scale * (hit.contact or [np.nan] * 3)[2])
                        for hit in near
                    ],
                    [(hit.time - start, hit.stroke) for hit in own if hit.end == "far"],
                    all(hands[hit.player] == "right" for hit in near),
                )


def _sound_spans(take):
    track = take.tracks["near"]
    speed = np.linalg.norm(np.gradient(track.joints, take.times, axis=0), axis=-1)
    bad = (speed[:, s.PELVIS] > FASTEST_PELVIS) | (speed[:, s.ANKLES].max(axis=1) > FASTEST_ANKLE)
    sure = uniform_filter1d(track.pose[:, s.LEGS[:3], 2].mean(axis=(1, 2)).astype(float), 5)
    bad |= ~track.whole | (sure < SURE)
    bad |= track.cropped if len(track.cropped) else False
    edges = np.flatnonzero(np.diff(~bad, prepend=False, append=False))
    return [(first, stop) for first, stop in edges.reshape(-1, 2) if stop - first >= SHORTEST]
