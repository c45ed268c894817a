"""Lifting in ingest, with the real models."""

import math
from dataclasses import fields, replace

import numpy as np
import pytest

from core.base.archive import pack_archive, read_archive
from core.capture.ingest.footage import ingest_footage
from core.capture.ingest.second_views import SecondCamera
from core.errors import InputError
from core.library.library import Library
from core.library.take import Track
from core.output.point_gltf import export_gltf
from core.output.stadium.plate import BROADCAST_CAMERA
from core.players.body import rig
from core.synthesis.casting import prepare_matchup
from core.tennis.court import ENDS
from core.world import skeleton
from tests.broadcast import filmed
from tests.mocap import captured_bones
from tests.shared_data import FOOTAGE


def without_3d(path):
    arrays = read_archive(path)
    names = [each.name for each in fields(Track)]
    kept = [
        name for name in arrays if not name.endswith((*names[names.index("joints") :], "format"))
    ]
    return pack_archive({name: arrays[name] for name in kept})


def test_a_library_from_before_lifting_plays_and_is_lifted_without_the_models(turin_copy, tmp_path):
    for path in (turin_copy / "library" / "takes").iterdir():
        path.write_bytes(without_3d(path))
    library = Library(turin_copy)
    point, _ = next(prepare_matchup(library, "sinner", "fritz").points(1, 0))
    export_gltf(library, point, tmp_path / "a.glb")
    own = {
        hit.take.partition("_")[0] for hit in library.hits("turin") if hit.video == "point_04.mp4"
    }
    (path,) = map(library.take_path, own)
    earlier = path.rename(path.with_stem(f"{path.stem[:16]}b{path.stem[17:]}"))
    library = Library(turin_copy)
    assert ingest_footage(library, [FOOTAGE / "turin" / "point_04.mp4"]).frames_analysed == 0
    (take,) = {hit.take for hit in library.hits("turin") if hit.video == "point_04.mp4"}
    assert library.take(take).tracks["far"].joints.any() and earlier.exists()


def test_a_second_camera_at_the_other_end_is_placed_and_used(data, models, tmp_path):
    library, size = Library(tmp_path / "home"), (1280, 720)
    figures = [
        rig.Bones(*(each[10:] for each in captured_bones(stroke, 1.4, place)))
        for stroke, place in (("forehand", (1.5, -12.3)), ("backhand", (-2, 12.5)))
    ]
    other = replace(BROADCAST_CAMERA, pan=math.pi + 0.2, x=7, y=34)
    for name, camera in ("main", BROADCAST_CAMERA), ("other", other):
        filmed(library, figures, tmp_path / f"{name}.mp4", camera.resized(2 / 3), size)
    (shots := tmp_path / "shots.csv").write_text(
        "video,frame,end,stroke\nmain.mp4,12,near,forehand"
    )

    def error(second):
        names = {"near": "Ann", "far": "Bo"}
        (match,) = ingest_footage(
            library, [tmp_path / "main.mp4"], shots, names=names, second=second
        ).matches
        (take,) = map(library.take, library.takes_of(match.id))
        misses = [take.tracks[e].joints - rig.joints(f) for e, f in zip(ENDS, figures, strict=True)]
        return np.linalg.norm(misses, axis=-1)[..., skeleton.BODY].mean()

    assert error(SecondCamera(tmp_path / "other.mp4")) < min(0.09, error(None))
    for wrong in SecondCamera(tmp_path / "main.mp4"), SecondCamera(tmp_path / "other.mp4", 60):
        with pytest.raises(InputError, match="second"):
            error(wrong)
