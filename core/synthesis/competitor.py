"""A player as synthesis sees them: how they decide, and the clips that show them."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial

from core.players.behavior.player_model import PlayerModel
from core.players.behavior.profile import Movement
from core.synthesis.repertoire import Repertoire, stand_in_repertoire
from core.tennis.court import End
from core.tennis.look import Look


@dataclass(frozen=True)
class Competitor:
    """One player of a matchup: their id in Points, look, behavior model, and clips at each end."""

    id: str
    look: Look
    model: PlayerModel
    repertoire: Callable[[End], Repertoire]
    """The body's cycles. Built when first asked for: questions about tactics need no clips."""
    footage: Callable[[End], Repertoire | None]
    """Their real clips, if they have any at that end."""

    @property
    def movement(self) -> Movement:
        return self.model.prior.profile.movement

    @cached_property
    def as_stand_in(self) -> "Competitor":
        """The same player as their profile's figure, with no footage."""
        if self.look.stand_in:
            return self
        body = partial(stand_in_repertoire, figure := self.model.prior.profile.stand_in)
        return Competitor(
            self.id, Look(name=self.look.name, stand_in=figure), self.model, body, _none
        )

    @cached_property
    def without_clips(self) -> "Competitor":
        return replace(self, footage=_none)


def _none(end: End) -> None:
    return None
