"""The body's mesh, and the rasteriser that draws it."""

import numpy as np
import pytest
from scipy.spatial.distance import pdist

from core.output.render.bodies import draw_body
from core.output.render.layer import common_window
from core.output.render.shadows import ground_shadow
from core.players.body import rig
from core.players.body.kit_appearance import kit_body
from core.players.body.posing import standing
from core.players.body.racket import racket_mesh
from core.players.body.shape import Shape, body_lofts, body_mesh
from core.players.body.swings import still
from core.world.camera import Camera
from core.world.light import Lamp, Light, daylight
from core.world.timeline import CameraShot
from core.world.zbuffer import TRIANGLE_MASK, rasterise
from tests.broadcast import figure_of

CAMERA = Camera(3000, 300, 300, 0, 0.25, 0, 0, -20, 6)
SHOT = CameraShot("", [CAMERA])
SHAPES = [Shape(), Shape("women", "tied", True, False, True), Shape("men", "long", True)]


@pytest.fixture(scope="module")
def figure(empty_library):
    return figure_of(empty_library, "djokovic")


def moving(figure, metres_a_frame=0.0, axes=(1, 1, 1)):
    bones = standing(np.tile(still("ease"), (3, 1))).transformed(np.diag(axes))
    bones.place[..., 0] += metres_a_frame * np.array([-1, 0, 1])[:, None]
    return kit_body(figure, bones)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("detail", ["coarse", "usual", "fine"])
def test_a_mesh_faces_outward_and_no_two_surfaces_share_texels(shape, detail):
    mesh, used = body_mesh(shape, detail), np.zeros((64, 64), int)
    assert len(mesh.triangles) <= TRIANGLE_MASK
    assert mesh.weights.sum(axis=1) == pytest.approx(1) and mesh.weights.min() >= 0
    assert mesh.vertices[:, 2].min() == 0 and mesh.vertices[:, 2].max() == pytest.approx(
        1.86, abs=0.01
    )
    for part, loft in enumerate(body_lofts(shape, detail)):
        corners = mesh.vertices[mesh.triangles[mesh.parts == part]]
        assert np.linalg.det(corners - corners.mean(axis=(0, 1))).sum() > 0, loft.name
        used[loft.chart.texels(64)] += 1
    assert used.max() == 1


@pytest.mark.parametrize("height", [1.55, 1.85, 2.1])
def test_the_racket_has_one_length_for_everyone(height):
    vertices = racket_mesh("#000000", height).mesh.vertices * height / rig.REFERENCE_HEIGHT
    assert pdist(vertices).max() == pytest.approx(0.686, abs=0.003)


def test_the_z_buffer_has_the_nearest_triangle_and_its_true_area():
    random = np.random.default_rng(0)
    for _ in range(30):
        outline = random.uniform(0, 60, (3, 2))
        (ax, ay), (bx, by) = outline[1:] - outline[0]
        area = (ax * by - ay * bx) / 2
        seen = np.array([(*corner, depth) for depth in (5, 4.99, 5.5) for corner in outline], "f4")
        triangles = np.arange(9, dtype=np.int32).reshape(3, 3)
        buffer = rasterise(seen, triangles, -np.sign(area))
        assert buffer.cover.sum() == pytest.approx(abs(area), abs=5)
        assert set((buffer.samples & TRIANGLE_MASK).flat) == {1, TRIANGLE_MASK}
        assert not rasterise(seen, triangles, np.sign(area)).cover.any()


def test_edges_are_anti_aliased_strings_are_a_haze_and_a_left_hander_is_a_mirror_image(figure):
    above = Light((Lamp((0.0, 0.3), (0.8,) * 3, 0.3),))
    right, left = (
        draw_body(moving(figure, axes=(way, 1, 1)), 1, SHOT, above).layer for way in (1, -1)
    )
    alpha = right.pixels[..., 3]
    assert {64, 128, 191, 255} <= set(alpha.flat)
    face_on = standing(still("ease")[None])
    face_on.turn[:, rig.RACKET], face_on.place[:, rig.RACKET] = np.eye(3), (0.6, 0, 1)
    pixels, u, v = draw_body(kit_body(figure, face_on), 0, SHOT, above).layer
    across, down = np.rint(CAMERA.pixel(*face_on.sweet_spot[0])).astype(int)
    assert 30 < pixels[down - v, across - u, 3] < 80
    assert (right.pixels[..., :3] <= alpha[..., None]).all()
    flipped = left._replace(pixels=left.pixels[:, ::-1], left=2 * 300 - left.right + 1)
    one, other = common_window(right, flipped, 0)[2]
    assert np.abs(one.astype(int) - other).mean() < 0.5


def test_motion_smears_a_body_by_its_speed_and_keeps_its_area(figure):
    sharp, smeared, cut = (
        draw_body(moving(figure, metres), 1, SHOT, daylight(0.3)).layer.pixels[..., 3]
        for metres in (0, 0.2, 3)
    )
    wider = np.ptp(np.flatnonzero(smeared.any(axis=0))) - np.ptp(np.flatnonzero(sharp.any(axis=0)))
    assert wider == pytest.approx(0.2 * SHOT.shutter * CAMERA.pixels_per_metre(0, 0, 1), abs=2)
    assert int(smeared.sum()) == pytest.approx(int(sharp.sum()), rel=0.04)
    assert np.array_equal(cut, sharp)


@pytest.mark.parametrize("falls", [(0.8, 0.2), (-0.9, 0.1)])
def test_a_body_casts_its_shadow_away_from_the_lamp_and_is_darker_on_that_side(figure, falls):
    body = moving(figure)
    light = Light((Lamp(falls, (0.8,) * 3, 0.4),))
    layer, key = draw_body(body, 1, SHOT, light)
    shadow, of_limbs = (ground_shadow(body.joints[1], light, CAMERA, each) for each in (key, None))
    assert int(of_limbs.pixels.sum()) == pytest.approx(int(shadow.pixels.sum()), rel=0.1)

    def at(picture, *point):
        u, v = np.rint(CAMERA.pixel(*point)).astype(int) - (picture.left, picture.top)
        inside = 0 <= v < picture.pixels.shape[0] and 0 <= u < picture.pixels.shape[1]
        return picture.pixels[v, u].mean() if inside else 0

    chest = np.multiply(falls, 1.3)
    assert at(shadow, *chest) == pytest.approx(0.4 * 255, abs=10) and at(shadow, *-chest) < 3
    other = draw_body(body, 1, SHOT, Light((Lamp((-falls[0], falls[1]), (0.8,) * 3, 0.4),))).layer
    side = -np.sign(falls[0]) * 0.11, -0.05, 1.3
    assert at(layer, *side) > at(other, *side) + 10


def test_a_body_at_the_lens_or_behind_it_is_not_drawn(figure):
    for y in (-0.3, 3):
        shot = CameraShot("", [Camera(3000, 300, 300, 0, 0, 0, 0, y, 1)])
        layer, shadow = draw_body(moving(figure), 1, shot, daylight(0.3))
        assert not layer.pixels.size and shadow is None
