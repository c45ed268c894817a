import random

from hypothesis import given
from hypothesis import strategies as st

from core.tennis.scoring import Rules, Score


def played(winners, score=None):
    score = score or Score()
    for winner in winners:
        score = score.after(int(winner))
    return score


def test_deuce_needs_two_clear_points():
    assert played("000111").calls == ("40", "40")
    assert played("0001111").calls == ("40", "AD")
    assert played("00011110").calls == ("40", "40")
    assert played("00011111").games == (0, 1)


def test_the_serve_alternates_by_game_and_ends_change_after_odd_games():
    scores = [
        played("00001111"[: 4 * (games % 2)], played("00001111" * (games // 2)))
        for games in range(5)
    ]
    assert [score.server for score in scores] == [0, 1, 0, 1, 0]
    assert [score.near for score in scores] == [0, 1, 1, 0, 0]


def test_a_tiebreak_rotates_serve_and_ends_and_hands_over_the_next_set():
    start = played("00001111" * 6)
    scores = [played(("01" * 4)[:points], start) for points in range(8)]
    assert [score.server for score in scores] == [0, 1, 1, 0, 0, 1, 1, 0]
    assert [score.near for score in scores] == [0] * 6 + [1] * 2
    after = played("0" * 7, start)
    assert (after.sets, after.server) == (((7, 6),), 1)


def test_the_final_set_can_have_a_later_tiebreak():
    score = Score(Rules(5, final_set_tiebreak_at=12), sets=((6, 0), (0, 6)) * 2, games=(6, 6))
    assert not score.in_tiebreak
    assert played("00001111" * 6, score).in_tiebreak


@given(st.integers(0, 10**6), st.sampled_from([3, 5]))
def test_every_match_ends_with_legal_sets(seed, best_of):
    coin, score = random.Random(seed), Score(Rules(best_of))
    while score.winner is None:
        score = score.after(coin.random() < 0.5)
    assert score.sets_won[score.winner] == best_of // 2 + 1
    legal = {(6, 0), (6, 1), (6, 2), (6, 3), (6, 4), (7, 5), (7, 6)}
    assert {(max(games), min(games)) for games in score.sets} <= legal
