"""Chooses a serve's clip and puts the server behind the baseline."""

from dataclasses import dataclass

import numpy as np

from core.arrays import Array
from core.behavior.prior import pick
from core.library.clip import Clip
from core.synthesis.repertoire import Repertoire
from core.tennis.court import BASELINE, End, Side, facing

_FROM_CENTRE_MARK = (0.45, 1.6)
_WRONG_SIDE_WEIGHT = 0.15
_FOOT_ON_GROUND = 0.55
"""Seconds before contact at which the server has not yet left the ground."""
_BEHIND_BASELINE = (0.2, 0.6)


@dataclass(frozen=True)
class Service:
    clip: Clip
    contact_time: float
    """On the clip's clock; also how much of the motion it shows."""
    position: Array
    """(2,): the server at contact."""
    contact: Array
    """(3,)"""


def choose_service(
    repertoire: Repertoire, end: End, side: Side, random: np.random.Generator
) -> Service:
    """Serves recorded from this side, and with more of the toss, are likelier."""
    toward = facing(end) * (1 if side == "deuce" else -1)
    weights = [
        (1 if toward * clip.contact[0] > 0 else _WRONG_SIDE_WEIGHT) * (0.1 + clip.contact_time) ** 2
        for clip in repertoire.serves
        if clip.contact and clip.contact_time is not None
    ]
    clip = repertoire.serves[pick(weights, random)]
    assert clip.contact and clip.contact_time is not None
    standing = clip.position_at(max(clip.contact_time - _FOOT_ON_GROUND, 0))
    across = min(max(abs(standing[0]), _FROM_CENTRE_MARK[0]), _FROM_CENTRE_MARK[1])
    behind = min(max(abs(standing[1]) - BASELINE, _BEHIND_BASELINE[0]), _BEHIND_BASELINE[1])
    shift = np.array([toward * across, -facing(end) * (BASELINE + behind)]) - standing
    return Service(
        clip,
        clip.contact_time,
        clip.position_at(clip.contact_time) + shift,
        np.array(clip.contact) + np.append(shift, 0),
    )
