from pathlib import Path

import av
import numpy as np
import pytest

from core.base.fonts import text_mask
from core.base.video.aac import SAMPLE_RATE
from core.base.video.quality import quality
from core.base.video.writer import encode, join
from core.library.assets import AssetCache
from core.output.graphics import captions
from core.output.highlights import excitement
from core.output.programme import VideoOptions, plan_programme
from core.output.render.soundtrack import soundtrack
from core.synthesis.sounds import point_sounds

QUALITY = quality(Path("nowhere"), "draft")


def programme(library, points, **options):
    return plan_programme(library, points, VideoOptions(quality=QUALITY, size="720p", **options))


def test_there_is_a_chapter_for_each_game_and_a_card_at_each_end(empty_library, stand_in_points):
    points = stand_in_points[:60]
    planned = programme(empty_library, points)
    assert [bool(item.segment.card) for item in planned.items] == [True, *[False] * 60, True]
    assert len(planned.chapters) == sum(not any(point.score.points) for point in points)
    assert planned.chapters[0] == (0, "Set 1, game 1: Roger Federer serves")
    second_game = next(place for place, point in enumerate(points) if point.server == "nadal")
    assert planned.chapters[1].first_frame == sum(
        item.segment.frame_count for item in planned.items[: second_game + 1]
    )


def test_highlights_are_the_best_points_in_order(empty_library, stand_in_points):
    numbers = [
        item.number
        for item in programme(empty_library, stand_in_points, highlights=10).items
        if item.number
    ]
    chosen = [stand_in_points[number - 1] for number in numbers]
    assert numbers == sorted(numbers) and len(numbers) == 10
    assert min(map(excitement, chosen)) >= sorted(map(excitement, stand_in_points))[-10]
    assert np.mean([len(point.shots) for point in chosen]) > 9


def test_a_segment_s_key_follows_what_it_shows_and_nothing_else(empty_library, stand_in_points):
    def keys(points, **options):
        return [
            item.segment.key
            for item in programme(empty_library, points, **options).items
            if item.number
        ]

    assert keys(stand_in_points[:5])[2:] == keys(stand_in_points[2:5], cards=False)
    assert (
        len(
            {
                *keys(stand_in_points[:5]),
                *keys([stand_in_points[0].model_copy(update={"venue": "clay"})]),
            }
        )
        == 6
    )


@pytest.mark.parametrize(
    ("board", "words"),
    [
        ({"points": (0, 3)}, "3 BREAK POINTS"),
        ({"points": (3, 2), "games": (5, 3)}, "SET POINT"),
        ({"points": (3, 1), "games": (5, 3), "sets": [(6, 4)]}, "2 MATCH POINTS"),
        (
            {"points": (4, 3), "games": (5, 3), "sets": [(6, 4)], "championship": True},
            "CHAMPIONSHIP POINT",
        ),
        ({"points": (3, 0)}, ""),
    ],
)
def test_what_is_at_stake_is_announced(stand_in_points, board, words):
    point = stand_in_points[0]
    assert (
        captions._stake(point.model_copy(update={"score": point.score.model_copy(update=board)}))
        == words
    )


def test_a_name_is_drawn_as_typed_and_the_mark_is_on_screen(empty_library, stand_in_points):
    names = ["O'Neil: 100%", "O'Neil; 100%", 'Gaël "%{pts}"', 'Gael "%{pts}"', "W" * 80]
    assert len({text_mask(name, 30).tobytes() for name in names}) == len(names)
    point = stand_in_points[0]
    for name in names:
        looks = {end: look.model_copy(update={"name": name}) for end, look in point.looks.items()}
        frames = (
            programme(empty_library, [point.model_copy(update={"looks": looks})])
            .items[0]
            .segment.frames(AssetCache({}))
        )
        luma = next(frame for index, frame in enumerate(frames) if index == 10)[
            : 1280 * 720
        ].reshape(720, 1280)
        mark = luma[36:54, 1150:1230]
        assert np.median(mark) < 60 and 0.1 < (mark > 180).mean() < 0.5


@pytest.mark.slow
def test_sound_is_in_step_with_the_picture_at_minute_30(tmp_path, stand_in_points):
    point = next(
        point
        for point in stand_in_points
        if point.frame_count % 8 == 3 and not (point.faults or point.lets)
    )
    hit, count = round(25 * point.shots[0].time), 30 * 60 * 25 // point.frame_count + 2
    frames = [
        np.full(32 * 48, 235 if frame == hit else 16, np.uint8)
        for frame in range(point.frame_count)
    ]
    (tmp_path / "a.mp4").write_bytes(encode(frames, (32, 32), 25, QUALITY))
    pieces = [([], point.frame_count)] * (count - 1) + [(point_sounds(point), point.frame_count)]
    join(
        tmp_path / "b.mp4",
        [(tmp_path / "a.mp4", point.frame_count)] * count,
        25,
        (piece.encoded() for piece in soundtrack(pieces, 25, QUALITY.audio_kbps)),
        "",
        [],
    )
    last = (count - 1) * point.frame_count / 25

    def first_time(kind, is_it):
        with av.open(str(tmp_path / "b.mp4")) as video:
            video.seek(round(last * av.time_base))
            return next(
                f for f in video.decode(**{kind: 0}) if f.time > last and is_it(f.to_ndarray())
            )

    flash, knock = (
        first_time("video", lambda luma: luma.mean() > 100),
        first_time("audio", lambda sound: sound.max() > 0.2),
    )
    heard = knock.time + (knock.to_ndarray()[0] > 0.2).argmax() / SAMPLE_RATE
    assert flash.time > 1800 and abs(heard - flash.time) < 0.005
