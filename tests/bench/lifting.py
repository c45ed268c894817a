"""3D from footage. Captured motion is drawn through known cameras, and ingested like any video.

Targets: root error under 0.25 m with one view and 0.08 m with two, and joints within 0.10 m of
where they are from the hips. A studio rally adds running and contacts, and real footage is measured
against itself.
"""

import math
import tempfile
from collections import defaultdict
from dataclasses import replace
from pathlib import Path

import numpy as np

from core.base.progress import Progress
from core.base.video.reader import open_video
from core.capture.ingest.footage import ingest_footage
from core.capture.ingest.second_views import SecondCamera, refined
from core.capture.lifting.anatomy import FITTED, at, knee_bend
from core.capture.lifting.lift import evidence_of
from core.capture.vision.contact import estimate_contact
from core.capture.vision.court_path import court_path
from core.capture.vision.networks import Networks
from core.output.stadium.plate import BROADCAST_CAMERA
from core.players.body import rig
from core.tennis import court
from core.tennis.court import ENDS, facing
from core.world import skeleton
from core.world.camera import Camera
from tests.broadcast import broadcast, filmed, studio_point, take_of
from tests.mocap import FILES, captured_bones
from tests.shared_data import FOOTAGE, bench_library

SECONDS = 5
SIDE_CAMERA = Camera(1750, 959.5, 539.5, math.radians(-82), math.radians(17), 0, 30, -4, 10)
CORNERS = SIDE_CAMERA.project(court.KEYPOINTS[:4]).round()
PLACES = (1.5, -12.3), (-2.0, 12.5)


def unfitted(take, end):
    """As it is without lifting: the landmarks, with the hips on their ray above the feet."""
    track, cameras = take.tracks[end], list(map(take.camera, range(len(take.times))))
    path = court_path(track.pose, cameras, track.seen, float(np.median(np.diff(take.times))))
    evidence = evidence_of(replace(take, tracks={end: replace(track, position=path)}), end)
    hips = evidence.sights[0].at(1, path[:, 1:])[:, at(skeleton.HIPS)].mean(axis=1, keepdims=True)
    return hips + evidence.landmarks


def errors(found, true):
    """Of (n, 18, 3) joints: the hips, and the 14 main joints as seen from them."""
    roots = [each[:, at(skeleton.HIPS)].mean(axis=1, keepdims=True) for each in (found, true)]
    apart = np.linalg.norm(found - roots[0] - true + roots[1], axis=-1)[:, at(skeleton.BODY)]
    return np.nanmean(np.linalg.norm(roots[0] - roots[1], axis=-1)), np.nanmean(apart)


def captured(library, scratch):
    found, strokes, networks = defaultdict(list), list(FILES), Networks()
    for pair in zip(strokes[:3], strokes[3:], strict=True):
        for order in (pair, pair[::-1]):
            figures = [captured_bones(s, SECONDS, at) for s, at in zip(order, PLACES, strict=True)]
            filmed(library, figures, scratch / "main.mp4", BROADCAST_CAMERA)
            filmed(library, figures, scratch / "side.mp4", SIDE_CAMERA)
            take, side = take_of(library, scratch / "main.mp4"), open_video(scratch / "side.mp4")
            second = SecondCamera(side.path, corners=CORNERS)
            both = refined(library, take, side, second, networks, Progress())
            for end, bones in zip(ENDS, figures, strict=True):
                true = rig.joints(bones)[:, FITTED]
                found["unfitted", end].append((*errors(unfitted(take, end), true), math.nan))
                for name, each in (("one view", take), ("two views", both)):
                    joints = each.tracks[end].joints[:, FITTED]
                    backward = (knee_bend(joints)[1] < -0.03).mean()
                    found[name, end].append((*errors(joints, true), backward))
    means = {key: np.mean(rows, axis=0) for key, rows in found.items()}
    for (name, end), (root, joints, backward) in sorted(means.items()):
        print(f"{name}, {end}: root {root:.3f} m, joints {joints:.3f} m, knees back {backward:.1%}")
    one, two = (
        (means[name, "near"] + means[name, "far"]) / 2 for name in ("one view", "two views")
    )
    return one[0] > 0.25 or two[0] > 0.08 or max(one[1], two[1]) > 0.1


def rally(library, scratch):
    point = studio_point(library)
    timeline = broadcast(library, point, scratch / "rally.mp4")
    take = take_of(library, scratch / "rally.mp4")
    for end in ENDS:
        body = timeline.actors[ENDS.index(end)].body
        true = body.joints[:, FITTED]
        before, after = (
            errors(unfitted(take, end), true),
            errors(take.tracks[end].joints[:, FITTED], true),
        )
        print(
            "rally, {}: root {:.3f} to {:.3f} m, joints {:.3f} to {:.3f} m".format(
                end, *np.ravel([before, after], "F")
            )
        )
    misses = []
    for shot in point.shots:
        end = point.end_of(shot.player)
        found = estimate_contact(take, end, shot.time, shot.stroke, point.looks[end].stand_in.hand)
        misses.append(np.abs(found.point - shot.contact))
    print(
        "contacts are off by {:.2f} m across, {:.2f} along, {:.2f} up".format(*np.mean(misses, 0))
    )


def set_back(take, forward, time):
    """How far a player seems to move away from the net around this time."""
    during = forward[take.frame_at(time - 0.3) : take.frame_at(time + 0.3)]
    return np.nanmax(np.fmax.accumulate(during) - during)


def real(library):
    for match in ("turin", "miami"):
        ingest_footage(library, [FOOTAGE / match])
        found = defaultdict(list)
        for take in map(library.take, library.takes_of(match)):
            for end, track in take.tracks.items():
                sight = evidence_of(take, end).sights[0]
                metre, whole = take.roots(end)[:, 2:], track.whole & ~track.cropped
                serves = [
                    h.time
                    for h in library.hits(match)
                    if (h.take, h.end, h.stroke) == (take.id, end, "serve")
                ]
                for name, joints in (
                    ("before", unfitted(take, end)),
                    ("after", track.joints[:, FITTED]),
                ):
                    pixels = (sight.misses(joints) * metre)[whole][:, at(skeleton.BODY)]
                    feet = joints[:, at(skeleton.TOES), :2]
                    speeds = (
                        np.linalg.norm(np.diff(feet, axis=0), axis=-1)
                        / np.diff(take.times)[:, None]
                    )
                    held = track.planted[1:] & track.planted[:-1] & whole[1:, None]
                    found[name, "px off"] += pixels.ravel().tolist()
                    found[name, "m/s of slide"] += speeds[held].tolist()
                    forward = facing(end) * joints[:, at(skeleton.HIPS), 1].mean(axis=1)
                    found[name, "m back in a serve"] += [set_back(take, forward, t) for t in serves]
                toes = enumerate(track.pose[:, skeleton.TOES, :2].mean(axis=1))
                forward = facing(end) * np.array([take.camera(k).to_ground(p)[1] for k, p in toes])
                found["feet taken as grounded", "m back in a serve"] += [
                    set_back(take, forward, time) for time in serves
                ]
        for name in ("feet taken as grounded", "before", "after"):
            figures = [
                f"{np.nanmean(v):.2f} {key[1]}" for key, v in found.items() if key[0] == name
            ]
            print(f"{match}, {name}: {', '.join(figures)}")


def main():
    with bench_library() as library, tempfile.TemporaryDirectory() as scratch:
        missed = captured(library, Path(scratch))
        rally(library, Path(scratch))
        real(library)
    return int(missed)


if __name__ == "__main__":
    raise SystemExit(main())
