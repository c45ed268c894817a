from dataclasses import replace

import numpy as np
import pytest

from core.output.render.ball import BallLayers
from core.output.render.compositor import Compositor
from core.synthesis.timelines import TENNIS_BALL_BGR
from core.tennis.court import BALL_RADIUS
from core.world.ball import Ball
from tests.broadcast import drawn_timeline, standing_actor, studio_point

SIZE = (640, 360)


@pytest.fixture(scope="module")
def clay(empty_library):
    timeline = drawn_timeline(empty_library, studio_point(empty_library, "clay"), SIZE)
    return replace(timeline, actors=[])


def flying(place, velocity=(0, 0, 0)):
    return Ball(
        lambda times: place + times[:, None] * np.array(velocity), BALL_RADIUS, TENNIS_BALL_BGR
    )


def layers(timeline, ball, zoom=6):
    shot = timeline.shots[0]._replace(cameras=[timeline.shots[0].cameras[0].resized(zoom)])
    placed = BallLayers(ball, np.arange(2) / 25).layers(0, shot, timeline.field, None)
    return [each.layer.pixels for each in placed], shot


def change(timeline, frame, without):
    """What the Timeline shows that `without` does not, in levels."""
    own, other = (Compositor(each).paint(frame).image.astype(int) for each in (timeline, without))
    return np.abs(own - other).max(axis=2)


@pytest.mark.parametrize("speed", [0, 10, 30])
def test_a_streak_is_as_wide_as_the_ball_and_as_long_as_its_exposure(clay, speed):
    (ball, *_), shot = layers(clay, flying((0, -8, 1), (speed, 0, 0)))
    metre, alpha = shot.cameras[0].pixels_per_metre(0, -8, 1), ball[..., 3]
    rows, columns = np.nonzero(alpha > alpha.max() / 2)
    assert (np.ptp(rows) + 1) / metre == pytest.approx(2 * BALL_RADIUS, abs=0.015)
    travel = speed * shot.shutter / 25
    assert travel - 0.02 < (np.ptp(columns) + 1) / metre < travel + 2 * BALL_RADIUS + 0.015
    assert (alpha.max() > 250) == (speed == 0)


def test_a_high_ball_s_shadow_is_faint(clay):
    low, high = (layers(clay, flying((0, -8, height)))[0][1:] for height in (0.1, 3))
    assert max(each.max() for each in low) > 1.5 * max(each.max() for each in high) > 0


def test_a_player_hides_the_ball_and_the_net_only_dims_it(clay, empty_library):
    camera = clay.shots[0].cameras[0]
    eye, chest = np.array([camera.x, camera.y, camera.z]), np.array([0, -9, 1.25])
    actor = standing_actor(empty_library, "a", np.tile(chest[:2], (3, 1)), "#ff0000")
    empty = replace(clay, frame_count=3, actors=[actor], balls=[])

    def shown(place):
        u, v = np.rint(camera.pixel(*place)).astype(int)
        found = change(replace(empty, balls=[flying(place)]), 1, empty)
        return found[v - 1 : v + 2, u - 1 : u + 2].sum()

    assert shown(eye + 1.03 * (chest - eye)) == 0 < shown(eye + 0.97 * (chest - eye))
    assert 0 < shown((2, 0.2, 0.45)) < 0.9 * shown((2, -0.2, 0.55))


def test_clay_puffs_and_then_keeps_a_mark(clay):
    ball, camera = clay.balls[0], clay.shots[0].cameras[0]
    bounce = next(each for each in ball.events if each.meets == "ground" and each.place[1] < -3)
    gone = ball._replace(positions=lambda times: np.full((len(times), 3), np.nan), events=(bounce,))
    marked, bare = replace(clay, balls=[gone]), replace(clay, balls=[gone._replace(dust=None)])
    before, puff, mark = (
        change(marked, round(25 * (bounce.time + age)), bare) for age in (-0.1, 0.15, 1)
    )
    assert not before.any() and (puff > 2).sum() > (mark > 2).sum() > 0
    darkest = np.unravel_index(mark.argmax(), mark.shape)[::-1]
    assert darkest == pytest.approx(camera.pixel(*bounce.place[:2]), abs=1.5)


def test_the_net_shakes_when_hit_and_comes_to_rest(empty_library, stand_in_points):
    point = next(each for each in stand_in_points if each.faults[:1] and netted(each))
    timeline = replace(drawn_timeline(empty_library, point, SIZE), actors=[])
    ball = timeline.balls[0]
    hit = next(each for each in ball.events if each.meets == "barrier")
    assert hit.place[1] == pytest.approx(0, abs=0.3)
    still = replace(timeline, balls=[ball._replace(events=())])
    before, shaken, after = (
        change(timeline, round(25 * (hit.time + age)), still) for age in (-0.1, 0.1, 1)
    )
    assert not before.any() and not after.any() and (shaken > 3).sum() > 20


def netted(point):
    return point.faults[0].outcome == "net"
