"""A player as synthesis sees them: how they decide, and the clips that show them."""

from collections.abc import Callable
from dataclasses import dataclass

from core.players.behavior.player_model import PlayerModel
from core.players.behavior.profile import Movement
from core.synthesis.repertoire import Repertoire
from core.tennis.court import End
from core.tennis.look import Look


@dataclass(frozen=True)
class Competitor:
    """One player of a matchup: their id in Points, look, behavior model, and clips at each end."""

    id: str
    look: Look
    model: PlayerModel
    repertoire: Callable[[End], Repertoire]
    """Built when it is first asked for: questions about tactics need no clips."""

    @property
    def movement(self) -> Movement:
        return self.model.prior.profile.movement
