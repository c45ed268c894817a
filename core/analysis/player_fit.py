"""Fits one player: against the tour's average, they ace, volley and win as their record says."""

from scipy.special import expit, logit

from core.analysis.evidence import Evidence
from core.analysis.profile_draft import FROM_ACES, OTHER_SURFACES, SIMULATED, ProfileDraft
from core.analysis.ratings import Ratings
from core.analysis.strength_fit import FOR_A_PLAYER, StrengthFit, serves_in, wanted_figures
from core.analysis.style_fit import ESTIMATED, all_shrunk, carried, from_aces, shrunk
from core.analysis.summary import NET_SHOTS, Measurements, Summary, fullest
from core.base.settings import Values
from core.players.behavior.roster import Person
from core.tennis.court import Surface

_ROUNDS, _SURFACE_ROUND = (1000, 2000, 5000), 2000
"""Points that are simulated on hard courts; and on a surface where the player's style is known."""
_SURFACE_DOUBT = 0.035
"""Log-odds by which a figure may be off, when a fit is carried to another surface."""
_NET_SHOTS_PER_APPROACH = 0.37
"""Volleys and overheads for each shot, over `net.approach`, in the tours' simulated play."""


def fit_player(draft: ProfileDraft, evidence: Evidence, person: Person, ratings: Ratings) -> None:
    summary = Summary(evidence.shots(person), evidence.roster.hands())
    local = {on: fullest(summary.on(on)) for on in OTHER_SURFACES}
    rounds = sum(_ROUNDS) + _SURFACE_ROUND * sum(map(bool, local.values()))
    draft.progress.begin(f"Fitting {person.name}", rounds)
    measured = fullest(summary.style(), evidence.charted_style(person))
    hard = _on_hard(draft, measured | fullest(summary.on("hard")), person.id, ratings)
    draft.keep("hard", hard)
    for surface, own in local.items():
        values = draft.unless_given(
            surface, carried(hard, draft.usual("hard"), draft.usual(surface))
        )
        values |= all_shrunk(own, draft.usual(surface) | draft.unless_given(surface, hard) | values)
        if ratings.matches(person.id):
            values |= serves_in(ratings.strength(person.id, surface))
            values |= _strength_on(
                draft, surface, hard | values, person.id, ratings, check=bool(own)
            )
        draft.keep(surface, values)


def _on_hard(draft: ProfileDraft, measured: Measurements, player: str, ratings: Ratings) -> Values:
    usual, values, wanted = draft.usual("hard"), Values(), dict[str, float]()
    if ratings.matches(player):
        own = ratings.strength(player, "hard")
        values = from_aces(own, ratings.strength(None, "hard"), usual) | serves_in(own)
        wanted = wanted_figures(own)
        draft.notes |= {key: FROM_ACES for key in ESTIMATED if key not in measured}
    values |= all_shrunk(measured, usual | values)
    if NET_SHOTS in measured:
        tours = _NET_SHOTS_PER_APPROACH * usual["net.approach"]
        wanted["net_shots"] = shrunk("net.", measured[NET_SHOTS], tours)
    fit = StrengthFit(FOR_A_PLAYER, usual, wanted, draft.trial("hard", values))
    for points in _ROUNDS if wanted else ():
        fit.simulate(points)
    draft.notes |= dict.fromkeys(fit.values, SIMULATED)
    return values | fit.values


def _strength_on(
    draft: ProfileDraft,
    surface: Surface,
    own: Values,
    player: str,
    ratings: Ratings,
    *,
    check: bool,
) -> Values:
    """`own` values are carried from hard courts, and so are taken to be as far ahead of the tour as
    they were there. A style of the player's own on this surface needs a `check` of that."""
    hard, tour_hard = (wanted_figures(ratings.strength(who, "hard")) for who in (player, None))
    wanted, tour_here = (wanted_figures(ratings.strength(who, surface)) for who in (player, None))
    fit = StrengthFit(FOR_A_PLAYER, draft.usual(surface) | own, wanted, draft.trial(surface, own))
    odds = {k: logit(hard[k]) + logit(tour_here[k]) - logit(tour_hard[k]) for k in wanted}
    fit.assume({name: float(expit(each)) for name, each in odds.items()}, _SURFACE_DOUBT)
    if check:
        fit.simulate(_SURFACE_ROUND)
    return fit.values
