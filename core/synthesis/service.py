"""Chooses a serve's clip and puts the server behind the baseline."""

from typing import NamedTuple

import numpy as np

from core.library.clip_set import Cycle
from core.players.behavior.sampling import pick
from core.synthesis.sequencer import ClipSequencer
from core.tennis.court import BASELINE, Side, facing
from core.tennis.launch import Point3

_FROM_CENTRE_MARK = (0.45, 1.6)
"""Metres: the range in which singles players stand to serve."""
_WRONG_SIDE_WEIGHT = 0.15
"""How likely a clip from the other side is chosen, against one from this side."""
_FOOT_ON_GROUND = 0.55
"""Seconds before contact at which the server has not yet left the ground."""
_BEHIND_BASELINE = (0.2, 0.6)
"""Metres: close to the line, without a foot fault."""
_SHORTEST_TOSS = 0.4
"""Seconds. A clip that opens later than this before its contact cannot open a point."""


class Service(NamedTuple):
    """The start of a serve: its clip, and the server and the racket at contact, in court space."""

    clip: Cycle
    position: complex
    """The server at contact."""
    contact: Point3


def choose_service(server: ClipSequencer, side: Side, random: np.random.Generator) -> Service:
    """From footage if it has one. Serves recorded from this side, and with more of the toss, are
    likelier."""
    end, filmed = server.end, server.footage.serves if server.footage else []
    serves = [clip for clip in filmed if clip.contact_time >= _SHORTEST_TOSS] or server.body.serves
    toward = facing(end) * (1 if side == "deuce" else -1)
    weights = [
        (1 if toward * clip.path[0].real > 0 else _WRONG_SIDE_WEIGHT) * clip.contact_time**2
        for clip in serves
    ]
    clip = serves[pick(weights, random)]
    standing = clip.position_at(max(clip.contact_time - _FOOT_ON_GROUND, 0))
    across = min(max(abs(standing.real), _FROM_CENTRE_MARK[0]), _FROM_CENTRE_MARK[1])
    behind = min(max(abs(standing.imag) - BASELINE, _BEHIND_BASELINE[0]), _BEHIND_BASELINE[1])
    shift = complex(toward * across, -facing(end) * (BASELINE + behind)) - standing
    x, y, z = server.source_of(clip).clips.contact[clip.index_in_set].tolist()
    return Service(
        clip, clip.position_at(clip.contact_time) + shift, (x + shift.real, y + shift.imag, z)
    )
