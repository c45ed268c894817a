from dataclasses import replace

import numpy as np
import pytest

from core.analysis.calibration import Calibration
from core.analysis.realism import check_realism, reference
from core.analysis.sampling_error import MARGIN_ERRORS
from core.analysis.study import Selection, study_player
from core.analysis.whatif import RolloutEstimator, WinProbability, what_if, win_line
from core.editing.named import named_point
from core.synthesis.casting import Setup, matchup_of
from core.synthesis.run import Run
from core.tennis.box_score import BoxTally
from core.tennis.scoring import Score
from tests.sampling import STANDARD_ERRORS, sampled_share

KNOWN_MISSES = {
    "federer: serve points won, %": 65.7,
    "djokovic: rally balls hit right, %": 54.2,
    "hit to hit: Wasserstein distance, s": 0.063,
}
"""The simulated values that docs/realism.md gives in bold."""


def unexplained(checks, known_misses):
    """The figures that are further from the real ones than chance allows, when so many are checked
    at once. A known miss may be as far off as it was, give or take one standard error."""
    found = []
    for check in checks:
        error = check.tolerance / MARGIN_ERRORS
        allowed = STANDARD_ERRORS * error
        if check.figure in known_misses:
            allowed = abs(known_misses[check.figure] - check.real[0]) + error
        if not min(check.real) - allowed <= check.simulated <= max(check.real) + allowed:
            found.append(check)
    return found


@pytest.mark.slow
def test_grass_play_misses_no_real_figure_but_those_known(empty_library):
    checks = check_realism(empty_library, reference().matchups[0], 4000, 0)
    assert len(checks) == 17 and unexplained(checks, KNOWN_MISSES) == []


def test_aiming_at_random_misses_on_placement_recovery_and_rallies(empty_library):
    checks = check_realism(empty_library, reference().matchups[0], 600, 0, Setup(engine="off"))
    missed = " ".join(check.figure for check in unexplained(checks, KNOWN_MISSES))
    assert all(words in missed for words in ("hit right", "rallies", "hit to hit"))
    assert not all(check.met for check in checks if "recovery depth" in check.figure)


def test_djokovic_goes_to_the_backhand_whichever_side_it_is_on(empty_library):
    def to_the_right(opponent):
        picture = study_player(empty_library, "djokovic", opponent, Setup(), 1200).picture(
            Selection()
        )
        assert picture.evidence.say["the profile"] == 1
        assert picture.figures["share_to_the_right"] != sampled_share(0.5, picture.shots)
        return picture.figures["share_to_the_right"]

    assert to_the_right("federer") > 0.5 > to_the_right("nadal")


def test_a_match_is_scored_point_by_point_and_its_box_score_adds_up(empty_library):
    points = list(Run("williams", "nadal", sets=3, seed=2).play(empty_library))
    score = Score()
    for point in points:
        assert (point.score_before, point.side) == (score, score.side)
        assert point.server == ("williams", "nadal")[score.server]
        score = score.after(point.winner == "nadal")
    box = BoxTally(points).box_score()
    assert score.winner is not None and box.scores == [str(score)]
    first, second = box.players.values()
    assert first.points_won == first.aces + first.winners + second.errors + second.double_faults


def test_what_if_prefers_the_open_court_and_allows_for_scatter(empty_library):
    point = named_point("wimbledon-2019-championship-point")
    matchup = matchup_of(empty_library, point)
    result = what_if(point, 3, matchup, rollouts=120)
    by_aim = {each.target: each for each in result.targets}
    assert result.best.target[0] > 2
    assert by_aim[2.4, 8.6].win_probability > by_aim[0, 6.3].win_probability + 0.05
    assert by_aim[3.5, 10.9].error_share > by_aim[0, 8.6].error_share + 0.15
    assert all(each.low <= each.win_probability <= each.high for each in result.targets)
    assert RolloutEstimator(point, 1, matchup).estimate(50, 3, (-3.4, 5.3)) == RolloutEstimator(
        point, 1, matchup
    ).estimate(50, 3, (-3.4, 5.3))
    assert len(win_line(point, matchup, 40)) == 3


def test_the_win_line_predicts_simulated_points(stand_ins, stand_in_points):
    points = [point for point in stand_in_points if len(point.shots) > 2]
    last = np.array(
        [
            RolloutEstimator(p, len(p.shots), stand_ins).estimate(20, 0).win_probability
            for p in points
        ]
    )
    won = np.array([point.shots[-1].outcome == "winner" for point in points])
    assert last[won].mean() > last[~won].mean() + 0.1


def test_intervals_and_calibration_error():
    assert replace(WinProbability.of(50, 100), rollouts=0) == WinProbability(0.5, 0.4038, 0.5962, 0)
    predicted, won = np.repeat([0.25, 0.85], 4), np.array([1, 0, 0, 0, 1, 1, 0, 0])
    assert Calibration.of(predicted, won, 1).expected_calibration_error == pytest.approx(0.175)
