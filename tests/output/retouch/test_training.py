import json

import numpy as np
import pytest

from core.base.training.recipe import Recipe
from core.base.training.weights import ModelWeights, read_weights, unpacked_weights
from core.capture.ingest.footage import ingest_footage
from core.errors import InputError
from core.library.library import Library
from core.output.retouch.appearance import CycleGan
from core.output.retouch.canvas import CHANNELS, SIDE
from core.output.retouch.inpainting import PoseToImage
from tests.conftest import TURIN_POINTS, assert_refused
from tests.shared_data import FOOTAGE


def blocks(colour):
    canvases = np.zeros((4, SIDE, SIDE, CHANNELS), np.uint8)
    canvases[:, 25:105, 50:78, :4] = *colour, 255
    return canvases


DATA = {
    CycleGan: {"source": blocks((200, 40, 40)), "target": blocks((40, 180, 40))},
    PoseToImage: {"canvases": blocks((200, 40, 40))},
}


@pytest.mark.parametrize("trainee", DATA)
def test_a_resumed_training_ends_as_an_unbroken_one_does(trainee):
    recipe = Recipe(kind="appearance", name="a", steps=6, seed=3, options={})
    unbroken, first, second = (trainee(recipe, DATA[trainee]) for _ in range(3))
    untrained = unbroken.model().packed()
    unbroken.run(range(6))
    second.restore(unpacked_weights(first.checkpoint(3, first.run(range(3))).packed()))
    second.run(range(3, 6))
    assert second.model().packed() == unbroken.model().packed() != untrained


@pytest.mark.parametrize(
    ("content", "words"),
    [(b"not a model", "damaged"), (ModelWeights({}, {"format": 99}).packed(), "newer")],
    ids=["damaged", "newer"],
)
def test_a_model_file_that_cannot_be_used_is_explained(tmp_path, content, words):
    (path := tmp_path / "a.safetensors").write_bytes(content)
    with pytest.raises(InputError, match=words):
        read_weights(path)


def test_both_networks_train_as_jobs_and_their_sprites_are_played(turin_copy, shotcycle, tmp_path):
    library = Library(turin_copy)
    ingest_footage(library, [FOOTAGE / "turin" / TURIN_POINTS[0]], match="other")
    assert_refused(shotcycle("train", "completion", "sinner"), "2 matches", "--match")
    arguments = "train", "appearance", "sinner", "--from", "other", "--to", "turin", "--steps", 12
    job = json.loads(shotcycle(*arguments, "--json").stdout)
    assert job["state"] == "done" and "--look sinner=turin+other" in job["outcome"]
    assert_refused(shotcycle(*arguments), "--force")
    assert not list((turin_copy / "models" / "training").iterdir())

    originals = library.clips("sinner", "other")
    repainted = {clip.take.id for clip in library.retouched(originals, "turin")}
    assert repainted.isdisjoint(clip.take.id for clip in originals)
    out = tmp_path / "a.jsonl"
    look = "--look", "sinner=turin+other"
    shotcycle("simulate", "sinner", "fritz", *look, "--points", 60, "--out", out)
    assert any(take in out.read_text() for take in repainted)

    arguments = (
        "train",
        "completion",
        "sinner",
        "--match",
        "turin",
        "--steps",
        12,
        "--farm",
        "local",
    )
    assert json.loads(shotcycle(*arguments, "--json").stdout)["state"] == "done"
    assert read_weights(turin_copy / "models" / "completion-sinner-turin.safetensors").tensors
