import numpy as np
import pytest

from core.capture.ingest.completing import Donors, PlayerSpan
from core.capture.vision.colours import gains, is_other_kit, regraded
from core.library.library import Library
from core.world import skeleton
from tests.bench.retouching import (
    colours,
    cut_off,
    halves,
    hidden_part,
    in_evening_light,
    near_clips,
    whole_cutouts,
)


@pytest.fixture
def sinner(turin_home):
    library = Library(turin_home)
    known, unseen = halves(near_clips(library, "sinner", "turin"))
    return Donors(library.takes, map(PlayerSpan.of, known), "near"), whole_cutouts(
        library, unseen, 15
    )


def test_cut_off_feet_are_filled_in_and_what_was_seen_stays(sinner):
    donors, cuts = sinner
    overlaps = []
    for true in cuts:
        cut, opening = cut_off(true, 0.2)
        if whole := donors.complete([cut], opening, colours(cut))[0]:
            size = cut.pixels.shape[1], len(cut.pixels) - round(0.1 * cut.metre)
            assert (whole.within(cut.corner, size) == cut.within(cut.corner, size)).all()
            overlaps.append(hidden_part(true, whole, opening.size[1])[0])
    assert len(overlaps) > 0.8 * len(cuts) and np.mean(overlaps) > 0.15


def test_a_player_with_no_knee_in_view_is_dropped(sinner):
    donors, cuts = sinner
    for true in cuts:
        knees = true.pose[skeleton.KNEES, 1].min() - true.corner[1]
        cut, opening = cut_off(true, (len(true.pixels) - knees) / true.metre)
        assert donors.complete([cut], opening, colours(true)) == [None]


def test_other_light_is_undone_and_other_kit_is_noticed(sinner):
    cuts = sinner[1]
    dim, wanted = list(map(in_evening_light, cuts)), colours(*cuts)
    gain = gains(colours(*dim), wanted)
    after = colours(*(cut._replace(pixels=regraded(cut.pixels, gain)) for cut in dim))
    assert np.abs(after - wanted).mean() < 0.35 * np.abs(colours(*dim) - wanted).mean()
    assert not is_other_kit(colours(*dim), wanted)
    red_shirt = wanted.copy()
    red_shirt[1] = 30, 30, 200
    assert is_other_kit(red_shirt, wanted)
    assert gains(red_shirt, wanted) == pytest.approx(1, abs=0.05)
