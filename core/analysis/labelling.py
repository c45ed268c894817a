"""The event classifier's labels for the library's tracked shots, as a table."""

import csv
from collections import Counter
from pathlib import Path

from core.analysis.dataset import identities
from core.base.files import published
from core.base.progress import Progress
from core.base.table import as_cell
from core.errors import InputError
from core.players.behavior.roster import Roster
from core.players.transformer.classifier import classify
from core.players.transformer.events import EVENTS
from core.players.transformer.store import open_model

_PLACES = ("contact_x", "contact_y", "bounce_x", "bounce_y")


def write_labels(
    roster: Roster, model: Path, player: str | None, out: Path, progress: Progress
) -> dict[str, Counter[str]]:
    """Gives how often each class was named. The library itself keeps only what sources said."""
    progress.begin("Classifying shots", 1)
    trained, people = open_model(model, fine_tuned=False), [roster.find(player)] if player else []
    shots = roster.shots(*people, with_replies=True) if all(p.shots for p in people) else []
    found = classify(trained.encoder, shots, identities(roster, trained.card))
    if not found.shots:
        raise InputError(
            f"The library has no tracked shots{''.join(f' of {p.name}' for p in people)}.",
            "Add some with 'shotcycle import courtvision'.",
        )
    names, counts = roster.library.source_names(), {event: Counter[str]() for event in EVENTS}
    with published(out) as draft, draft.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        heads = [name for event in EVENTS for name in (event, f"{event}_confidence")]
        writer.writerow(["match", "point", "shot", "player", *_PLACES, *heads])
        for shot, classes, confidences in zip(*found[:3], strict=True):
            if people and shot.player != people[0].id:
                continue
            row = [as_cell(names[shot.source]), shot.point, shot.number, as_cell(shot.player)]
            row += [f"{getattr(shot, name):.2f}".replace("nan", "") for name in _PLACES]
            for event, index, confidence in zip(EVENTS, classes, confidences, strict=True):
                row += [EVENTS[event][index], f"{confidence:.2f}"]
                counts[event][EVENTS[event][index]] += 1
            writer.writerow(row)
    progress.advance()
    return counts
