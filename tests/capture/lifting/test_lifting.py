"""Lifting, on a stand-in's own joints as noisy cameras would report them."""

import math
from dataclasses import replace

import numpy as np
import pytest

from core.capture.lifting import anatomy, lift
from core.capture.lifting.anatomy import BONES, FITTED, knee_bend
from core.capture.lifting.lift import SecondView, joints_of, lifted_track
from core.capture.lifting.rays import with_true_sides
from core.capture.vision.court_path import court_path
from core.capture.vision.second_view import camera_at_corners
from core.errors import InputError
from core.library.take import Take, Track
from core.output.stadium.plate import BROADCAST_CAMERA
from core.players.body import rig
from core.synthesis.stand_in_motion import animate
from core.tennis import court
from core.world import skeleton
from core.world.camera import Camera

SIDE = Camera(1750, 959.5, 539.5, math.radians(-82), math.radians(17), 0, 30, -4, 10)


def seen(joints, camera, seed=0):
    pixels = camera.project(joints) + np.random.default_rng(seed).normal(0, 1, (len(joints), 26, 2))
    return np.dstack([pixels, np.ones(pixels.shape[:2])])


@pytest.fixture(scope="module")
def serve(stand_in_points):
    """The true joints, their take, and the frame of the contact."""
    point = next(
        p
        for p in stand_in_points
        if p.near == p.server == "federer" and len(p.shots) > 3 and not p.faults
    )
    true = rig.joints(animate(point.part("near"), point.looks["near"].stand_in)[1])[:170]
    count, camera = len(true), BROADCAST_CAMERA
    pose, eye = seen(true, camera), np.linalg.inv([[2680, 0, 959.5], [0, 2680, 539.5], [0, 0, 1]])
    landmarks = (true - true[:, [skeleton.PELVIS]]) @ (eye @ camera.matrix[:, :3]).T
    landmarks[..., 2] += np.random.default_rng(1).normal(0, 0.06, (count, 26))
    path = court_path(pose, [camera] * count, np.ones(count, bool), 0.04)
    track = Track(path, pose, np.zeros((count, 4), int), np.ones(count, bool), landmarks=landmarks)
    take = Take("a", np.arange(count) / 25, np.tile(camera.vector(), (count, 1)), {"near": track})
    return true, take, round(point.shots[0].time * 25)


def error(joints, true, chosen=skeleton.BODY):
    return np.linalg.norm(joints - true, axis=-1)[:, chosen].mean()


def test_one_view_gives_a_rigid_skeleton_and_a_serve_that_goes_forward(serve):
    true, take, contact = serve
    track = lifted_track(take, "near")
    assert error(track.joints, true, [skeleton.PELVIS]) < 0.15
    assert error(track.joints, true) < 0.18
    assert np.ptp(np.linalg.norm(BONES @ track.joints[:, FITTED], axis=-1), axis=0).max() < 1e-4
    assert anatomy.height_of(track.joints) == pytest.approx(anatomy.height_of(true), rel=0.06)
    assert track.planted[contact - 30].all() and not track.planted[contact].any()
    assert np.diff(track.position[contact - 6 : contact + 4, 1]).min() > 0


def test_a_second_view_is_truer_and_a_misread_knee_stays_human(serve):
    true, take, _ = serve
    views = [SIDE] * len(true)
    both = lifted_track(take, "near", SecondView(seen(true, SIDE), views)).joints
    assert error(both, true) < min(0.04, error(lifted_track(take, "near").joints, true) / 2)
    backward = true.copy()
    forward, bend = knee_bend(true[:, FITTED])
    backward[:, skeleton.KNEES] -= (bend[..., None] + 0.12) * forward
    misled = lifted_track(take, "near", SecondView(seen(backward, SIDE), views)).joints
    assert knee_bend(backward[:, FITTED])[1].max() < -0.1
    assert np.percentile(knee_bend(misled[:, FITTED])[1], 5) > -0.04


def test_swapped_sides_are_put_back(serve):
    pose = serve[1].tracks["near"].pose
    swapped = pose.copy()
    for frames, limbs in (slice(80, 86), skeleton.ARMS), (slice(100, None), skeleton.LEGS):
        swapped[frames, limbs] = pose[frames, limbs[:, ::-1]]
    wrong = np.flatnonzero((with_true_sides(swapped, 1) != pose).any(axis=(1, 2)))
    assert len(wrong) == 0, wrong


def test_long_takes_gaps_and_takes_without_a_player_are_lifted(serve, monkeypatch):
    true, take, _ = serve
    whole, track = joints_of(take, "near"), take.tracks["near"]
    monkeypatch.setattr(lift, "_AT_ONCE", 60)
    assert error(joints_of(take, "near"), whole) < 0.03
    for lost, furthest in (slice(20, 26), 0.2), (slice(2, None), np.inf):
        pose = track.pose.copy()
        pose[lost] = 0
        joints = joints_of(replace(take, tracks={"near": replace(track, pose=pose)}), "near")
        assert np.isfinite(joints).all() and error(joints, true) < furthest


@pytest.mark.parametrize("pan", [-82, 5, 100, 170])
def test_four_corners_place_a_camera_anywhere_around_the_court(pan):
    angle = math.radians(pan)
    true = replace(SIDE, pan=angle, x=-30 * math.sin(angle), y=-30 * math.cos(angle))
    corners = true.project(court.KEYPOINTS[:4])
    found = camera_at_corners(corners, (1920, 1080))
    assert (found.x, found.y, found.z) == pytest.approx((true.x, true.y, true.z), abs=0.05)
    with pytest.raises(InputError, match="order"):
        camera_at_corners(corners[[0, 1, 3, 2]], (1920, 1080))
