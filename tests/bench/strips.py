"""Lays each stroke and touch shot out in frames, at both ends: real, avatar and stand-in.

There is no figure: the sheets are for the eye. They go to SHOTCYCLE_BENCH_HOME, or else to a new
folder, as strips-END.png at the size of the 720p picture and strips-STROKE.png enlarged.
"""

import tempfile
from collections import defaultdict
from pathlib import Path

import cv2
import numpy as np

from core.base.video.reader import open_video
from core.library.assets import AssetCache
from core.output.programme import footage_files
from core.output.render.compositor import Compositor
from core.output.stadium.fields import tennis_field
from core.synthesis.casting import Setup, prepare_matchup
from core.synthesis.timelines import point_timeline
from core.tennis.court import ENDS
from core.tennis.point import FRAME_RATE
from core.tennis.strokes import STROKES
from tests.shared_data import FOOTAGE, bench_home, bench_library

SIZE, POINTS, ENLARGED_PX = (1280, 720), 300, 200
FRAMES_FROM_CONTACT = np.array([-14, -9, -5, -2, 0, 2, 5, 9, 14])
SIDE_METRES, CENTRE_HEIGHT = 3.4, 1.35
TOUCH = ("lob", "drop", "half_volley")


def crop(image, camera, position):
    side = round(SIDE_METRES * camera.pixels_per_metre(*position))
    return cv2.getRectSubPix(image, (side, side), camera.pixel(*position, CENTRE_HEIGHT))


def real_strips(library):
    strips = {}
    for hit in library.hits("turin"):
        take = library.take(hit.take)
        frames, track = take.frame_at(hit.time) + FRAMES_FROM_CONTACT, take.tracks[hit.end]
        inside = frames[0] >= 0 and frames[-1] < len(take.times)
        if (hit.stroke, hit.end) in strips or not (inside and track.whole[frames].all()):
            continue
        video = open_video(FOOTAGE / "turin" / hit.video)
        wanted = {video.frame_at(take.times[frame]): frame for frame in frames}
        strips[hit.stroke, hit.end] = [
            crop(each.pixels(reduced=False), take.camera(frame), track.position[frame].tolist())
            for each in video.frames()
            if (frame := wanted.get(each.index)) is not None
        ]
    return strips


def drawn_strips(library, look):
    setup, strips = Setup(venue="turin", looks=(look,)), {}
    matchup = prepare_matchup(library, "sinner", "fritz", setup)
    field = tennis_field(library.venue_path(matchup.venue), SIZE)
    camera = field.scenery.main_camera(SIZE)
    for point, _ in matchup.points(POINTS, seed=2):
        shots = {
            (shot.kind if shot.kind in TOUCH else shot.stroke, point.end_of(shot.player)): shot
            for shot in point.shots
        }
        if new := shots.keys() - strips.keys():
            assets = AssetCache(footage_files(library, map(point.part, ENDS), in_3d=True))
            compositor = Compositor(timeline := point_timeline(point, field, SIZE, assets))
            for stroke, end in new:
                positions = timeline.actors[ENDS.index(end)].position
                strips[stroke, end] = [
                    crop(compositor.paint(frame).image, camera, positions[frame].tolist())
                    for frame in round(shots[stroke, end].time * FRAME_RATE) + FRAMES_FROM_CONTACT
                ]
    return strips


def row(strip, side):
    return np.hstack(
        [cv2.resize(each, (side, side), None, 0, 0, cv2.INTER_CUBIC) for each in strip]
    )


def main():
    with bench_library("turin") as library:
        kinds = [real_strips(library), *(drawn_strips(library, k) for k in ("avatar", "stand-in"))]
    sheets, folder = defaultdict(list), bench_home() or Path(tempfile.mkdtemp())
    for end in ENDS:
        true_size = len(kinds[0]["forehand", end][0])
        for stroke in (*STROKES, *TOUCH):
            for strip in filter(None, (kind.get((stroke, end)) for kind in kinds)):
                sheets[end].append(row(strip, true_size))
                sheets[stroke].append(row(strip, ENLARGED_PX))
    for name, rows in sheets.items():
        cv2.imwrite(str(folder / f"strips-{name}.png"), np.vstack(rows))
    print(f"{len(sheets)} sheets are in {folder}")
    return 0


if __name__ == "__main__":
    raise SystemExit(main())
