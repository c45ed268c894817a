import numpy as np
import pytest

from core.base.progress import Progress
from core.library.library import Library
from core.synthesis.casting import prepare_matchup
from core.synthesis.report import RunTally
from core.tennis.scoring import Score
from tests.sampling import REAL_RALLY_SHOTS, sampled_share
from tests.synthesis.legal import assert_legal


@pytest.fixture(scope="module")
def matchup(turin_home):
    return prepare_matchup(Library(turin_home), "Sinner", "FRITZ")


@pytest.fixture(scope="module")
def run(matchup):
    return list(matchup.points(200, seed=1))


def test_every_point_is_legal(run):
    for point, _ in run:
        assert_legal(point)


def test_even_four_source_points_give_new_rallies_with_every_ending(run):
    tally = RunTally()
    for played in run:
        tally.add(*played)
    report = tally.report()
    assert all(report.endings.values())
    assert report.mean_rally_shots == REAL_RALLY_SHOTS
    assert report.share_corrected_under_1m >= 0.9
    assert report.joins_across_points > 0.3 * report.joins
    assert report.redraws > 0
    assert report.points_won["sinner"] / report.points == sampled_share(0.5, report.points)


def test_a_point_depends_only_on_seed_index_and_score(turin_home, run):
    fresh = prepare_matchup(Library(turin_home), "sinner", "fritz")
    score = Score()
    for point, _ in run[:3]:
        score = score.after(point.winner == "fritz")
    assert fresh.point(1, 3, score)[0] == run[3][0]
    assert fresh.point(2, 3, score)[0].shots != run[3][0].shots


def test_only_whole_players_are_shown(turin_home, run):
    library = Library(turin_home)
    for point, _ in run:
        for end, moves in point.motion.items():
            for move in moves:
                take = library.take(move.take)
                frames = np.s_[take.frame_at(move.take_start) : take.frame_at(move.take_stop) + 1]
                assert take.tracks[end].whole[frames].all()


def test_missing_strokes_are_left_out_with_one_warning_each(turin_home, run):
    progress, warnings = Progress(), []
    progress.warn = warnings.append
    prepare_matchup(Library(turin_home), "sinner", "fritz", progress=progress)
    assert sum("Sinner" in text and "overhead" in text for text in warnings) == 1
    assert {point.near for point, _ in run} == {"sinner"}
    assert "overhead" not in {shot.stroke for point, _ in run for shot in point.shots}


@pytest.mark.parametrize(
    "players", [("sinner", "nadal"), ("williams", "fritz"), ("nadal", "nadal")]
)
def test_footage_and_stand_ins_can_meet_and_anyone_can_play_themselves(turin_home, players):
    points = [point for point, _ in prepare_matchup(Library(turin_home), *players).points(30, 1)]
    for point in points:
        assert_legal(point)
    assert points[0].looks["near"] != points[0].looks["far"]
    assert len({point.winner for point in points}) == 2
