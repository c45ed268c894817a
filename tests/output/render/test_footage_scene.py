import numpy as np
import pytest

from core.library.assets import AssetCache
from core.library.library import Library
from core.output.programme import footage_files
from core.output.render.actors import draw_actor
from core.output.render.compositor import Compositor
from core.output.stadium.fields import tennis_field
from core.synthesis.ball_path import ball_positions
from core.synthesis.casting import prepare_matchup
from core.synthesis.timelines import point_timeline
from core.tennis.court import BALL_RADIUS, ENDS
from core.world import skeleton


@pytest.fixture(scope="module")
def scenes(turin_home):
    library = Library(turin_home)
    matchup = prepare_matchup(library, "sinner", "fritz")
    size = 1280, 720
    field = tennis_field(library.venue_path(matchup.venue), size)
    points = [point for point, _ in matchup.points(6, 1)]
    motions = [point.part(end) for point in points for end in ENDS]
    assets = AssetCache(footage_files(library, motions, in_3d=False))
    return field.scenery.main_camera(size), [
        (point, Compositor(point_timeline(point, field, size, assets))) for point in points
    ]


def drawn(compositor, actor, frame):
    return draw_actor(actor, frame, compositor.timeline.shots[0], compositor.timeline.field)


def test_the_ball_is_drawn_at_the_racket_at_every_hit_and_at_every_bounce(scenes):
    camera, pairs = scenes
    for point, compositor in pairs:
        for shot in point.shots:
            assert ball_positions(point, np.array([shot.time - 1e-6]))[0] == pytest.approx(
                shot.contact, abs=0.01
            )
            pixel = camera.project(np.array(shot.contact))
            blue, green, _ = (
                compositor.paint(round(25 * shot.time))
                .image[round(pixel[1]), round(pixel[0])]
                .tolist()
            )
            assert green > blue + 20
            actor = compositor.timeline.actors[ENDS.index(point.end_of(shot.player))]
            pose = drawn(compositor, actor, round(25 * shot.time)).pose
            to_hand = np.linalg.norm(pose[skeleton.WRISTS, :2] - pixel, axis=1).min()
            assert to_hand / camera.pixels_per_metre(*shot.contact) < 1.3
            volleyed = shot.bounce and any(
                shot.time < s.time < shot.bounce_time for s in point.shots
            )
            if shot.bounce and not volleyed:
                assert ball_positions(point, np.array([shot.bounce_time]))[0] == pytest.approx(
                    (*shot.bounce, BALL_RADIUS), abs=0.05
                )


def test_nobody_teleports_vanishes_or_changes_size(scenes):
    camera, pairs = scenes
    for point, compositor in pairs:
        times = np.arange(point.frame_count) / 25
        runs_on = ~np.isin(times[1:].round(2), point.cuts)
        for actor in compositor.timeline.actors:
            figures = [drawn(compositor, actor, frame) for frame in range(len(times))]
            steps = np.linalg.norm(np.diff([figure.position for figure in figures], axis=0), axis=1)
            assert steps[runs_on].max() * 25 < 9
            areas = np.array(
                [
                    f.layer.pixels[..., 3].sum() / 255 / camera.pixels_per_metre(*f.position) ** 2
                    for f in figures
                ]
            )
            assert areas.min() > 0.3 and areas.max() < 1.1
            changes = np.abs(np.log(areas[1:] / areas[:-1]))[runs_on]
            assert np.percentile(changes, 95) < 0.18 and changes.max() < 0.4
