"""The pictures of both coverages: framing, the moving camera, slow motion and what stirs."""

from dataclasses import replace
from pathlib import Path

import cv2
import numpy as np
import pytest

from core.base.video.quality import quality
from core.library.assets import AssetCache
from core.library.stadium_files import stadium
from core.library.venue import Venue, write_venue
from core.output.director.ball_kids import ball_kids
from core.output.director.rules import running_order
from core.output.director.serve_routine import BOUNCE_SECONDS
from core.output.director.slow_motion import slowed
from core.output.render.canvas import as_yuv
from core.output.render.compositor import Compositor
from core.output.render.panning import PannedCanvas
from core.output.segment import Segment
from core.output.stadium.matching import matched_stadium
from core.output.stadium.plate import broadcast_camera, draw_stadium
from core.players.body import rig
from core.synthesis.actors import player_actor
from core.tennis.look import bgr
from core.world.field import Plate
from core.world.timeline import CameraShot, Panorama
from tests.framing import cut_frames, timelines

SIZE, NO_ASSETS = (480, 270), AssetCache({})
GRASS = stadium(Path("nowhere"), "grass")


def segment_of(point, **fields):
    usual = {"size": SIZE, "quality": quality(Path("nowhere")), "venue": GRASS, "files": {}}
    return Segment(point=point, **usual | fields)


@pytest.fixture(scope="module")
def big_point(stand_in_points):
    every = ["server", "live", "stroke", "rally"]
    found = (p for p in stand_in_points if [scene.kind for scene in running_order(p)] == every)
    return min(found, key=lambda point: point.duration)


@pytest.fixture(scope="module")
def tight_venue(tmp_path_factory):
    """As from footage, whose camera leaves little room around the court."""
    path, camera = tmp_path_factory.mktemp("venue") / "a.npz", broadcast_camera(SIZE)
    camera = replace(camera, focal_px=1.35 * camera.focal_px)
    write_venue(path, Venue(np.full((270, 480, 3), 90, np.uint8), camera))
    return AssetCache({"tight": path})


@pytest.mark.slow
@pytest.mark.parametrize("directed", [None, GRASS], ids=["main", "directed"])
def test_no_player_is_cut_by_the_edge(stand_in_points, big_point, tight_venue, directed):
    def widest(point):
        places = np.array([move.target for move in point.motion["near"]])
        return np.abs(broadcast_camera(SIZE).project(places)[:, 0] - SIZE[0] / 2).max()

    would_be_cut = 0
    for point in big_point, *sorted(stand_in_points, key=widest)[-3:]:
        for timeline in timelines(segment_of(point, venue="tight", directed=directed), tight_venue):
            assert cut_frames(timeline, stride=6) == []
            if timeline.shots[0].name == "broadcast":
                assert timeline.shots[0].moving == bool(directed)
                usual = [CameraShot("usual", [timeline.field.scenery.main_camera(SIZE)])]
                would_be_cut += bool(cut_frames(replace(timeline, shots=usual), stride=12))
    assert would_be_cut >= 3


def test_the_main_camera_is_left_alone_where_it_cuts_nobody(stand_in_points):
    point = next(point for point in stand_in_points if len(point.shots) == 1)
    (timeline,) = timelines(segment_of(point), NO_ASSETS)
    assert timeline.shots[0].cameras == [broadcast_camera(SIZE)]


def test_a_pan_keeps_the_plate_in_place_and_equally_sharp():
    main = broadcast_camera(SIZE)
    wide, noise = main.resized(1, 60, 40), np.random.default_rng(0).normal(128, 60, (350, 600))
    image = cv2.merge([cv2.convertScaleAbs(cv2.GaussianBlur(noise, (0, 0), 0.7))] * 3)
    canvas = PannedCanvas(Panorama(wide, Plate(image, np.zeros((350, 600), np.uint8))), SIZE)
    detail = []
    for shift in np.linspace(0, 1, 9):
        canvas.look(main.resized(1, shift))
        detail.append(np.diff(canvas.frame()[: 480 * 270].astype(float)).std())
    # A bilinear warp of the plate itself would vary by a third.
    assert np.ptp(detail) < 0.1 * max(detail)
    turned = replace(main, pan=0.04, focal_px=1.1 * main.focal_px)
    canvas.look(turned)
    expected = as_yuv(cv2.warpPerspective(image, wide.onto(turned), SIZE, flags=cv2.INTER_CUBIC))
    assert np.abs(canvas.frame().astype(int) - expected).mean() < 2


