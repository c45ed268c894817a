import json
import math
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from core.base.video.quality import quality
from core.editing.edit import ImpossibleEditError, edit_point
from core.editing.live import LivePoint
from core.editing.named import named_point
from core.editing.oracle import real_points
from core.editing.situation import numbered_shots
from core.errors import InputError
from core.library.assets import AssetCache
from core.library.library import Library
from core.output.programme import VideoOptions, check_clips, plan_programme
from core.synthesis.casting import matchup_of, prepare_matchup
from core.tennis.point import Edit
from core.tennis.point_files import read_points, write_point
from core.tennis.rules import broken_rules
from core.tennis.strokes import STROKES
from tests.synthesis.legal import assert_legal

PLACES = st.tuples(st.floats(-6, 6), st.floats(-14, 14))
EDITS = st.builds(
    Edit,
    shot=st.integers(1, 6),
    outcome=st.sampled_from([None, None, "winner", "net", "out", "in_play"]),
    to=st.none() | st.none() | PLACES,
    stroke=st.none() | st.none() | st.sampled_from(STROKES),
    speed_kmh=st.none() | st.none() | st.floats(20, 260),
    recovery=st.none() | st.none() | PLACES,
    seed=st.integers(0, 5),
)


@pytest.fixture(scope="module")
def miss():
    return named_point("wimbledon-2019-championship-point")


def nearest_possible(library, point, edit, matchup):
    """Take each suggestion in turn, as a user would. One fault is mended at a time."""
    for _ in range(5):
        try:
            return edit, edit_point(library, point, edit, matchup)
        except ImpossibleEditError as error:
            if (edit := error.nearest) is None:
                return None, point
    raise AssertionError(f"the suggestions never end: {edit}")


def assert_true_to(edit, point, edited):
    before, shot = numbered_shots(point)[edit.shot - 1], [*edited.faults, *edited.shots]
    shot = next(each for each in shot if each.time == before.time)
    assert edited.shots[: edit.shot - 1] == point.shots[: edit.shot - 1]
    kept_until = point.shots[edit.shot - 2].time if edit.stroke and edit.shot > 1 else before.time
    for end, moves in point.motion.items():
        kept = [move for move in moves if move.stop <= kept_until]
        assert edited.motion[end][: len(kept)] == kept
    assert shot.stroke == (edit.stroke or before.stroke) and edit.outcome in (None, shot.outcome)
    if shot.outcome != "net":
        assert edit.to is None or math.dist(edit.to, shot.bounce) < 0.06
        assert edit.speed_kmh is None or abs(edit.speed_kmh - shot.speed_kmh) <= 1.1
    assert (edited.edits[-1], edited.original) == (edit, point.original or point)


def draws(library, point):
    programme = plan_programme(
        library, [point], VideoOptions(quality=quality(library.home), size="720p")
    )
    segment = programme.items[0].segment
    shelf = AssetCache({name: programme.files[digest] for name, digest in segment.files.items()})
    return sum(1 for _ in segment.frames(shelf)) == point.frame_count


def test_the_named_point_is_as_it_was_played(miss):
    serve = miss.shots[0]
    assert (miss.near, miss.origin, miss.faults[0].outcome, serve.speed_kmh) == (
        "federer",
        "reconstruction",
        "net",
        151,
    )
    times = [time - serve.time for shot in miss.shots for time in (shot.time, shot.bounce_time)]
    assert times == pytest.approx([0, 0.48, 0.84, 1.6, 1.88, 2.96], abs=0.006)
    assert (
        serve.bounce[0] < -2.7
        and abs(miss.shots[1].bounce[0]) < 1.4
        and miss.shots[2].bounce[0] > 4.15
    )
    assert_legal(miss)


def test_flipping_the_miss_wins_the_championship(miss, empty_library):
    edit = Edit(shot=3, outcome="winner")
    flipped = edit_point(empty_library, miss, edit)
    assert_legal(flipped)
    assert_true_to(edit, miss, flipped)
    assert (flipped.score_after.winner, str(flipped.score_after)) == (0, "6-7 6-1 6-7 6-4 9-7")
    winner, stands = flipped.shots[2], np.array(flipped.shots[1].recovery)
    flight = winner.flight("grass")
    times = np.arange(0.4, flight.second_bounce_time, 0.02)
    needed = [(np.linalg.norm(flight.at(time)[:2] - stands) - 1.5) / time for time in times]
    assert 80 < winner.speed_kmh < 150 and min(needed) > 3.5


@pytest.mark.parametrize(
    ("edit", "reason"),
    [
        (Edit(shot=3, outcome="winner", to=(-1, 8)), "reaches that ball"),
        (Edit(shot=3, outcome="winner", to=(5, 8)), "is out"),
        (Edit(shot=3, speed_kmh=250), "faster than"),
        (Edit(shot=3, to=(0, 2), speed_kmh=140), "cannot clear the net"),
        (Edit(shot=3, to=(0, -5)), "own side"),
        (Edit(shot=3, stroke="forehand_volley"), "already bounced"),
        (Edit(shot=1, stroke="forehand"), "is a serve"),
        (Edit(shot=2, recovery=(6, 2)), "cannot cover"),
    ],
)
def test_an_impossible_edit_gets_the_reason_and_one_that_works(miss, empty_library, edit, reason):
    with pytest.raises(ImpossibleEditError, match=reason) as refusal:
        edit_point(empty_library, miss, edit)
    assert_legal(edit_point(empty_library, miss, refusal.value.nearest))


