"""Studio broadcasts: videos of stand-ins, whose mattes, hits and motion are known."""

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
from core.output.render.compositor import Scene
from core.output.render.layer import Layer
from core.output.render.raster import draw_figure
from core.output.stadium.fields import Stage
from core.output.stadium.plate import draw_stadium
from core.players.behavior.roster import Roster
from core.players.body.mesh import build_mesh
from core.synthesis.casting import Setup, prepare_matchup


def studio_point(library, surface="hard", players=("federer", "nadal"), shots=(4, 6), seed=2):
    matchup = prepare_matchup(library, *players, Setup(surface, looks=("stand-in",)))
    return next(
        point
        for point, _ in matchup.points(200, seed)
        if shots[0] <= len(point.shots) <= shots[1] and not point.faults
    )


def broadcast(library, point, path, size=(1920, 1080), frames=None):
    """Writes the video, compressed as a broadcast is, and gives its scene."""
    scene = Scene(
        point, AssetCache({}), Stage(draw_stadium(stadium(library.home, point.venue), size), size)
    )
    pictures = (scene.frame(frame) for frame in range(frames or point.frame_count))
    path.write_bytes(
        encode(pictures, size, 25, quality(library.home).model_copy(update={"crf": 23}))
    )
    return scene


def filmed(library, figures, path, camera, size=(1920, 1080)):
    """Writes a video of bones in the hard-court stadium, through a camera for that size."""
    canvas = Stage(draw_stadium(stadium(library.home, "hard"), size, camera), size).canvas()
    roster = Roster(library)
    kits = [roster.profile(roster.find(name), "hard").kit for name in ("federer", "nadal")]

    def picture(frame):
        canvas.clear()
        for kit, bones in zip(kits, figures, strict=True):
            mesh = build_mesh(kit, "men")
            body, cast = draw_figure(mesh, bones.turn[frame], bones.place[frame], camera)
            canvas.draw(Layer(cast.pixels // 4, cast.left, cast.top))
            canvas.draw(Layer(*body))
        return canvas.frame()

    compression = quality(library.home).model_copy(update={"crf": 23})
    path.write_bytes(encode(map(picture, range(len(figures[0].turn))), size, 25, compression))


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
