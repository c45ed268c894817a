import numpy as np

from core.capture.annotation.activity import is_swinging, split_at_idle_time
from core.capture.annotation.play import NO_PLAY
from core.capture.vision.scene_detection import VideoScene
from core.library.library import Library


def test_only_time_that_is_well_away_from_any_sign_of_play_is_skipped():
    times, scene = np.arange(2000) / 25, VideoScene(100, 1899, None, low=True)
    parts = split_at_idle_time(scene, times, [9.0, 20.5, 50.0])
    assert [(part.first / 25, part.skipped) for part in parts] == [
        (4.0, None),
        (26.52, NO_PLAY),
        (46.0, None),
        (56.0, NO_PLAY),
    ]
    assert parts[-1].last == scene.last and all(part.low for part in parts)
    assert split_at_idle_time(scene, times, []) == [VideoScene(100, 1899, NO_PLAY, low=True)]


def test_every_real_point_shows_within_two_seconds_of_its_serve_at_four_looks_a_second(turin_home):
    library = Library(turin_home)
    for hit in (hit for hit in library.hits("turin") if hit.stroke == "serve"):
        take = library.take(hit.take)
        signs = np.array(
            [
                any(
                    is_swinging(t.pose[k], take.camera(k))
                    for t in take.tracks.values()
                    if t.seen[k]
                )
                for k in range(len(take.times))
            ]
        )
        around = signs[np.abs(take.times - hit.time) < 2]
        assert all(around[phase::6].any() for phase in range(6)) and signs.mean() < 0.6
