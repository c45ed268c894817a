"""What is done to a sprite as it is drawn: its racket, its joins and its light."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from core.library.footage_light import Illumination, footage_light
from core.library.venue import CastShadows
from core.output.render.actors import draw_actor
from core.output.render.joins import transition
from core.output.render.layer import DrawnActor, Layer
from core.output.render.racket import racket_layer
from core.output.render.relighting import light_change, relit
from core.output.render.skin import with_true_skin
from core.world import skeleton
from core.world.actor import Actor, HeldRacket, Sprite
from core.world.field import Field
from core.world.timeline import CameraShot
from tests.drawn import CAMERA

METRE = 100


def extent(layer):
    rows, columns = np.nonzero(layer.pixels[..., 3] > 20)
    return columns + layer.left + 1j * (rows + layer.top)


def racket(turns=(0, 0, 0)):
    heads = 200 + 200j + 47 * np.exp(1j * np.array(turns))
    ends = np.array([[(200, 200), (head.real, head.imag)] for head in heads])
    return HeldRacket(ends, (20, 20, 200), 1.0)


@pytest.mark.parametrize("aim", [None, 200 + 150j, 330 + 200j, 100 + 300j])
def test_a_racket_keeps_its_length_however_far_the_ball_is(aim):
    points = extent(racket_layer(racket(), METRE, 0.5, 0.3, aim))
    assert np.abs(points[:, None] - points).max() == pytest.approx(68.6, abs=4)
    assert np.abs(points - (aim or 247 + 200j)).min() < 1


def test_a_swung_racket_is_smeared_and_no_darker():
    still, swung = (
        racket_layer(racket(turns), METRE, 0.5, 0.3, None).pixels[..., 3].astype(int)
        for turns in ((0, 0, 0), (-0.9, 0, 0.9))
    )
    assert (swung > 5).sum() > 1.4 * (still > 5).sum()
    assert swung.sum() == pytest.approx(still.sum(), rel=0.15)


def figure(arm_row, confidence):
    """A trunk, with a forearm that sticks out at some height."""
    pixels, pose = np.zeros((120, 120, 4), np.uint8), np.full((skeleton.JOINTS, 3), confidence)
    pixels[10:110, 20:50] = pixels[arm_row - 4 : arm_row + 4, 50:100] = (60, 90, 200, 255)
    pose[:, :2] = 35, 90
    pose[[skeleton.HEAD, skeleton.NECK, *skeleton.SHOULDERS], :2] = 35, 20
    pose[[skeleton.ELBOWS[1], skeleton.WRISTS[1]], :2] = (62, arm_row), (95, arm_row)
    return DrawnActor(Layer(pixels, 0, 0), pose, np.zeros(2), np.zeros((skeleton.JOINTS, 3)))


@pytest.mark.parametrize(("apart", "confidence"), [(24, 1.0), (4, 0.0)], ids=["warped", "unsure"])
def test_a_join_has_one_solid_limb_between_the_two(apart, confidence):
    layer = transition(figure(40, confidence), figure(40 + apart, confidence), 0.5, METRE).layer
    alpha = layer.pixels[:, 85 - layer.left, 3] / 255
    rows = np.flatnonzero(alpha > 0.1) + layer.top
    assert np.ptp(rows) < 11 and rows.mean() == pytest.approx(39.5 + apart / 2, abs=1.5)
    assert (alpha > 0.95).sum() >= 6


def test_skin_loses_a_court_s_blue_and_a_shirt_of_that_colour_keeps_it():
    blue, natural, pose = (112, 95, 102), (95, 120, 170), np.ones((skeleton.JOINTS, 3))
    pose[:, :2] = 100, 20
    for joints, row in (skeleton.HIPS, 100), (skeleton.KNEES, 145), (skeleton.ANKLES, 190):
        pose[joints, 1] = row
    layer = Layer(np.full((200, 200, 4), (*blue, 255), np.uint8), 0, 0)
    shirt, shin = with_true_skin(layer, pose, blue, METRE).pixels[[70, 160], 100].astype(int)
    assert tuple(shirt[:3]) == blue and shin[2] > shin[1] + 20 > shin[0] + 20
    assert with_true_skin(layer, pose, natural, METRE) is layer


def test_a_player_at_their_own_venue_keeps_their_pixels_though_its_ends_are_lit_unlike():
    seen = Illumination((0.8,) * 3, (0.5, 0.22, 0.1))
    lamps = np.array([[(0.1, 0.9, 0.4, 0.3)], [(0.1, -0.9, 0.4, 0.3)]])
    field = Field(None, footage_light(seen, CastShadows(lamps, np.array([0.1, 0.3]))))
    pixels = np.full((60, 30, 4), (112, 95, 102, 255), np.uint8)
    sprite = Sprite(pixels, (0, 0), np.full((26, 3), 15.0), (15, 60), 35, np.zeros((26, 3)), None)
    track = SimpleNamespace(sprite=lambda _: sprite, outgoing=lambda _: None)
    plain = Actor("far", "A", np.array([[0, 12.0]]), sprites=track)
    filmed = replace(plain, filmed_in=footage_light(seen), filmed_skin=(112, 95, 102))
    shown = [draw_actor(each, 0, CameraShot("", [CAMERA]), field) for each in (plain, filmed)]
    assert np.array_equal(shown[0].layer.pixels, shown[1].layer.pixels)


def test_a_player_is_relit_only_at_another_venue_and_takes_its_ground_s_colour():
    blue, clay = (
        footage_light(Illumination((0.8,) * 3, ground))
        for ground in ((0.5, 0.22, 0.1), (0.06, 0.14, 0.42))
    )
    assert light_change(blue, blue, shaded=False) is None
    layer = figure(40, 1.0).layer
    moved = relit(layer, light_change(blue, clay, shaded=False), METRE).pixels.astype(int)
    inside, edge = (moved - layer.pixels)[60, [35, 20]]
    assert edge[2] > inside[2] > 0 > inside[0] > edge[0]
    assert (moved[..., 3] == layer.pixels[..., 3]).all()
