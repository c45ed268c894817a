"""Chooses a serve's clip and puts the server behind the baseline."""

from typing import NamedTuple

import numpy as np

from core.library.clip_set import Cycle
from core.players.behavior.sampling import pick
from core.synthesis.repertoire import Repertoire
from core.tennis.court import BASELINE, End, Side, facing
from core.tennis.launch import Point3

_FROM_CENTRE_MARK = (0.45, 1.6)
"""Metres: the range in which singles players stand to serve."""
_WRONG_SIDE_WEIGHT = 0.15
"""How likely a clip from the other side is chosen, against one from this side."""
_FOOT_ON_GROUND = 0.55
"""Seconds before contact at which the server has not yet left the ground."""
_BEHIND_BASELINE = (0.2, 0.6)
"""Metres: close to the line, without a foot fault."""
_TOSS_ALLOWANCE = 0.1
"""Seconds added to each toss, so that a clip which opens at the contact can still be chosen."""


class Service(NamedTuple):
    """The start of a serve: its clip, and the server and the racket at contact, in court space."""

    clip: Cycle
    position: complex
    """The server at contact."""
    contact: Point3


def choose_service(
    repertoire: Repertoire, end: End, side: Side, random: np.random.Generator
) -> Service:
    """Serves recorded from this side, and with more of the toss, are likelier."""
    toward = facing(end) * (1 if side == "deuce" else -1)
    weights = [
        (1 if toward * clip.path[0].real > 0 else _WRONG_SIDE_WEIGHT)
        * (_TOSS_ALLOWANCE + clip.contact_time) ** 2
        for clip in repertoire.serves
    ]
    clip = repertoire.serves[pick(weights, random)]
    standing = clip.position_at(max(clip.contact_time - _FOOT_ON_GROUND, 0))
    across = min(max(abs(standing.real), _FROM_CENTRE_MARK[0]), _FROM_CENTRE_MARK[1])
    behind = min(max(abs(standing.imag) - BASELINE, _BEHIND_BASELINE[0]), _BEHIND_BASELINE[1])
    shift = complex(toward * across, -facing(end) * (BASELINE + behind)) - standing
    x, y, z = repertoire.clips.contact[clip.index_in_set].tolist()
    return Service(
        clip, clip.position_at(clip.contact_time) + shift, (x + shift.real, y + shift.imag, z)
    )
