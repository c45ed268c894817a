"""Drawn stadiums: their files, their pictures, and what the rest of the product needs of them."""

import re
from pathlib import Path

import cv2
import numpy as np
import pytest

from core.capture.vision.calibration import calibrate
from core.errors import InputError
from core.library.stadium_files import Stadium, stadium
from core.output.stadium.fields import tennis_field
from core.output.stadium.furniture import furniture
from core.output.stadium.layout import NEAR, RIGHT
from core.output.stadium.lights import stadium_light
from core.output.stadium.outlines import add_cover
from core.output.stadium.plate import BROADCAST_CAMERA, broadcast_camera, draw_stadium
from core.output.stadium.stands import stands_layer
from core.output.stadium.surfaces import surface
from core.tennis import court
from core.world.camera import Camera

SMALL = (480, 270)
PAGE = (Path(__file__).parents[3] / "docs" / "stadiums.md").read_text()


def shipped(name, **changes):
    return stadium(Path("no workspace"), name).model_copy(update=changes)


def own(home, text):
    (home / "venues").mkdir()
    (home / "venues" / "own.toml").write_text(text)
    return stadium(home, "own")


def plate(venue, size=SMALL):
    return draw_stadium(venue, size, broadcast_camera(size))


def level(picture, camera, point):
    u, v = np.rint(camera.pixel(*point)).astype(int)
    return picture[v, u].astype(float)


def test_the_page_explains_every_key_and_its_example_is_drawn(tmp_path):
    assert all(f"`{key}`" in PAGE for key in Stadium.model_fields)
    venue = own(tmp_path, re.search(r"```toml\n(.*?)```", PAGE, re.S)[1])
    assert venue.surround == shipped("hard").surround
    seen = level(plate(venue).image, broadcast_camera(SMALL), (2, -9))
    assert np.abs(seen - (0x94, 0x5A, 0x6B)).max() < 14


def test_a_stadium_as_a_released_job_holds_it_is_drawn():
    colours = ("court", "surround", "lines", "walls", "lettering", "seats", "officials")
    stored = dict.fromkeys(colours, "#33619c") | {"title": "A", "shadows": 0.3, "all_white": False}
    assert plate(Stadium(surface="hard", **stored)).image.std() > 10


@pytest.mark.parametrize(
    "text",
    [
        'title = ""\nboards = []\nbanners = ""\nattendance = 0\nwear = 0\nshadows = 0',
        f'title = "{"W" * 30}"\nboards = [" ", ".", "Кубок", "i", "-"]\nattendance = 1\nwear = 1',
    ],
)
def test_extreme_files_are_drawn(tmp_path, text):
    assert plate(own(tmp_path, text), (160, 120)).image.shape == (120, 160, 3)


@pytest.mark.parametrize("text", ['lighting = "candles"', "wear = 2", 'banners = "red"'])
def test_a_wrong_value_is_refused_by_name(tmp_path, text):
    with pytest.raises(InputError, match=text.split()[0]):
        own(tmp_path, text)


@pytest.mark.parametrize("name", court.SURFACES)
def test_the_court_finder_finds_the_drawn_court(name):
    size = (1280, 720)
    found = calibrate(plate(shipped(name), size).image)
    true = broadcast_camera(size).project(court.KEYPOINTS)
    assert np.abs(found.camera.project(court.KEYPOINTS) - true).max() < 1.5


def test_the_main_camera_sees_the_whole_depth_of_the_run_back_and_the_width_at_the_baseline():
    limits = [
        (0, -court.RUN_BACK, 0),
        (0, court.RUN_BACK, 3.2),
        (court.RUN_SIDE, -court.BASELINE, 0),
    ]
    pixels = BROADCAST_CAMERA.project(np.array(limits))
    assert (pixels > 0).all() and (pixels < (1920, 1080)).all()


