"""Names the stroke, the direction and the ending of tracked shots."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import torch

from core.base.arrays import Array
from core.library.shot_table import ShotRecord
from core.players.transformer.events import EVENT_CLASSES, ball_alone, event_labels, tracked_rallies
from core.players.transformer.network import Encoder
from core.players.transformer.rows import Identities, windows_of
from core.players.transformer.tokens import tokens_of


class Classified(NamedTuple):
    """The arrays are (n, 3), in the order of EVENTS."""

    shots: list[ShotRecord]
    classes: Array
    confidences: Array
    recorded: Array
    """What the source says or measures, or -1."""


@torch.inference_mode()
def classify(encoder: Encoder, shots: Sequence[ShotRecord], identity: Identities) -> Classified:
    """Those of the shots whose contact is tracked. Of the players, only the hands are looked at."""
    rallies = tracked_rallies(shots)
    windows, logits = windows_of(rallies, identity), [torch.zeros(0, sum(EVENT_CLASSES))]
    for rows, chosen in windows.batches():
        logits.append(encoder(tokens_of(ball_alone(rows)), rows["last"])[chosen])
    best = [each.softmax(-1).max(-1) for each in torch.split(torch.cat(logits), EVENT_CLASSES, -1)]
    return Classified(
        [shot for rally in rallies for shot in rally],
        np.column_stack([each.indices for each in best]),
        np.column_stack([each.values for each in best]),
        event_labels(windows.rows),
    )