def test_cutting_ends_the_rally_and_a_missed_first_serve_brings_a_second(
    stand_in_points, stand_ins, empty_library
):
    point = next(point for point in stand_in_points if len(point.shots) > 6 and not point.faults)
    assert len(edit_point(empty_library, point, Edit(shot=4, cut=True), stand_ins).shots) == 4
    faulted = edit_point(empty_library, point, Edit(shot=1, outcome="net"), stand_ins)
    assert faulted.faults[0].time == point.shots[0].time and len(faulted.faults + faulted.shots) > 1


@pytest.mark.slow
@settings(max_examples=150)
@example(place=1, edits=[Edit(shot=2, to=(-1, 0), speed_kmh=20)])
@given(st.integers(0, 299), st.lists(EDITS, min_size=1, max_size=3))
def test_whatever_the_edits_the_result_is_a_legal_point_that_renders(
    stand_in_points, stand_ins, empty_library, place, edits
):
    point = stand_in_points[place]
    for edit in edits:
        edit = edit.model_copy(update={"shot": min(edit.shot, len(numbered_shots(point)))})
        edit, edited = nearest_possible(empty_library, point, edit, stand_ins)
        if edit:
            assert_legal(edited)
            assert_true_to(edit, point, edited)
        point = edited
    check_clips(empty_library, point, "")
    assert place % 20 or draws(empty_library, point)


def test_real_and_simulated_points_of_footage_can_be_edited(turin_home):
    library = Library(turin_home)
    real = real_points(library, library.matches()[0])
    simulated = [point for point, _ in prepare_matchup(library, "sinner", "fritz").points(6, 1)]
    assert all(
        len({move.take for moves in point.motion.values() for move in moves}) == 1 for point in real
    )
    done = []
    for point in real + simulated:
        matchup = matchup_of(library, point)
        for number in range(1, len(point.shots) + 1):
            for outcome in ("winner", "out", "in_play"):
                with suppress(ImpossibleEditError):
                    done.append(
                        edit_point(
                            library, point, edit := Edit(shot=number, outcome=outcome), matchup
                        )
                    )
                    assert not list(broken_rules(done[-1]))
                    assert_true_to(edit, point, done[-1])
                    check_clips(library, done[-1], "")
    assert len(done) > 2.3 * sum(len(point.shots) for point in real + simulated)
    assert draws(library, real[0]) and draws(library, done[2])


def test_a_caller_can_play_one_side_a_shot_at_a_time(stand_ins):
    landed = []
    for seed in range(20):
        live = LivePoint(stand_ins, player=1, seed=seed, scatter=False)
        with pytest.raises(InputError):
            live.play((0, 8))
        while live.prompt:
            live.play((2.5, -9), recovery=(-1, 13))
        assert_legal(live.point)
        landed += [shot for shot in live.point.shots if shot.player == "nadal"]
    assert all(math.dist(shot.bounce, (2.5, -9)) < 0.1 for shot in landed)
    assert np.median([math.dist(shot.recovery, (-1, 13)) for shot in landed]) < 1


@pytest.mark.parametrize(
    ("change", "place"),
    [
        (lambda point: point["shots"][1].update(strok="x"), r"shots\[1\]\.strok: there is no such"),
        (lambda point: point["shots"][2].update(outcome="winner"), "winner: the last shot"),
        (lambda point: point["shots"][1].update(bounce=[0, -3]), r"shots\[1\]\.bounce"),
        (lambda point: point["shots"][1].update(player="federer"), r"shots\[1\]\.player"),
        (lambda point: point["shots"][2].update(stroke="forehand_volley"), "already bounced"),
        (lambda point: point["shots"][1].update(speed_kmh=300), r"shots\[1\]\.speed_kmh"),
        (lambda point: point["shots"][1].update(clip="nope"), r"shots\[1\]\.clip.*unknown clip"),
        (lambda point: point["motion"]["far"][2].update(take="nope"), r"motion\.far\[2\]\.take"),
        (lambda point: point["motion"]["far"].pop(2), r"motion\.far\[2\]\.start"),
        (lambda point: point.update(format=2), "format 2"),
    ],
)
def test_a_fault_in_a_file_is_named_by_its_place(miss, empty_library, tmp_path, change, place):
    document = miss.model_dump(mode="json")
    change(document)
    (tmp_path / "a.json").write_text(json.dumps(document))
    with pytest.raises(InputError, match=place):
        check_clips(empty_library, read_points(tmp_path / "a.json")[0], "a.json")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be"])
def test_encodings_and_line_ends_change_nothing(miss, tmp_path, encoding):
    write_point(path := tmp_path / "a.json", miss)
    path.write_bytes(path.read_text().replace("\n", "\r\n").encode(encoding))
    assert read_points(path) == [miss]
