"""Scores a trained behavior model on the library's matches that it was not trained on."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from core.analysis.calibration import Calibration, calibrate
from core.analysis.dataset import identities
from core.analysis.likelihood import baseline_scores, is_scored, kde_scores, transformer_scores
from core.base.arrays import Array
from core.base.progress import Progress
from core.errors import InputError
from core.library.library import Library
from core.library.shot_table import ShotRecord
from core.players.behavior.roster import Roster
from core.players.transformer.card import TOP_P, ModelCard
from core.players.transformer.classifier import classify
from core.players.transformer.events import EVENTS
from core.players.transformer.player import by_network
from core.players.transformer.store import open_model


@dataclass(frozen=True)
class Accuracy:
    """The share of `shots` that the event classifier named correctly."""

    shots: int
    accuracy: float
    commonest: float
    """What always naming the commonest class would score."""

    @classmethod
    def of(cls, named: Array, true: Array) -> "Accuracy":
        right, commonest = (named == true).mean(), np.bincount(true).max() / len(true)
        return cls(len(true), round(float(right), 4), round(float(commonest), 4))


@dataclass(frozen=True)
class HeldOut:
    """A model's scores on unseen matches. Log-likelihoods are mean natural logarithms, by
    engine."""

    held_out_matches: int
    held_out_shots: int
    placement_log_likelihood: dict[str, float]
    events: dict[str, Accuracy]
    """Serves apart. The ending is asked only of a rally's last tracked shot."""


def score_held_out(library: Library, model: Path, progress: Progress) -> HeldOut:
    """Fine-tuned identities are left out, because they may have seen any match."""
    progress.begin("Scoring held-out matches", 3)
    roster, trained = Roster(library), open_model(model, fine_tuned=False)
    training, test = _split(roster, trained.card)
    scores = {"transformer": transformer_scores(roster, trained, test)}
    progress.advance()
    scores |= {
        "kde": kde_scores(roster, training, test),
        "baseline": baseline_scores(training, test),
    }
    progress.advance()
    shots, named, _, recorded = classify(trained.encoder, test, identities(roster, trained.card))
    numbers = np.array([shot.number for shot in shots])
    asked = (recorded >= 0) & np.array([shot.stroke != "serve" for shot in shots])[:, None]
    asked[:, -1] &= np.append(numbers[1:] <= numbers[:-1], True)
    progress.advance()
    return HeldOut(
        len({shot.source for shot in test if is_scored(shot)}),
        len(scores["kde"]),
        {name: round(float(each.mean()), 4) for name, each in scores.items()},
        {
            event: Accuracy.of(named[known, column], recorded[known, column])
            for column, (event, known) in enumerate(zip(EVENTS, asked.T, strict=True))
            if known.any()
        },
    )


def calibrate_held_out(
    roster: Roster, model: Path, top_p: float | None, count: int, seed: int, progress: Progress
) -> Calibration:
    """Recoveries come from the profiles alone, so no held-out shot has a part in the prediction."""
    trained = open_model(model, fine_tuned=False)
    learned = by_network(roster, trained, top_p or TOP_P)
    test = _split(roster, trained.card)[1]
    return calibrate(roster, test, learned, count, seed=seed, progress=progress)


def _split(roster: Roster, card: ModelCard) -> tuple[list[ShotRecord], list[ShotRecord]]:
    shots, seen = roster.shots(), set(card.trained_on)
    test = [shot for shot in shots if shot.source not in seen]
    if not any(map(is_scored, test)):
        raise InputError(
            "The model was trained on every tracked match of the library.",
            "Import another, or run: shotcycle train behavior --hold-out 0.2 --force",
        )
    return [shot for shot in shots if shot.source in seen], test
