"""What is measured of a venue in footage: its lamps, its sharpness, its logo and its surround."""

from dataclasses import replace

import cv2
import numpy as np
import pytest

from core.base.video.quality import quality
from core.capture.vision.lamps import fit_shadows
from core.capture.vision.logos import find_logos
from core.capture.vision.plate import TakeView, clean_plate
from core.library.assets import AssetCache
from core.library.footage_light import illumination
from core.library.softness import HIDDEN_BLUR, softness_of
from core.library.take import SHADE_CELL, SHADE_CELLS, SILHOUETTE_CELLS, Backdrop, Shade
from core.library.venue import Venue, read_venue, write_venue
from core.output.graphics.captions import Captions
from core.output.render.canvas import as_yuv, planes
from core.output.segment import Segment
from core.output.stadium.footage import FootageScenery
from tests.drawn import CAMERA, SURROUND, empty_court

SIZE = (1280, 720)


def shade_of(lamps):
    """A post, 0.4 m wide and 1.8 m tall, under each lamp's shadow per metre and darkness."""
    y, x = SHADE_CELL * (np.indices((SHADE_CELLS,) * 2) - (SHADE_CELLS - 1) / 2)
    lit = np.ones_like(x)
    for dx, dy, darkness in lamps:
        length = np.hypot(dx, dy)
        height, across = (x * dx + y * dy) / length**2, (x * dy - y * dx) / length
        cover = 1.0 * ((np.abs(height - 0.9) < 0.9) & (np.abs(across) < 0.2))
        lit *= 1 - darkness * cv2.GaussianBlur(cover, (0, 0), 0.12 / SHADE_CELL)
    lit += np.random.default_rng(0).normal(0, 0.01, lit.shape)
    sideways = SHADE_CELL * (np.arange(SILHOUETTE_CELLS) - (SILHOUETTE_CELLS - 1) / 2)
    post = (np.abs(sideways) < 0.2) & (SHADE_CELL * np.arange(SILHOUETTE_CELLS) < 1.8)[:, None]
    darkness = np.tile((1 - lit)[..., None], (2, 1, 1, 3))
    return Shade(darkness, np.full(darkness.shape[:3], 30.0), np.array([post, post], float))


@pytest.mark.parametrize(
    "lamps", [[(-0.6, 0.5, 0.5)], [(0.9, 0.3, 0.25), (-0.8, -0.4, 0.15)]], ids=["sun", "two lamps"]
)
def test_the_lamps_are_found_from_the_shadows(lamps):
    found = fit_shadows([shade_of(lamps)], Venue(empty_court(), CAMERA)).lamps
    assert found.shape == (2, len(lamps), 4)
    assert found[0, :, :2] == pytest.approx(np.array(lamps)[:, :2], abs=0.15)
    assert found[0, :, 2] == pytest.approx(np.array(lamps)[:, 2], abs=0.06)


def test_the_light_s_colour_is_read_off_the_lines():
    neutral, warm = (
        np.array(illumination((empty_court() * tint).astype(np.uint8), CAMERA).white)
        for tint in ((1, 1, 1), (0.75, 0.9, 1))
    )
    assert warm[2] / warm[0] > 1.25 * neutral[2] / neutral[0]


@pytest.mark.parametrize("blur", [0.8, 1.6])
def test_the_picture_s_blur_is_measured(blur):
    found = softness_of(cv2.GaussianBlur(empty_court(), (0, 0), blur), CAMERA)
    assert found == pytest.approx(np.hypot(blur, HIDDEN_BLUR), abs=0.25)


@pytest.fixture(scope="module")
def signed():
    image = empty_court()
    cv2.putText(image, "CHANNEL9", (1040, 75), 0, 1.1, (255, 255, 255), 4)
    backdrop = Backdrop(image, np.full(image.shape[:2], 255, np.uint8), CAMERA)
    return image, clean_plate([TakeView(backdrop, SIZE, np.zeros((0, 4), int))])


def test_a_logo_is_left_alone(signed):
    image, venue = signed
    assert not find_logos([empty_court()])
    ((left, top, right, bottom),) = venue.burnt_in.marks
    assert left < 1045 and right > 1200 and top < 55 and bottom > 75
    assert np.abs(venue.plate.astype(int) - image)[top:bottom, left:right].max() <= 2


def test_the_badge_is_below_the_logo_in_every_frame_of_a_point(signed, stand_in_points, tmp_path):
    image, venue = signed
    write_venue(tmp_path / "venue.npz", venue)
    ((left, top, right, bottom),) = venue.burnt_in.marks
    point = min(stand_in_points, key=lambda each: each.frame_count)
    segment = Segment(size=SIZE, quality=quality(tmp_path), venue="v", files={}, point=point)
    frames = segment.frames(AssetCache({"v": tmp_path / "venue.npz"}))
    lumas = np.array([planes(frame, SIZE)[0][:200].copy() for frame in frames], int)
    badge = Captions(SIZE, marks=venue.burnt_in.marks).mark()
    assert Captions(SIZE).mark().top < bottom <= badge.top
    height, width = badge.image.shape[:2]
    shown = lumas[:, badge.top : badge.top + height, badge.left : badge.left + width]
    assert (shown == planes(as_yuv(badge.image), (width, height))[0]).all()
    plain = planes(as_yuv(image), SIZE)[0]
    assert np.abs(lumas[10] - plain[:200])[top:bottom, left:right].max() <= 3


def test_a_turned_camera_sees_more_court_and_the_logo_stays_still(signed, tmp_path):
    image, venue = signed
    write_venue(tmp_path / "venue.npz", venue)
    assert read_venue(tmp_path / "venue.npz").burnt_in.marks == venue.burnt_in.marks
    turned = replace(CAMERA, pan=CAMERA.pan + 0.09)
    seen = FootageScenery(tmp_path / "venue.npz", SIZE).plate(turned, SIZE, moving=False).image
    wrong = cv2.absdiff(cv2.blur(seen, (9, 9)), cv2.blur(empty_court(turned), (9, 9))).max(axis=2)
    assert (wrong[100:] > 25).mean() < 0.002
    letters = (image[:100] == 255).all(axis=2)
    assert seen[:100][letters].min() > 240
    assert np.abs(seen[:100, 700:1030].astype(int) - SURROUND).max() < 25
