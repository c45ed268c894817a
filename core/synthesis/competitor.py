"""A player as synthesis sees them: how they decide, and what they can be shown doing."""

from dataclasses import dataclass

from core.behavior.player_model import PlayerModel
from core.behavior.profile import Movement
from core.synthesis.repertoire import Repertoire
from core.tennis.court import End


@dataclass(frozen=True)
class Competitor:
    id: str
    name: str
    model: PlayerModel
    repertoires: dict[End, Repertoire]

    @property
    def movement(self) -> Movement:
        return self.model.prior.profile.movement
