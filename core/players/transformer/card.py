"""The metadata stored with a behavior model. Nothing here needs torch."""

from pathlib import Path

from core.base.settings import Settings
from core.base.training.recipe import model_path, require_torch
from core.errors import InputError
from core.players.behavior.roster import Person
from core.players.transformer.rows import WINDOW
from core.tennis.court import Surface

MODEL = "behavior"
"""The file's name in the workspace. A player who was fine-tuned has 'behavior-ID' beside it."""
TOP_P = 1.0
"""From the sweep in docs/realism.md."""


class KnownPlayer(Settings):
    """A player who has an identity vector, and how many of their shots it was trained on."""

    ids: list[str]
    """Every spelling: importing a fuller name may change which of them is the player's id."""
    shots: int
    lean: float = 0.0
    """Added in play to the log-odds of a cross-court ball: see analysis.drift."""


class ModelCard(Settings):
    """What a model was trained on. `window` is how many shots it reads at once."""

    players: list[KnownPlayer]
    """In the order of their identities, from 1."""
    trained_on: list[str]
    """Sources. Every other one counts as held out."""
    placed: int
    """How many of their shots have a landing place."""
    surfaces: list[Surface]
    """Those with enough landing places. Any other is played as 'not known'."""
    hidden: list[str]
    """Fields that play leaves out, because training seldom saw them."""
    window: int = WINDOW

    def number_of(self, person: Person) -> int:
        """The latest identity of this person, or 0 for the generic one."""
        ids = {*person.known_as, *person.library_ids}
        return max((n for n, each in enumerate(self.players, 1) if ids & {*each.ids}), default=0)


def required_model(home: Path) -> Path:
    """Call it before importing anything that needs torch."""
    require_torch()
    if not (path := model_path(home, MODEL)).is_file():
        raise InputError(
            "This workspace has no trained transformer.", "Run: shotcycle train behavior"
        )
    return path
