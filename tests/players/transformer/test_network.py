"""The rules of tokens, bins and windows, on rallies that are made up."""

import numpy as np
import pytest
import torch
from hypothesis import given
from hypothesis import strategies as st

from core.library.shot_table import ShotRecord
from core.players.transformer.bins import ACROSS, ALONG, GOOD, OUT, Chain, draw, possible
from core.players.transformer.losses import chain_of, shot_losses
from core.players.transformer.network import Decoder
from core.players.transformer.rows import WINDOW, Identity, rallies_of, window_start, windows_of
from core.players.transformer.tokens import mirrored, tokens_of
from core.tennis.court import lands_in


def rally(length, flip=1):
    random = np.random.default_rng(length)
    return [
        ShotRecord(
            *("ab"[place % 2], "ba"[place % 2], "hard", None if place else "serve"),
            *("in_play", place + 1, 1),
            *(flip * random.uniform(0.2, 3), -12, 1.0),
            bounce_x=flip * random.uniform(-4, -0.4),
            bounce_y=random.uniform(3, 6),
            ground_speed=25,
            spin_rpm=2000,
        )
        for place in range(length)
    ]


def rows_of(shots, hands=("right", "left")):
    windows = windows_of(rallies_of(shots), lambda p: Identity(p == "a", hands[p == "b"], "men"))
    return next(windows.batches())


@given(st.integers(1, 40), st.sampled_from([2, WINDOW]))
def test_each_shot_is_taught_once_and_in_the_window_that_play_gives_it(length, size):
    windows = windows_of([rally(length)], lambda _: Identity(0, "right", None), size)
    taught = [(first, first + slot) for first, n, past in windows.spans for slot in range(past, n)]
    assert taught == [(window_start(place, size), place) for place in range(length)]
    assert all(start < place for start, place in taught[1:])


def test_a_mirrored_rally_is_that_of_two_players_of_the_other_hand():
    rows, other = rows_of(rally(6))[0], rows_of(rally(6, flip=-1), ("left", "right"))[0]
    seen = mirrored(rows, np.array([True]))
    assert not np.array_equal(tokens_of(seen).situation, tokens_of(rows).situation)
    for ours, theirs in zip(tokens_of(seen), tokens_of(other), strict=True):
        assert np.array_equal(ours, theirs)
    assert np.array_equal(chain_of(seen[0]).across, chain_of(rows[0]).across)


def test_a_decision_sees_earlier_shots_but_not_its_own_ball_or_later_ones():
    torch.manual_seed(0)
    decoder, (rows, chosen) = Decoder(1, WINDOW).eval(), rows_of(rally(8))
    changed = rows.copy()
    changed["bounce_x"][0, 2] += 2
    changed["ground_speed"][0, 2] += 5
    before, after = (decoder.read(tokens_of(each), chosen)[1] for each in (rows, changed))
    assert (before != after).any(dim=1).tolist() == [False] * 3 + [True] * 5


def test_what_a_source_lacks_teaches_nothing():
    charted = [ShotRecord("a", "b", "hard", "serve", "in_play", 1, 1)]
    charted.append(ShotRecord("b", "a", "hard", "forehand", "in_play", 2, 1, direction=2))
    charted.append(ShotRecord("a", "b", "hard", "backhand", "error", 3, 1, netted=1))
    rows, chosen = rows_of(charted)
    losses = shot_losses(Decoder(1, WINDOW), tokens_of(rows), rows, chosen)
    taught = {head for head, loss in losses.items() if loss > 0}
    assert taught == {"lost", "cut", "result", "across"}
    assert all(loss.isfinite() for loss in losses.values())


@pytest.mark.parametrize(("side", "box"), [(None, 0), ("deuce", -1), ("ad", 1)])
@pytest.mark.parametrize("result", [GOOD, OUT])
def test_a_drawn_place_agrees_with_the_drawn_result(side, box, result):
    random, count = np.random.default_rng(0), 2000
    chain, places = Chain._make(np.full((6, count), -1)), []
    chain.result[:] = result
    for head, bins in ("across", ACROSS), ("along", ALONG):
        shares = possible(head, chain, np.full(count, box)).astype(float)
        getattr(chain, head)[:] = draw(shares, random.random(count))
        places.append(bins.inside(getattr(chain, head), random.random(count)))
    # A serve that only touches the centre line from the wrong side is good.
    calls = {lands_in(x, y, side) for x, y in zip(*places, strict=True) if abs(x) > 0.04}
    assert calls == {result == GOOD}


@pytest.mark.parametrize(("top_p", "kept"), [(0.4, 1), (0.7, 2), (0.9, 3), (1.0, 4)])
def test_the_nucleus_is_the_fewest_likeliest_bins_that_hold_top_p(top_p, kept):
    shares, luck = np.array([0.05, 0.5, 0.0, 0.15, 0.3]), np.linspace(0, 1, 1000, endpoint=False)
    counts = np.bincount(draw(np.tile(shares, (1000, 1)), luck, top_p), minlength=5)
    wanted = shares * (shares >= np.sort(shares)[-kept])
    assert counts / 1000 == pytest.approx(wanted / wanted.sum(), abs=0.002)
