"""Fits a tour's average player: against themselves, points are played and end as real ones do."""

from functools import reduce

from core.analysis.play_counts import PlayCounts, count_charts
from core.analysis.profile_draft import OTHER_SURFACES, SIMULATED, ProfileDraft
from core.analysis.ratings import Ratings
from core.analysis.strength_fit import FIGURES, FOR_A_TOUR, StrengthFit, serves_in, wanted_figures
from core.analysis.style_fit import all_shrunk, tour_lobs
from core.analysis.summary import LOBS, Summary, fullest
from core.library.shot_table import ShotRecord
from core.tennis.court import SURFACES
from core.tennis.strokes import Hand

_ROUNDS = (2000, 3000, 5000, 8000, 12000)
"""Points that are simulated on each surface."""
_FEWEST_CHARTED = 2000
"""Points on a surface, from which its endings are fitted."""


def fit_tour(
    draft: ProfileDraft, shots: list[ShotRecord], hands: dict[str, Hand], ratings: Ratings
) -> None:
    summary = Summary(shots, hands)
    draft.progress.begin("Fitting the tour", len(SURFACES) * sum(_ROUNDS))
    style = {key: each for key, each in fullest(summary.style()).items() if key != LOBS}
    hard = all_shrunk(style, draft.usual("hard"))
    draft.keep("hard", hard)
    for surface in ("hard", *OTHER_SURFACES):
        usual = draft.usual(surface) | draft.unless_given(surface, hard)
        measured = fullest(summary.on(surface), summary.touch_on(surface))
        strength = ratings.strength(None, surface)
        values = tour_lobs(measured.pop(LOBS), usual) if LOBS in measured else {}
        values |= all_shrunk(measured, usual) | serves_in(strength)
        charted = count_charts(shot for shot in shots if shot.surface == surface).values()
        real, wanted = reduce(PlayCounts.plus, charted, PlayCounts()), wanted_figures(strength)
        if real["served"] >= _FEWEST_CHARTED:
            wanted = {name: real.share(name, of) for name, of in FIGURES.items()} | wanted
        fit = StrengthFit(FOR_A_TOUR, usual, wanted, draft.trial(surface, usual | values))
        for points in _ROUNDS:
            fit.simulate(points)
        draft.notes |= dict.fromkeys(fit.values, SIMULATED)
        draft.keep(surface, values | fit.values)
        if surface == "hard":
            hard |= values | fit.values
