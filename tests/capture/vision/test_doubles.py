import numpy as np
import pytest

from core.capture.vision import doubles
from core.capture.vision.doubles import DoublesCheck
from core.errors import InputError
from tests.drawn import CAMERA

SINGLES = [(1, -12), (-2, 12.5)]
PARTNERS = [(-3, -4), (3, 3.5)]
OFFICIALS = [(4, -17), (-4, -17), (4, 17), (-4, 17), (7.5, -6), (-7.5, 6)]


def watch(monkeypatch, seconds, places_at):
    """Gives the times at which the detector ran."""
    counted = []

    def people_at_ends(time, *_):
        places = np.array(places_at(time))
        counted.append(time)
        return [(None, places[places[:, 1] * side > 0]) for side in (-1, 1)]

    monkeypatch.setattr(doubles, "people_at_ends", people_at_ends)
    check = DoublesCheck(None)
    for time in np.arange(0, seconds, 0.04):
        check.see(time, time, CAMERA)
    check.finish()
    return counted


@pytest.mark.parametrize(
    ("seconds", "places_at"),
    [
        (1.2, lambda time: SINGLES + PARTNERS),
        (5, lambda time: SINGLES + PARTNERS[: 1 + (time < 1)]),
        (20, lambda time: SINGLES + PARTNERS * int(time > 4)),
    ],
    ids=["a short clip", "a partner is hidden", "they walk on late"],
)
def test_doubles_is_refused(monkeypatch, seconds, places_at):
    with pytest.raises(InputError, match="doubles"):
        watch(monkeypatch, seconds, places_at)


def test_officials_and_ball_kids_do_not_make_doubles_and_cost_few_counts(monkeypatch):
    assert len(watch(monkeypatch, 20, lambda time: SINGLES + OFFICIALS)) == 4
    watch(monkeypatch, 20, lambda time: SINGLES + PARTNERS * int(5 < time < 7.5))
    watch(monkeypatch, 7, lambda time: SINGLES + PARTNERS * int(time > 5))
    watch(monkeypatch, 20, lambda time: SINGLES + PARTNERS[:1])
