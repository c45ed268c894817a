"""Fits a profile to the library's data: summaries first, then four values by simulation.

Scatter, and the serve's disguise and weight, cannot be read off the data. They are adjusted until
the player, against the tour's profile, misses and aces as often as in the data and wins as many
points.
"""

import math
from dataclasses import replace

from core.analysis.figures import Figures, Serving
from core.analysis.records import rolled_out
from core.analysis.summary import Summary, rounded
from core.base.progress import Progress
from core.base.settings import Values, flattened
from core.errors import InputError
from core.players.behavior.player_model import PlayerModel
from core.players.behavior.profile import Profile
from core.players.behavior.profile_files import TOUR_IDS, ProfileFile, build_profile
from core.players.behavior.roster import Person, Roster
from core.synthesis.rollout import Rollout
from core.tennis.court import SURFACES, Surface
from core.tennis.strokes import Hand

_CREDITS = {
    "charts": "The Match Charting Project, by Jeff Sackmann and its volunteers (CC BY-NC-SA 4.0)",
    "courtvision": "Ball tracking published by the tournaments, as collected in ryurko/hawkeye",
    "positions": "Event files by Robert Seidl and by glad94",
    "footage": "Footage in the library",
}
_ROUNDS = (2000, 2000, 4000, 8000)
"""Points simulated in each round of adjustment."""
_ADJUSTED = ("serve.disguise", "serve.weight", "returns.scatter", "rally.scatter")
_HARD_FIRST: tuple[Surface, ...] = ("hard", "grass", "clay")
_SIMULATED = "fitted by simulation"
_OF_THE_PERSON = ("name", "tour", "hand")
# How each figure responds to its value: d(log miss share) / d(log scatter), and so on.
_MISSES_PER_SCATTER = {"returns": 1.25, "rally": 1.8}
_ACES_PER_SECOND = 9.0
_POINTS_PER_SCATTER = 0.2
_POINTS_PER_WEIGHT = 0.11
_TRUST_IN_POINTS_WON = 0.65
"""The weight of the step that points won ask for, against the one that misses ask for."""
_RALLY_SURPLUS_DIVISOR = 3
"""Rally scatter corrects a third of the surplus; returns and the serve's weight do the rest."""
_SHARE_FLOOR = 1e-3
"""Added to shares, so that a ratio of two is defined when one is zero."""
_LEAST_DISGUISE, _MOST_DISGUISE = -0.3, 0.4
"""Seconds: what a profile allows."""
_WEIGHT_DAMPING = 0.8
"""Share of the full step that is taken, since the surplus is noisy."""
_MOST_WEIGHT = 1.5
"""Pressure: what a profile allows."""
_LARGEST_STEP = 0.3
"""In the log of the scatter, in one round."""
_LEAST_SCATTER, _MOST_SCATTER = 0.6, 4.5
"""Metres. Keeps thin data from giving a player who never misses, or always does."""
_POINTS_ONLY_DAMPING = 0.6
"""Share of the step that is taken when the data has no misses to check it by."""


def fit_profile(roster: Roster, person: Person, progress: Progress | None = None) -> ProfileFile:
    """Values that the data does not give are kept from the person's present profile."""
    progress = progress or Progress()
    people = [person]
    if person.id in TOUR_IDS:
        people = [each for each in roster.people if each.tour == person.tour]
    ids, all_totals = {each.id for each in people}, roster.serve_totals()
    shots, totals = roster.shots(*people), [row for row in all_totals if row.player in ids]
    if not shots and not totals:
        raise InputError(
            f"The library has no data on {person.name}.", "Add some with 'shotcycle import'."
        )
    file = person.file or ProfileFile(person.id, roster.library.home, {}, {}, [])
    summary = Summary(shots, totals, roster.hands())
    # Leaning on the tour, never on an earlier fit, makes fitting twice the same as fitting once.
    usual = flattened(roster.profile(replace(person, file=None), "hard").model_dump())
    measured = summary.style(usual) | summary.on("hard")
    for surface in ("grass", "clay"):
        measured |= {f"{surface}.{key}": value for key, value in summary.on(surface).items()}
    own = {key: getattr(person, key) for key in _OF_THE_PERSON}
    file = replace(file, values=file.values | own | measured)

    progress.begin(f"Fitting {person.name}", len(SURFACES) * sum(_ROUNDS))
    simulated: Values = {}
    for surface in _HARD_FIRST:
        returning = [row for row in all_totals if row.opponent in ids and row.surface == surface]
        calibration = _Calibration(
            roster, person, surface, summary, 1 - Serving.of_totals(returning).won
        )
        prefix = "" if surface == "hard" else f"{surface}."
        found = calibration.run(replace(file, values=file.values | simulated), progress)
        simulated |= {prefix + key: rounded(key, value) for key, value in found.items()}

    notes = {key: note for key, note in file.notes.items() if key not in measured}
    kept = file.values.keys() - measured.keys() - simulated.keys() - set(_OF_THE_PERSON)
    if not file.sources:
        notes |= {key: "assumed" for key in kept if not {key, key.split(".")[0]} & notes.keys()}
    notes |= dict.fromkeys(simulated.keys() & set(_ADJUSTED), _SIMULATED)
    kinds = {kind for each in people for kind in each.shots} | ({"charts"} if totals else set())
    sources = [credit for kind, credit in _CREDITS.items() if kind in kinds]
    sources += [credit for credit in file.sources if credit not in sources]
    return replace(file, values=file.values | simulated, notes=notes, sources=sources)


