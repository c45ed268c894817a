"""glTF files are read back and posed as a viewer would, and replays are drawn."""

import json
from dataclasses import replace

import numpy as np
import pytest
from pygltflib import GLTF2
from scipy.spatial.distance import pdist
from scipy.spatial.transform import Rotation

from core.base.video.quality import quality
from core.errors import InputError
from core.library.assets import AssetCache
from core.library.library import Library
from core.output.export.gltf import TO_GLTF
from core.output.graphics.captions import PointCaptions
from core.output.point_gltf import export_gltf
from core.output.programme import VideoOptions, footage_files, plan_programme
from core.output.render.compositor import Compositor
from core.players.body import rig
from core.synthesis.actors import player_actor
from core.synthesis.casting import prepare_matchup
from core.tennis.court import ENDS
from core.tennis.point_files import write_point

RELEASED_BONES = ["pelvis", "chest", "head", "racket"] + [
    f"{limb}.{side}" for limb in ("upper_arm", "forearm", "thigh", "shin", "foot") for side in "LR"
]


class Viewer:
    def __init__(self, path):
        self.file = GLTF2.load(path)
        self.parents = {c: k for k, node in enumerate(self.file.nodes) for c in node.children}

    def values(self, index):
        accessor = self.file.accessors[index]
        view = self.file.bufferViews[accessor.bufferView]
        kind = {5126: np.float32, 5123: np.uint16, 5121: np.uint8}[accessor.componentType]
        data = self.file.binary_blob()[view.byteOffset :][: view.byteLength]
        return np.frombuffer(data, kind).reshape(accessor.count, -1)

    def matrix(self, node, time):
        own, (animation,) = np.eye(4), self.file.animations
        for channel in (each for each in animation.channels if each.target.node == node):
            keys = animation.samplers[channel.sampler]
            row = self.values(keys.output)[np.abs(self.values(keys.input) - time).argmin()]
            if channel.target.path == "rotation":
                own[:3, :3] = Rotation.from_quat(row).as_matrix()
            elif channel.target.path == "translation":
                own[:3, 3] = row
        return self.matrix(self.parents[node], time) @ own if node in self.parents else own

    def named(self, name):
        return next((k, node) for k, node in enumerate(self.file.nodes) if node.name == name)

    def skinned(self, name, time):
        """The player's vertices in court space, and the volume inside them."""
        node = self.named(name)[1]
        skin, parts = self.file.skins[node.skin], self.file.meshes[node.mesh].primitives
        binds = self.values(skin.inverseBindMatrices).reshape(-1, 4, 4).transpose(0, 2, 1)
        bones, own = [self.matrix(j, time) for j in skin.joints] @ binds, parts[0].attributes
        weights, joints = self.values(own.WEIGHTS_0), self.values(own.JOINTS_0)
        blend = (weights[..., None, None] * bones[joints]).sum(axis=1)
        places = np.einsum("vij,vj->vi", blend[:, :3, :3], self.values(own.POSITION))
        places = (places + blend[:, :3, 3]) @ TO_GLTF
        corners = places[self.values(parts[0].indices).reshape(-1, 3)]
        return places, np.linalg.det(corners - places.mean(0)).sum() / 6


def assert_rackets_meet_the_ball(point, path):
    viewer = Viewer(path)
    assert {"court", "net", "lines"} <= {node.name for node in viewer.file.nodes}
    assert {f"far {bone}" for bone in RELEASED_BONES} <= {node.name for node in viewer.file.nodes}
    for shot in point.shots:
        places, volume = viewer.skinned(name := point.name_of(shot.player), shot.time)
        racket = viewer.skinned(f"{name} equipment 1", shot.time)[0]
        assert pdist(racket).max() == pytest.approx(0.686, abs=0.01)
        strings = racket[-1]
        ball = viewer.matrix(viewer.named("ball")[0], shot.time)[:3, 3] @ TO_GLTF
        assert ball == pytest.approx(shot.contact, abs=0.01)
        assert np.linalg.norm(strings - ball) < 0.1
        assert volume > 0.04 and -0.2 < places[:, 2].min() < 0.7


@pytest.fixture(scope="module")
def point(stand_in_points):
    return next(point for point in stand_in_points if len(point.shots) == 3 and not point.faults)


def test_a_right_hander_and_a_left_hander_are_exported(point, shotcycle, empty_library, tmp_path):
    write_point(source := tmp_path / "a.json", point)
    result = shotcycle("export", "gltf", source, "--out", out := tmp_path / "a.glb", "--json")
    assert json.loads(result.stdout)["bytes"] == out.stat().st_size
    assert_rackets_meet_the_ball(point, out)
    for path, words in (out, "--force"), (tmp_path / "a.gltf", r"\.glb"):
        with pytest.raises(InputError, match=words):
            export_gltf(empty_library, point, path)


def test_players_from_footage_become_avatars_that_move_smoothly(turin_home, tmp_path):
    library = Library(turin_home)
    played = prepare_matchup(library, "sinner", "fritz").points(30, 1)
    point = next(point for point, _ in played if len(point.shots) >= 3 and not point.faults)
    export_gltf(library, point, tmp_path / "a.glb")
    assert_rackets_meet_the_ball(point, tmp_path / "a.glb")
    for end in ENDS:
        assets = AssetCache(footage_files(library, [point.part(end)], in_3d=True))
        body = player_actor(point.part(end), assets, in_3d=True).body
        assert np.abs(np.diff(body.place[:, rig.PELVIS], axis=0)).max() < 0.35
        avatar = assets.avatar(point.looks[end].avatar)
        assert (body.appearance.usual_meshes()[0].texture[..., :3] == avatar.texture).all()


@pytest.mark.parametrize("camera", ["side", "overhead", "player"])
def test_each_camera_keeps_both_players_in_the_picture(point, empty_library, camera):
    options = VideoOptions(quality=quality(empty_library.home), camera=camera, follow="NADAL")
    segment = plan_programme(empty_library, [point], options).items[0].segment
    small = segment.model_copy(update={"size": (480, 270)})
    timeline = small.timeline(point, AssetCache({}), PointCaptions(point, small.size))
    replay = Compositor(replace(timeline, overlays=()))
    assert segment.view.follows == point.end_of("nadal")
    for frame in range(point.frame_count):
        for actor in timeline.actors:
            pixels = (
                timeline.shots[0]
                .camera(frame)
                .project(actor.body.place[frame, [rig.HEAD, rig.PELVIS]])
            )
            assert ((pixels > 0) & (pixels < (480, 270))).all()
    first, later = (replay.frame(frame).copy() for frame in (10, 110))
    assert 0 < (first != later).mean() < (1 if camera == "player" else 0.02)
    with pytest.raises(InputError, match="does not play"):
        plan_programme(empty_library, [point], options.model_copy(update={"follow": "Sinner"}))
