"""Gathers what the behavior networks learn from, split by match."""

import hashlib
import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from core.analysis.records import rolled_out
from core.base.arrays import Array
from core.base.training.recipe import Recipe
from core.errors import InputError
from core.library.library import Library
from core.library.shot_table import ShotRecord
from core.players.behavior.player_model import PlayerModel
from core.players.behavior.roster import Person, Roster
from core.players.transformer.card import MODEL, KnownPlayer, ModelCard, required_model
from core.players.transformer.events import tracked_rallies
from core.players.transformer.rows import WINDOW, Identities, Identity, rallies_of, windows_of
from core.players.transformer.tokens import OPTIONAL
from core.synthesis.rollout import Rollout
from core.tennis.court import SURFACES
from core.tennis.strokes import Hand, is_volley

STEPS, FINE_TUNING_STEPS = 1600, 150
"""Optimiser steps, by default."""
HELD_OUT = 0.2
"""Share of the tracked matches, by default."""
_FEWEST_PLACED = 500
"""Tracked shots that it takes to train at all, or to learn a surface."""
_PLACED_IN_A_MATCH = 150
"""A source with fewer is a few points of footage, and is never held out."""
_SHOTS_FOR_AN_IDENTITY, _SHOTS_FOR_FINE_TUNING = 150, 20
"""A player with fewer plays as the generic one."""
_SEEN_ENOUGH = 0.1
"""The share of the placed shots that must have a field, for play to use it."""
_SIMULATED_POINTS = 1500
"""Added to the event classifier's data; see _simulated."""


def is_placed(shot: ShotRecord) -> bool:
    return not math.isnan(shot.contact_x + shot.bounce_x + shot.bounce_y)


def split(
    shots: Sequence[ShotRecord], held_out: float = HELD_OUT
) -> tuple[list[ShotRecord], list[ShotRecord]]:
    """For training and for testing. The matches' names alone decide, so every seed has the same
    test."""
    placed = Counter(shot.source for shot in shots if is_placed(shot))
    matches = [source for source, count in placed.items() if count >= _PLACED_IN_A_MATCH]
    matches.sort(key=lambda source: hashlib.sha256(source.encode()).digest())
    test = set(matches[: min(math.ceil(held_out * len(matches)), len(matches) - 1)])
    return [s for s in shots if s.source not in test], [s for s in shots if s.source in test]


def training_set(
    library: Library,
    player: str | None = None,
    steps: int | None = None,
    seed: int = 0,
    held_out: float = HELD_OUT,
) -> tuple[Recipe, dict[str, Array]]:
    """From the whole library; or, with a `player`, from their matches for the trained model."""
    roster = Roster(library)
    if player is None:
        return behavior_plan(roster, split(roster.shots(), held_out)[0], steps, seed)
    person, path = roster.find(player), required_model(library.home)
    from core.players.transformer.store import open_model

    base = path.read_bytes(), open_model(path, fine_tuned=False).card
    shots = roster.shots(person, with_replies=True) if person.shots else []
    return identity_plan(roster, person, shots, base, steps, seed)


def behavior_plan(
    roster: Roster,
    shots: Sequence[ShotRecord],
    steps: int | None = None,
    seed: int = 0,
    without: str | None = None,
) -> tuple[Recipe, dict[str, Array]]:
    """`without` is for ablations: history, identity or context."""
    placed = [shot for shot in shots if is_placed(shot) and shot.ground_speed > 0]
    if len(placed) < _FEWEST_PLACED:
        raise InputError(
            f"There are {len(placed)} shots with a tracked flight to train on, and it takes "
            f"{_FEWEST_PLACED}.",
            "Add some with 'shotcycle import courtvision', or ingest more footage.",
        )
    counts, surfaces = Counter(s.player for s in shots), Counter(s.surface for s in placed)
    card = ModelCard(
        players=[
            _known(person, counts[person.id])
            for person in roster.people
            if counts[person.id] >= _SHOTS_FOR_AN_IDENTITY
        ],
        trained_on=sorted({shot.source for shot in shots}),
        placed=len(placed),
        surfaces=[each for each in SURFACES if surfaces[each] >= _FEWEST_PLACED],
        hidden=[],
        window=2 if without == "history" else WINDOW,
    )
    identity = identities(roster, card)
    rows, spans = windows_of(rallies_of(shots), identity, card.window)
    seen = rows[np.isfinite(rows["bounce_x"] + rows["contact_x"])]
    hidden = [name for name in OPTIONAL if np.isfinite(seen[name]).mean() < _SEEN_ENOUGH]
    events = windows_of(tracked_rallies([*shots, *_simulated(roster, seed)]), identity)
    options = {"without": without} if without else {}
    return Recipe(kind="behavior", name=MODEL, steps=steps or STEPS, seed=seed, options=options), {
        "card": _packed(card.model_copy(update={"hidden": hidden})),
        **{"rows": rows, "spans": spans, "event_rows": events.rows, "event_spans": events.spans},
    }


def identity_plan(
    roster: Roster,
    person: Person,
    shots: Sequence[ShotRecord],
    base: tuple[bytes, ModelCard],
    steps: int | None = None,
    seed: int = 0,
) -> tuple[Recipe, dict[str, Array]]:
    """`shots` are those of the person's matches, and `base` the trained model's file and card."""
    own = sum(shot.player == person.id for shot in shots)
    if own < _SHOTS_FOR_FINE_TUNING:
        raise InputError(
            f"The library has {own} shots of {person.name}, and fine-tuning takes "
            f"{_SHOTS_FOR_FINE_TUNING}.",
            "Ingest footage of them, or import a match.",
        )
    card = base[1].model_copy(update={"players": [*base[1].players, _known(person, own)]})
    rows, spans = windows_of(rallies_of(shots), identities(roster, card), card.window)
    recipe = Recipe(
        kind="identity",
        name=f"{MODEL}-{person.id}",
        steps=steps or FINE_TUNING_STEPS,
        seed=seed,
        options={},
    )
    data = {"card": _packed(card), "base": np.frombuffer(base[0], np.uint8)}
    return recipe, data | {"rows": rows, "spans": spans}


def identities(roster: Roster, card: ModelCard) -> Identities:
    found = {p.id: Identity(card.number_of(p), p.hand, p.tour) for p in roster.people}
    return lambda player: found.get(player) or Identity(0, "right", None)


def _known(person: Person, shots: int) -> KnownPlayer:
    return KnownPlayer(ids=sorted({person.id, *person.library_ids}), shots=shots)


def _packed(card: ModelCard) -> Array:
    return np.frombuffer(card.model_dump_json().encode(), np.uint8)


def _simulated(roster: Roster, seed: int) -> list[ShotRecord]:
    """Rallies between the tour's average players. They teach the event classifier strokes, which
    ball tracking does not name, and no endings, which it does."""
    hands: dict[str, Hand] = {"": "right"}
    model = PlayerModel(roster.profile(roster.find("tour-men"), "hard"), [], "", hands)
    played = rolled_out(Rollout((model, model), "hard"), _SIMULATED_POINTS, seed)
    shots = [replace(shot, outcome="unknown") for shot, _ in played]
    for shot, reply in pairwise(shots):
        if reply.stroke and is_volley(reply.stroke):
            shot.bounce_x = shot.bounce_y = shot.ground_speed = shot.spin_rpm = math.nan
    return shots
