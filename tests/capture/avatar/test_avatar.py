"""Avatars are baked from drawn sightings, whose true shape and colours are known, and from the
released workspace, which has none."""

import numpy as np
import pytest

from core.base.progress import Progress
from core.capture.avatar.baking import PoorFootageError, bake
from core.capture.avatar.sightings import PlayerFrame
from core.errors import InputError
from core.library.avatar import read_avatar, write_avatar
from core.library.library import Library
from core.output.render.bodies import draw_body
from core.output.render.layer import common_window
from core.players.body import rig
from core.players.body.avatar_appearance import avatar_body
from core.players.body.kit_appearance import kit_body
from core.players.body.kit_texture import kit_texture
from core.players.body.shape import Shape
from core.synthesis.casting import Setup, prepare_matchup
from core.synthesis.stand_in_motion import animate
from core.tennis.look import bgr
from core.world.camera import Camera
from core.world.light import FLOODLIGHT
from core.world.timeline import CameraShot
from tests.broadcast import figure_of
from tests.released.interface import SMALL, run, run_json, unpack

BEHIND = Camera(2700, 960, 540, 0, 0.29, 0, 0, -34.5, 9.6)
IN_FRONT = Camera(2700, 960, 540, np.pi, 0.29, 0, 0, 10, 7)


@pytest.fixture(scope="module", params=["near", "far"])
def player(request, stand_in_points):
    """A right-hander and a left-hander, each at the near end."""
    points = [point for point in stand_in_points if len(point.shots) > 3 and not point.faults]
    name = getattr(points[0], request.param)
    point = next(point for point in points if point.near == name)
    kit = {"shirt": "#c83a2c", "shorts": "#2540a0", "headwear": "cap", "trim": "#f0f0f0"}
    figure = point.looks["near"].stand_in
    kit = figure.kit.model_copy(update=kit | {"sleeves": True, "hairstyle": "short"})
    figure = figure.model_copy(update={"kit": kit, "build": 1.1})
    return figure, animate(point.part("near"), figure)[1]


def picture(body, frame, camera):
    return draw_body(body, frame, CameraShot("", [camera], shutter=0), FLOODLIGHT).layer


def sightings(figure, bones, frames, camera=BEHIND):
    """Joints are 3 cm off, as lifted ones are."""
    body, random, found = kit_body(figure, bones, racket=False), np.random.default_rng(0), []
    for frame in frames:
        pixels, left, top = picture(body, frame, camera)
        own, joints = camera.resized(1, -left, -top), body.joints[frame]
        seen = own.project(joints + random.normal(0, 0.02, joints.shape))
        keypoints = np.column_stack([seen, np.ones(len(seen))])
        lifted = joints + random.normal(0, 0.03, joints.shape)
        found.append(PlayerFrame(pixels, own, lifted, keypoints, "near"))
    return found


def test_a_player_seen_only_from_behind_is_right_from_both_sides(player, empty_library, tmp_path):
    figure, bones = player
    usual = figure_of(empty_library, "tour-men").model_copy(update={"hand": figure.hand})
    frames = range(0, len(bones.turn), 6)
    write_avatar(path := tmp_path / "a.npz", bake(sightings(figure, bones, frames), usual))
    avatar = read_avatar(path)
    assert avatar.figure.height == pytest.approx(figure.height, abs=0.04)
    assert avatar.girths[:4] == pytest.approx([1.1] * 4, abs=0.08)
    assert avatar.figure.kit.headwear == "cap"
    shirt = kit_texture(figure.kit, Shape(), 64)[8:22, :38, :3].mean(axis=(0, 1))
    assert bgr(avatar.figure.kit.shirt) == pytest.approx(shirt, abs=15)
    true, baked, unseen = (
        kit_body(figure, bones),
        avatar_body(avatar, bones),
        kit_body(usual, bones),
    )
    for camera in (BEHIND, IN_FRONT):
        errors = []
        for body in (baked, unseen):
            pairs = [
                common_window(picture(true, frame, camera), picture(body, frame, camera), 0)[2]
                for frame in range(3, len(bones.turn), 30)
            ]
            errors.append(
                np.mean([np.abs(a.astype(int) - b)[a[..., 3] > 0].mean() for a, b in pairs])
            )
        assert errors[0] < 0.4 * errors[1]


def test_its_colours_change_smoothly_from_frame_to_frame(player):
    figure, bones = player
    avatar = bake(sightings(figure, bones, range(0, len(bones.turn), 9)), figure)
    turns = np.linspace(0, 1, 200)
    turned = rig.Bones(rig.about(2, turns)[:, None] @ bones.turn[40], bones.place[[40] * 200])
    appearance = avatar_body(avatar, turned).appearance
    textures = np.array([appearance.meshes(k, BEHIND, 110)[0].texture for k in range(200)], int)
    steps = np.abs(np.diff(textures, axis=0)).mean(axis=(1, 2, 3))
    assert steps.max() < 0.25 * np.abs(textures[0] - textures[-1]).mean()


def test_poor_footage_is_refused_with_the_reason(player):
    figure, bones = player
    good = sightings(figure, bones, range(0, 60, 10))
    noise = [each._replace(pixels=np.full((500, 400, 4), 255, np.uint8)) for each in good]
    tiny = sightings(figure, bones, range(0, 60, 10), BEHIND.resized(0.08))
    for seen, words in ((good[:2], "only 2 frames"), (tiny, "pixels tall"), (noise, "outline")):
        with pytest.raises(PoorFootageError, match=words):
            bake(seen, figure)


@pytest.mark.slow
def test_a_released_library_gains_avatars_when_they_are_first_needed(tmp_path):
    folder = unpack(tmp_path)
    avatars = folder / "workspace" / "library" / "avatars"
    report = run_json(folder, "simulate nora fay --points 14 --look nora=avatar --out a.jsonl")
    assert report["avatar_share"]["nora-near"] == 1 > report["avatar_share"]["fay-far"]
    first, second = sorted(avatars.iterdir())
    stored = first.read_bytes()
    first.write_bytes(stored[:1000])
    second.unlink()
    run(folder, f"render a.jsonl --point 14 --size 720p {SMALL} --out a.mp4")
    assert first.read_bytes() == stored and second.exists()
    run(folder, "export gltf points/footage.jsonl --point 1 --out a.glb")
    assert len(list(avatars.iterdir())) == 2


def test_a_stand_in_replaces_poor_footage_only_with_a_warning(tmp_path, monkeypatch):
    library, progress, warnings = Library(unpack(tmp_path) / "workspace"), Progress(), []
    progress.warn = warnings.append
    monkeypatch.setattr("core.capture.avatar.baking._SMALLEST_PX", 500)
    matchup = prepare_matchup(library, "nora", "federer", Setup(), progress)
    assert matchup.players[0].look.stand_in
    (warning,) = (each for each in warnings if "no profile" not in each)
    assert "pixels tall" in warning and "stand-in" in warning
    with pytest.raises(InputError, match="too poor for an avatar"):
        prepare_matchup(library, "nora", "federer", Setup(looks=("avatar",)))
    with pytest.raises(InputError, match="no footage of them"):
        prepare_matchup(library, "nora", "federer", Setup(looks=("federer=avatar",)))
