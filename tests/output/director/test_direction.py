"""What the director chooses, and how a programme and its sound follow."""

from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest

from core.base.video.aac import SAMPLE_RATE
from core.base.video.quality import quality
from core.errors import InputError
from core.library.stadium_files import stadium
from core.output.director.ball_mark import CALLED_SECONDS, BallMark
from core.output.director.coverage import wipe_frames
from core.output.director.line_calls import CLOSE_METRES, close_call
from core.output.director.rules import last_hit, replay_reason, running_order, stake
from core.output.director.sounds import directed_sounds
from core.output.programme import VideoOptions, plan_programme
from core.output.render.sound import mix
from core.output.render.soundtrack import soundtrack
from core.synthesis.sounds import point_sounds
from core.tennis.look import bgr
from core.world.timeline import Impact

QUALITY = quality(Path("nowhere"), "draft")


def directed(library, points, **options):
    options = VideoOptions(quality=QUALITY, size="720p", coverage="directed", **options)
    return plan_programme(library, points, options)


def kinds(point):
    return [scene.kind for scene in running_order(point)]


def test_each_kind_of_point_gets_its_scenes(stand_in_points):
    seen = set()
    for point in stand_in_points:
        own, server = kinds(point), point.score.players.index(point.server)
        big = any(point.score_before.at_stake(player, server) for player in (0, 1))
        ace = len(point.shots) == 1 and point.shots[0].outcome == "winner"
        assert own[: 1 + big] == ["server", "live"][not big :]
        assert own[-1] == "rally" or not (big or ace)
        assert "stroke" in own or not ace
        assert big or last_hit(point).outcome == "winner" or "rally" not in own
        for scene in running_order(point):
            if scene.slowed > 1:
                stop = scene.start + scene.frames / scene.slowed / 25
                assert scene.start < last_hit(point).time < stop <= point.duration
                assert not any(scene.start < cut < stop for cut in point.cuts)
        seen.update(own)
    assert seen == {"server", "live", "mark", "stroke", "rally"}
    winners = [p for p in stand_in_points if len(p.shots) > 1 and p.shots[-1].outcome == "winner"]
    assert 0 < sum(not replay_reason(point) for point in winners) < len(winners)


def test_footage_has_no_score_and_no_line_calls(stand_in_points):
    for chosen in stake, close_call:
        point = next(filter(chosen, stand_in_points))
        assert not chosen(point.model_copy(update={"origin": "footage"}))


def test_the_mark_touches_the_line_only_if_the_ball_was_in(stand_in_points):
    venue, outcomes = stadium(Path("nowhere"), "hard"), set()
    for call in filter(None, map(close_call, stand_in_points)):
        assert call.is_in == (call.shot.outcome == "winner") and abs(call.gap) <= CLOSE_METRES
        in_a_corner = np.abs(np.abs(call.bounce) - (4.115, 11.885)).max() < 0.2
        if abs(call.gap) > 0.004 and not in_a_corner:
            view = BallMark(call, "grass", venue, (640, 360))
            inner = view.mark[(view.mark[:, :2] @ call.outward).argmin()]
            probe = inner[:2] + call.outward * (-call.gap - 0.003 if call.is_in else 0.003)
            u, v = np.rint(view.camera(CALLED_SECONDS).project(probe)).astype(int)
            red = view.picture(CALLED_SECONDS)[v, u, 2]
            assert red < 0.5 * bgr(venue.lines)[2], "The mark covers this place."
            assert (red > 0.36 * bgr(venue.lines)[2]) == call.is_in
            outcomes.add(call.is_in)
    assert outcomes == {True, False}


def test_a_segment_depends_on_its_point_alone(empty_library, stand_in_points):
    def keys(planned):
        return [item.segment.key for item in planned.items if item.number]

    whole = directed(empty_library, stand_in_points[:30])
    assert keys(whole)[20:] == keys(directed(empty_library, stand_in_points[20:30]))
    main = plan_programme(empty_library, stand_in_points[:30], VideoOptions(quality=QUALITY))
    assert not set(keys(whole)) & set(keys(main)) and whole.frame_count > main.frame_count
    starts = np.cumsum([0, *(item.segment.frame_count for item in whole.items)])
    games = [k + 1 for k, point in enumerate(stand_in_points[:30]) if not any(point.score.points)]
    assert [chapter.first_frame for chapter in whole.chapters[1:]] == list(starts[games[1:]])


def test_a_set_ends_on_its_own_statistics(empty_library, stand_in_points):
    ends = [
        k + 1 for k, p in enumerate(stand_in_points) if p.score_after.sets != p.score_before.sets
    ]

    def cards(points, **options):
        items = directed(empty_library, points, **options).items
        return [(a.number, b.segment.card) for a, b in pairwise(items[:-1]) if b.segment.card]

    found = cards(stand_in_points[: ends[1] + 1])
    assert [(number, card.heading) for number, card in found] == [
        (ends[0], "SET 1"),
        (ends[1], "SET 2"),
    ]
    assert sum(map(int, found[1][1].table[-1][1:])) == ends[1] - ends[0]
    assert cards(stand_in_points[ends[0] - 3 : ends[0] + 1])[0][1].heading.endswith(
        "3 OF ITS POINTS"
    )
    assert cards(stand_in_points[: ends[0]]) == cards(stand_in_points[: ends[1]], cards=False) == []


def test_a_replayed_hit_is_heard_at_its_frame_and_lower(stand_in_points):
    point = next(p for p in stand_in_points if kinds(p) == ["server", "live", "stroke", "rally"])
    hit, sounds, frame = point.shots[-1].time, directed_sounds(point), 0
    (live,) = (each.source for each in point_sounds(point) if each.time == hit)
    for scene in running_order(point):
        if scene.kind != "server":
            at = frame / 25 + (hit - scene.start) * scene.slowed
            (heard,) = (s.source for s in sounds if abs(s.time - at) < 1e-6)
            assert isinstance(heard, Impact)
            assert heard == live if scene.kind == "live" else heard.pitch_hz < 0.7 * live.pitch_hz
        frame += scene.frames
    (wipe,) = (each.time for each in sounds if each.source == "wipe")
    assert 0 < wipe_frames(point)[-1] / 25 - wipe < 0.2
    assert "cheer" in [each.source for each in sounds]
    cues = {cue for piece in soundtrack([(sounds, frame)], 25, 96) for cue in piece.cues}
    assert 0.3 < np.abs(mix(cues, range(frame * SAMPLE_RATE // 25))).max() < 1


def test_options_that_contradict_a_director_are_refused(empty_library, stand_in_points):
    edited = stand_in_points[0].model_copy(update={"original": stand_in_points[1]})
    with pytest.raises(InputError, match="its own cameras"):
        directed(empty_library, [edited], camera="side")
    with pytest.raises(InputError, match="side by side"):
        directed(empty_library, [edited], compare="side")
    items = directed(empty_library, [edited], compare="sequence").items
    assert [item.segment.label for item in items] == ["ORIGINAL", "EDITED"]
    assert VideoOptions.model_validate({"quality": QUALITY.model_dump()}).coverage == "main"