class _Calibration:
    def __init__(
        self, roster: Roster, person: Person, surface: Surface, summary: Summary, return_won: float
    ) -> None:
        self._surface = surface
        self._is_tour = person.id in TOUR_IDS
        self._tour = roster.tour_file(person.tour)
        self._serving = summary.serving(surface)
        self._misses = summary.miss_shares(surface)
        self._return_won = return_won

    def run(self, file: ProfileFile, progress: Progress) -> Values:
        values = file.on(self._surface)
        start = flattened(self._profile(values).model_dump())
        found = {key: start[key] for key in _ADJUSTED}
        changed: set[str] = set()
        for seed, points in enumerate(_ROUNDS):
            for key, value in self._adjusted(self._profile(values | found), points, seed).items():
                if math.isfinite(value):
                    found[key] = value
                    changed.add(key)
            progress.advance(points)
        return {key: value for key, value in found.items() if key in changed}

    def _profile(self, values: Values) -> Profile:
        return build_profile(self._tour, values, self._surface, "The fitted profile")

    def _adjusted(self, profile: Profile, points: int, seed: int) -> dict[str, float]:
        opponent = profile if self._is_tour else self._profile({})
        hands: dict[str, Hand] = {"0": profile.hand, "1": opponent.hand}
        models = PlayerModel(profile, [], "1", hands), PlayerModel(opponent, [], "0", hands)
        shots = [shot for shot, _ in rolled_out(Rollout(models, self._surface), points, seed)]
        own, other = (
            Figures([shot for shot in shots if shot.player == who or self._is_tour]) for who in "01"
        )
        serving = own.serving()
        # Each figure asks for a change of log scatter. Too many points won asks for more.
        surplus = serving.won - self._serving.won, 1 - other.serving().won - self._return_won
        by_points = {
            "rally": sum(surplus) / _RALLY_SURPLUS_DIVISOR / _POINTS_PER_SCATTER,
            "returns": surplus[1] / _POINTS_PER_SCATTER,
        }
        if self._is_tour:
            by_points = {"rally": math.nan, "returns": surplus[1] / _POINTS_PER_SCATTER}
        later = (
            math.log((self._serving.aces + _SHARE_FLOOR) / (serving.aces + _SHARE_FLOOR))
            / _ACES_PER_SECOND
        )
        adjusted = {
            "serve.disguise": min(
                max(profile.serve.disguise + later, _LEAST_DISGUISE), _MOST_DISGUISE
            )
        }
        if not self._is_tour:
            weight = profile.serve.weight - _WEIGHT_DAMPING * surplus[0] / _POINTS_PER_WEIGHT
            adjusted["serve.weight"] = min(max(weight, -_MOST_WEIGHT), _MOST_WEIGHT)
        for name, among in (("returns", own.returns), ("rally", own.rally)):
            ratio = (self._misses[name] + _SHARE_FLOOR) / (own.miss_share(among) + _SHARE_FLOOR)
            step = _weighed(math.log(ratio) / _MISSES_PER_SCATTER[name], by_points[name])
            scatter = getattr(profile, name).scatter * math.exp(
                min(max(step, -_LARGEST_STEP), _LARGEST_STEP)
            )
            adjusted[f"{name}.scatter"] = min(max(scatter, _LEAST_SCATTER), _MOST_SCATTER)
        return adjusted


def _weighed(by_misses: float, by_points: float) -> float:
    if math.isnan(by_misses) or math.isnan(by_points):
        return _POINTS_ONLY_DAMPING * by_points if math.isnan(by_misses) else by_misses
    return by_misses + _TRUST_IN_POINTS_WON * (by_points - by_misses)
