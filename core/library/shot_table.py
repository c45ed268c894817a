"""The shot table: who hit what, from where, to where. Behavior is fitted on it."""

import math
from dataclasses import dataclass

from core.library.clip import LabelledOutcome
from core.tennis.court import Surface
from core.tennis.strokes import Stroke


@dataclass(frozen=True)
class ShotRecord:
    """One shot, with the court turned so that the hitter is at the near end.

    Metres and seconds. What the source does not show is NaN.
    """

    player: str
    opponent: str
    surface: Surface
    stroke: Stroke
    outcome: LabelledOutcome
    number: int
    """Place in the rally, 1 for the serve; 0 when the rally's start is not known."""
    serve_number: int
    """1 or 2: the serve that began the rally; 0 when it is not known."""
    contact_x: float = math.nan
    contact_y: float = math.nan
    contact_z: float = math.nan
    player_x: float = math.nan
    player_y: float = math.nan
    opponent_x: float = math.nan
    opponent_y: float = math.nan
    incoming_start_x: float = math.nan
    incoming_start_y: float = math.nan
    incoming_bounce_x: float = math.nan
    incoming_bounce_y: float = math.nan
    reach_speed: float = math.nan
    """From where the player stood when the opponent hit, sideways to the contact."""
    ground_speed: float = math.nan
    """Average over the ground, from contact to bounce."""
    spin_rpm: float = math.nan
    bounce_x: float = math.nan
    bounce_y: float = math.nan
    recovery_x: float = math.nan
    recovery_y: float = math.nan
