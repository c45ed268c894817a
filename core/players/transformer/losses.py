"""The decoder's loss for each shot. A label may name several classes, or none."""

import numpy as np
import torch
from torch import Tensor

from core.base.arrays import Array
from core.players.behavior.state import THIRD
from core.players.transformer.bins import ACROSS, ALONG, CLASSES, GOOD, SPEED, SPIN, Chain, possible
from core.players.transformer.network import Decoder
from core.players.transformer.tokens import Tokens
from core.tennis.court import SINGLES_SIDELINE

_LANES = np.digitize(ACROSS.centres, (-THIRD, THIRD))
_SERVE_LANES = 2 - np.digitize(np.abs(ACROSS.centres), np.array([1, 2]) * SINGLES_SIDELINE / 3)


def box_of(rows: Array) -> Array:
    """As `bins.possible` takes it."""
    return np.nan_to_num(np.where(rows["number"] == 1, -rows["deuce"] * rows["hand"], 0))


def chain_of(rows: Array) -> Chain:
    """Of (n,) rows. A landing that contradicts the recorded result is left out."""
    results = np.column_stack([rows["good"], rows["net"], rows["out"]])
    chain = Chain(
        np.nan_to_num((rows["cut"] + 1) / 2, nan=-1).astype(np.int64),
        np.where(results.sum(axis=1) == 1, results.argmax(axis=1), -1),
        ACROSS.index(rows["bounce_x"] * rows["hand"]),
        ALONG.index(rows["bounce_y"]),
        SPEED.index(rows["ground_speed"]),
        SPIN.index(rows["spin_rpm"]),
    )
    each, box = np.arange(len(rows)), box_of(rows)
    placed = (chain.result >= 0) & (chain.across >= 0) & (chain.along >= 0)
    placed &= possible("across", chain, box)[each, chain.across]
    placed &= possible("along", chain, box)[each, chain.along]
    chain.across[~placed] = chain.along[~placed] = chain.spin[~placed] = -1
    return chain


def shot_losses(decoder: Decoder, tokens: Tokens, rows: Array, chosen: Array) -> dict[str, Tensor]:
    """Each head's negative log-likelihood, summed over the `chosen` of (n, t) rows."""
    lost, state = decoder.read(tokens, chosen)
    rows = rows[chosen]
    chain, box = chain_of(rows), box_of(rows)
    labels = {head: np.arange(n) == getattr(chain, head)[:, None] for head, n in CLASSES.items()}
    labels["result"] = np.column_stack([rows["good"], rows["net"], rows["out"]]) > 0
    labels["result"][rows["lost"] != 1] = False
    # A chart gives a lane and no place.
    lanes = np.where(rows["hand"][:, None] > 0, _LANES, 2 - _LANES)
    lanes = np.where(box[:, None], _SERVE_LANES, lanes) == rows["direction"][:, None]
    charted = (chain.result == GOOD) & (chain.across < 0) & ((rows["number"] != 1) | (box != 0))
    labels["across"][charted] = lanes[charted]
    known = np.isfinite(rows["lost"])
    losses = {"lost": _loss(lost.log_softmax(-1)[known], np.arange(2) == rows["lost"][known, None])}
    for head, label in labels.items():
        known = label.any(axis=1)
        some = Chain._make(each[known] for each in chain)
        losses[head] = _loss(decoder.log_shares(head, state[known], some, box[known]), label[known])
    return losses


def _loss(log_shares: Tensor, label: Array) -> Tensor:
    others = torch.as_tensor(~label, device=log_shares.device)
    return -log_shares.masked_fill(others, -1e4).logsumexp(-1).sum()
