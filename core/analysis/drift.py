"""Finishes a behavior model by correcting the drift of its own play.

The decoder learns each shot from real situations, and then plays in simulated ones. Those last
longer and are met further back, where everyone hits more across the court, so a player who is
known for changing direction loses the habit. One number for each player puts it back.
"""

import math
from collections.abc import Callable

from scipy.special import logit

from core.analysis.figures import Figures
from core.analysis.records import rolled_out
from core.base.training.weights import ModelWeights
from core.library.library import Library
from core.players.behavior.roster import Person, Roster
from core.players.transformer.card import TOP_P
from core.players.transformer.player import by_network
from core.players.transformer.store import BehaviorModel
from core.synthesis.rollout import Rollout
from core.tennis.court import SURFACES, Surface

_FEWEST_PLACED = 1800
"""With fewer, the real share is less sure than the drift is large."""
_POINTS, _PASSES = 1200, 2
"""Points rolled out to measure a player's share, and how often it is measured and corrected."""


def conclude(library: Library, model: ModelWeights, tick: Callable[[], None]) -> str:
    """Changes the model's card. Only the matches that it was trained on are looked at."""
    roster, trained = Roster(library), BehaviorModel(model)
    card, seen = trained.card, set(trained.card.trained_on)
    for person in roster.people:
        if person.shots.total() < _FEWEST_PLACED or not (number := card.number_of(person)):
            continue
        shots = [s for s in roster.shots(person) if s.source in seen and s.bounce_y > 0]
        if len(shots) < _FEWEST_PLACED:
            continue
        real = Figures(shots).cross_court_share()
        surface = max(SURFACES, key=lambda on: sum(shot.surface == on for shot in shots))
        for _ in range(_PASSES):
            tick()
            gap = float(logit(real) - logit(_played_share(roster, trained, person, surface)))
            if math.isfinite(gap):
                known = card.players[number - 1]
                lean = round(known.lean + gap, 3)
                card.players[number - 1] = known.model_copy(update={"lean": lean})
    model.about["card"] = card.model_dump()
    return (
        f"{card.placed:,} placements and {len(card.players)} identities. Play it with "
        "--engine transformer, and check it with 'shotcycle evaluate --held-out'."
    )


def _played_share(
    roster: Roster, trained: BehaviorModel, person: Person, surface: Surface
) -> float:
    model, tour = by_network(roster, trained, TOP_P), roster.find(f"tour-{person.tour}")
    rollout = Rollout((model(person, tour, surface), model(tour, person, surface)), surface)
    played = rolled_out(rollout, _POINTS, 0)
    return Figures([shot for shot, _ in played if shot.player == "0"]).cross_court_share()
