import numpy as np
import pytest

from core.library.assets import AssetCache
from core.library.library import Library
from core.output.programme import footage_files
from core.players.body.cycles import is_cycle
from core.synthesis.casting import Setup, prepare_matchup
from core.synthesis.report import RunTally
from core.synthesis.sprite_track import footage_trajectory
from core.tennis.court import ENDS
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
    assert all(0.2 < share < 0.9 for share in report.avatar_share.values())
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
            for move in (move for move in moves if not is_cycle(move.take)):
                take = library.take(move.take)
                frames = np.s_[take.frame_at(move.take_start) : take.frame_at(move.take_stop) + 1]
                assert take.tracks[end].whole[frames].all()


def test_the_avatar_changes_pace_no_more_abruptly_than_real_clips(turin_home, run):
    library, changes = Library(turin_home), {True: [], False: []}
    for point, _ in (each for each in run[:100] if not each[0].cuts):
        assets = AssetCache(footage_files(library, map(point.part, ENDS), in_3d=False))
        for end in ENDS:
            trajectory = footage_trajectory(point.part(end), assets)
            steps = np.diff(trajectory.position, axis=0)
            change = np.linalg.norm(steps[4:] - steps[:-4], axis=1)
            for segment, each in zip(trajectory.segment_of[2:-3], change, strict=True):
                changes[is_cycle(point.motion[end][segment].take)].append(each)
    # Making up lost ground after a clip once gave twice the clips' figure.
    assert np.percentile(changes[True], 99) < 1.3 * np.percentile(changes[False], 99)


def play(points):
    return [
        (
            point.near,
            point.server,
            point.winner,
            len(point.faults),
            [(shot.stroke, shot.outcome) for shot in point.shots],
        )
        for point, _ in points
    ]


@pytest.mark.parametrize("look", ["stand-in", "avatar"])
def test_footage_changes_no_end_serve_stroke_or_result(turin_home, run, look):
    """This footage has each player at one end only, and lacks some strokes."""
    other = prepare_matchup(Library(turin_home), "sinner", "fritz", Setup(looks=(look,)))
    points = list(other.points(len(run), seed=1))
    assert play(points) == play(run)
    assert all(is_cycle(move.take) for point, _ in points for move in point.motion["near"])
    assert len({(point.near, point.server) for point, _ in run}) == 4
    filmed = {hit.stroke for hit in Library(turin_home).hits("turin")}
    assert {shot.stroke for point, _ in run for shot in point.shots} > filmed


def test_footage_is_used_against_anyone_and_anywhere(turin_home):
    matchup = prepare_matchup(Library(turin_home), "nadal", "fritz", Setup("clay"))
    assert matchup.venue == "clay" and matchup.players[1].look.footage == "turin"


@pytest.mark.parametrize(
    "players", [("sinner", "nadal"), ("williams", "fritz"), ("nadal", "nadal")]
)
def test_footage_and_stand_ins_can_meet_and_anyone_can_play_themselves(turin_home, players):
    points = [point for point, _ in prepare_matchup(Library(turin_home), *players).points(30, 1)]
    for point in points:
        assert_legal(point)
    assert points[0].looks["near"] != points[0].looks["far"]
    assert len({point.winner for point in points}) == 2
