"""Drawn broadcasts: videos of stand-ins, whose mattes, hits and motion are known."""

from dataclasses import replace

import cv2
import numpy as np

from core.base.files import content_hash
from core.base.progress import Progress
from core.base.video.quality import quality
from core.base.video.reader import open_video
from core.base.video.writer import encode
from core.capture.ingest.analysis import VideoRange, VisionOptions, analyse
from core.library.assets import AssetCache
from core.library.stadium_files import stadium
from core.output.render.compositor import Compositor
from core.output.stadium.fields import tennis_field
from core.players.behavior.roster import Roster
from core.players.body import rig
from core.players.body.kit_appearance import kit_body
from core.players.body.posing import solve, standing_feet
from core.players.body.swings import still
from core.synthesis.casting import Setup, prepare_matchup
from core.synthesis.timelines import point_timeline
from core.world.actor import Actor
from core.world.timeline import CameraShot, Timeline


def studio_point(library, surface="hard", players=("federer", "nadal"), shots=(4, 6), seed=2):
    matchup = prepare_matchup(library, *players, Setup(surface, looks=("stand-in",)))
    return next(
        point
        for point, _ in matchup.points(200, seed)
        if shots[0] <= len(point.shots) <= shots[1] and not point.faults
    )


def drawn_timeline(library, point, size=(1920, 1080)):
    field = tennis_field(stadium(library.home, point.venue), size)
    return point_timeline(point, field, size, AssetCache({}))


def broadcast(library, point, path, size=(1920, 1080), frames=None):
    """Writes the video, compressed as a broadcast is, and gives its Timeline."""
    timeline = drawn_timeline(library, point, size)
    write_video(library, replace(timeline, frame_count=frames or point.frame_count), path)
    return timeline


def filmed(library, figures, path, camera, size=(1920, 1080)):
    """Writes a video of bones in the hard-court stadium, through a camera for that size."""
    actors = [
        posed_actor(name, figure_of(library, name), bones)
        for name, bones in zip(("federer", "nadal"), figures, strict=True)
    ]
    field, shot = tennis_field(stadium(library.home, "hard"), size), CameraShot("only", [camera])
    write_video(library, Timeline("", field, size, 25, len(figures[0].turn), actors, [shot]), path)


def write_video(library, timeline, path):
    compression = quality(library.home).model_copy(update={"crf": 23})
    path.write_bytes(encode(Compositor(timeline).frames(), timeline.size, 25, compression))


def figure_of(library, name):
    roster = Roster(library)
    return roster.profile(roster.find(name), "hard").stand_in


def posed_actor(name, figure, bones):
    return Actor(name, name, bones.place[:, rig.PELVIS, :2], kit_body(figure, bones))


def standing_actor(library, name, path, shirt):
    controls, figure = np.tile(still("ease"), (len(path), 1)), figure_of(library, "federer")
    figure = figure.model_copy(update={"kit": figure.kit.model_copy(update={"shirt": shirt})})
    return posed_actor(name, figure, solve(controls, path, standing_feet(controls, path)))


def take_of(library, path):
    video = open_video(path)
    whole = VideoRange(video, content_hash(path), 0, len(video) - 1, (0, len(video) - 1))
    return library.take(analyse([whole], library, VisionOptions(), Progress()).takes[0])


def on_frame(pixels, left, top, window):
    """A sprite's alpha, from 0 to 1, in a window of the frame: left, top, width and height."""
    if not pixels.size:
        return np.zeros(window[:1:-1])
    shift = np.array([[1.0, 0, left - window[0]], [0, 1, top - window[1]]])
    return cv2.warpAffine(pixels[..., 3], shift, window[2:], flags=cv2.INTER_NEAREST) / 255
