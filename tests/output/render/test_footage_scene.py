import numpy as np
import pytest

from core.library.assets import AssetCache
from core.library.library import Library
from core.output.render.compositor import Scene
from core.output.stadium.fields import Stage
from core.synthesis.ball_path import ball_positions
from core.synthesis.casting import prepare_matchup
from core.tennis.court import BALL_RADIUS
from core.world import skeleton


@pytest.fixture(scope="module")
def scenes(turin_home):
    library = Library(turin_home)
    matchup = prepare_matchup(library, "sinner", "fritz")
    stage = Stage(library.venue(matchup.venue), (1280, 720))
    shelf = AssetCache({take: library.take_path(take) for take in library.takes_of("turin")})
    return stage.camera, [(point, Scene(point, shelf, stage)) for point, _ in matchup.points(6, 1)]


def test_the_ball_is_drawn_at_the_racket_at_every_hit_and_at_every_bounce(scenes):
    camera, pairs = scenes
    for point, scene in pairs:
        for shot in point.shots:
            assert ball_positions(point, np.array([shot.time - 1e-6]))[0] == pytest.approx(
                shot.contact, abs=0.01
            )
            pixel = camera.project(np.array(shot.contact))
            blue, green, _ = scene.paint(round(25 * shot.time))[
                round(pixel[1]), round(pixel[0])
            ].tolist()
            assert green > blue + 20
            pose = scene.actors[point.end_of(shot.player)].figure(round(25 * shot.time)).pose
            to_hand = np.linalg.norm(pose[skeleton.WRISTS, :2] - pixel, axis=1).min()
            assert to_hand / camera.pixels_per_metre(*shot.contact) < 1.3
            if shot.bounce:
                assert ball_positions(point, np.array([shot.bounce_time]))[0] == pytest.approx(
                    (*shot.bounce, BALL_RADIUS), abs=0.05
                )


def test_nobody_teleports_vanishes_or_changes_size(scenes):
    camera, pairs = scenes
    for point, scene in pairs:
        times = np.arange(point.frame_count) / 25
        runs_on = ~np.isin(times[1:].round(2), point.cuts)
        for actor in scene.actors.values():
            figures = [actor.figure(frame) for frame in range(len(times))]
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
