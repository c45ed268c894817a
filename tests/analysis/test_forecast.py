import pytest

from core.analysis.forecast import forecast, win_probability
from core.errors import InputError
from core.synthesis.casting import Setup, prepare_matchup


def test_a_forecast_favours_the_better_player_and_its_figures_agree(empty_library):
    matchup = prepare_matchup(empty_library, "nadal", "John Isner", Setup("clay"))
    result = forecast(matchup, 5, 2000)
    low, high = result.intervals["win"]["nadal"]
    assert 0.6 < low < result.win["nadal"] < high < 1
    assert (
        sum(result.win.values())
        == pytest.approx(1)
        == pytest.approx(sum(result.scores.values()), abs=0.001)
    )
    won = sum(chance for score, chance in result.scores.items() if score.startswith("3"))
    assert won == pytest.approx(result.win["nadal"], abs=0.001)
    assert result.intervals["aces"]["john-isner"][0] > result.intervals["aces"]["nadal"][1]
    with pytest.raises(InputError, match="best of 4"):
        forecast(matchup, 4)


def test_equals_are_even_and_a_longer_match_favours_the_better():
    assert win_probability(0.64, 0.64, 3) == pytest.approx(0.5)
    assert (
        0.5
        < win_probability(0.67, 0.63, 1)
        < win_probability(0.67, 0.63, 3)
        < win_probability(0.67, 0.63, 5)
    )