@pytest.mark.slow
def test_a_directed_point_has_its_frames_and_any_is_the_same_by_itself(big_point):
    segment = segment_of(big_point, directed=GRASS)
    frames = [frame.copy() for frame in segment.frames(NO_ASSETS)]
    assert len(frames) == segment.frame_count
    server, live, stroke, _ = running_order(big_point)
    timeline = segment.directed_point(NO_ASSETS).timeline(live)
    for frame in 60, big_point.frame_count - 10:
        shown = frames[server.frames + frame - live.first]
        assert (Compositor(timeline).frame(frame) == shown).all()
    slow = np.array(frames[server.frames + live.frames :][10 : stroke.frames], int)
    assert np.abs(np.diff(slow, axis=0)).mean(axis=1).min() > 0.02


@pytest.mark.slow
def test_the_crowd_stirs_in_a_rally_and_claps_after_it(big_point):
    timeline = timelines(segment_of(big_point, directed=GRASS), NO_ASSETS)[1]
    shot = timeline.shots[0]
    held = shot._replace(cameras=[broadcast_camera(SIZE)] * timeline.frame_count)
    empty = Compositor(replace(timeline, shots=[held], actors=(), balls=()))

    def change(frame):
        first, second = (empty.paint(each).image.astype(int) for each in (frame - 5, frame))
        return np.abs(first - second).max(axis=2) > 12

    stirring, clapping = change(50), change(timeline.frame_count - 1)
    assert 0 < 3 * stirring.sum() < clapping.sum()
    assert not clapping[100:, 150:330].any()


@pytest.mark.parametrize("player", ["federer", "nadal"])
def test_slow_motion_passes_through_the_poses_and_keeps_the_bones(big_point, player):
    actor = player_actor(big_point.part(big_point.end_of(player)), NO_ASSETS)
    slow = slowed(actor, 55 + np.arange(91) / 3).body
    assert np.allclose(slow.turn[::3], actor.body.turn[55:86], atol=1e-3)
    assert np.allclose(slow.place[::3], actor.body.place[55:86], atol=1e-3)
    forearm = np.linalg.norm(slow.place[:, rig.HAND + 1] - slow.place[:, rig.FOREARM + 1], axis=1)
    assert np.ptp(forearm) < 0.002
    steps = np.linalg.norm(np.diff(slow.place[:, rig.RACKET], axis=0), axis=1)
    whole = np.linalg.norm(np.diff(actor.body.place[55:86, rig.RACKET], axis=0), axis=1)
    assert steps.min() > 0 and steps.max() < 0.5 * whole.max()


def test_the_server_bounces_the_ball_and_ends_as_the_point_begins(big_point):
    server, live, *_ = timelines(segment_of(big_point, directed=GRASS), NO_ASSETS)
    own = next(each for each in live.actors if each.id == big_point.end_of(big_point.server))
    first = running_order(big_point)[1].first
    parts = [rig.HEAD, rig.RACKET, rig.FOOT]
    assert np.allclose(
        server.actors[0].body.place[-1, parts], own.body.place[first, parts], atol=0.01
    )
    heights = server.balls[0].positions(np.array([0, *BOUNCE_SECONDS]))[:, 2]
    assert heights[0] > 0.7 and heights[1:].max() < 0.12


def test_a_ball_kid_runs_for_a_netted_ball(stand_in_points):
    point = next(
        p for p in stand_in_points if p.shots and p.shots[-1].outcome == "net" and not p.faults
    )
    times = np.arange(point.frame_count) / 25
    kids = ball_kids(point, GRASS, times, broadcast_camera(SIZE))
    paths = np.array([kid.position for kid in kids])
    assert np.ptp(paths[:, times < point.shots[-1].time], axis=1).max() == 0
    assert sorted(np.ptp(paths[..., 0], axis=1) > 1) == [False, False, False, True]
    assert np.linalg.norm(np.diff(paths, axis=1), axis=2).max() < 5 / 25
    assert all(np.ptp(kid.body.turn[:, rig.HEAD], axis=0).max() > 0.05 for kid in kids)


@pytest.mark.slow
def test_the_stadium_of_a_replay_takes_a_plate_s_colours():
    camera = broadcast_camera(SIZE)
    image = draw_stadium(GRASS, SIZE, camera).image[..., ::-1].copy()
    matched = matched_stadium(stadium(Path("nowhere"), "hard"), image, camera)
    for part, place in ("court", (2, -4, 0)), ("surround", (6.5, -6, 0)), ("walls", (2, 18.3, 1)):
        u, v = map(round, camera.pixel(*place))
        seen = image[v - 2 : v + 3, u - 6 : u + 7].mean(axis=(0, 1))
        assert np.abs(bgr(getattr(matched, part)) - seen).max() < 14