def test_nothing_stands_where_players_run_but_beside_the_net():
    for thing in furniture(shipped("hard")):
        x, y, _ = np.abs(thing.model.points).T
        by_the_posts = (y < 1.6) & (x > court.NET_POST - 0.1)
        assert (by_the_posts | (x > court.RUN_SIDE) | (y > court.RUN_BACK - 0.15)).all(), thing.name


def test_a_stand_is_left_out_only_where_it_would_hide_a_player():
    assert not NEAR.is_shown(BROADCAST_CAMERA) and RIGHT.is_shown(BROADCAST_CAMERA)
    high, low = (Camera(1260, 960, 540, -1.5, 0.4, 0, 20, 0, z) for z in (11, 3))
    assert RIGHT.is_shown(high) and not RIGHT.is_shown(low)


def test_the_crowd_follows_the_attendance():
    def skin(attendance):
        layer = stands_layer(shipped("hard", attendance=attendance), broadcast_camera(SMALL), SMALL)
        return (layer.pixels[..., 2].astype(int) - layer.pixels[..., 0] > 25).sum()

    assert skin(0) == 0 and skin(1) > 2 * skin(0.3) > 0


def test_grass_wears_at_the_baselines_and_not_in_the_tramlines():
    fresh, worn = (surface(shipped("grass", wear=wear), 10).colours[..., 2] for wear in (0, 0.5))
    baseline, tramline = (worn - fresh)[50:60, 85:125], (worn - fresh)[100:160, 54:60]
    assert baseline.mean() > 30 and tramline.mean() < 5


def test_the_ground_colours_the_light_from_below():
    blue, _, red = stadium_light(shipped("clay")).ground
    assert red > 2 * blue
    assert [len(stadium_light(shipped(name)).lamps) for name in court.SURFACES] == [1, 2, 1]


def test_the_band_and_the_banners_hide_a_player_and_the_mesh_dims_them():
    size = (1280, 720)
    cover, camera = plate(shipped("hard"), size).occlusion, broadcast_camera(size)
    places = (2, 0, court.net_height(2) - 0.03), (5.7, 0, 0.6), (3, 0, 0.5), (3, 0, 1.4)
    band, banner, mesh, above = (level(cover, camera, place) for place in places)
    assert band > 190 and banner == 255 and 50 < mesh < 130 and above == 0


@pytest.mark.parametrize(("focal", "pan", "y"), [(330, 0.05, -15), (120, np.pi - 0.1, 16)])
def test_the_moving_camera_shows_what_a_still_one_does(focal, pan, y):
    scenery = tennis_field(shipped("clay"), SMALL).scenery
    camera = Camera(focal, 239.5, 134.5, pan, 0.2, 0, 0.3, y, 2.7)
    quick, still = (scenery.plate(camera, SMALL, moving=each).image for each in (True, False))
    assert cv2.absdiff(cv2.blur(quick, (5, 5)), cv2.blur(still, (5, 5))).mean() < 8


def test_the_3d_file_has_the_stands_and_the_officials_facing_the_court():
    quads = {quad.name: quad for quad in tennis_field(shipped("hard"), SMALL).scenery.geometry()[0]}
    for name in ("far wall", "left stand", "near stand", "umpire 1", "line judge 1"):
        a, b, _, d = quads[name].corners
        assert np.cross(d - a, b - a) @ ((0, -5, 3) - a) > 0 and quads[name].pixels.std() > 15


def test_a_stadium_is_the_same_each_time_it_is_drawn():
    # Both titles are blank, and keep the second from using the first one's caches.
    first, second = (plate(shipped("grass", title=title)) for title in ("", " "))
    assert first is not second and (first.image == second.image).all()


def test_a_line_thinner_than_a_pixel_keeps_its_area():
    cover = np.zeros((40, 40), np.uint8)
    add_cover(cover, np.array([(5, 2), (5.3, 2), (25.3, 32), (25, 32)]))
    assert cover.sum() / 255 == pytest.approx(0.3 * 30, rel=0.02)
