"""The decoder that plays, and the encoder that names what was played (SportsNGEN 3.2 and 3.3)."""

from functools import cache

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from core.base.arrays import Array
from core.players.transformer.bins import ACROSS, ALONG, CLASSES, SPEED, Chain, possible
from core.players.transformer.tokens import BALL, CONTEXT_CHOICES, SITUATION, Tokens

IDENTITY = 20
"""The paper found no gain from longer vectors."""
_WIDTH, _HIDDEN, _HEAD = 64, 128, 96
"""Features of a token, of a hidden layer and of a head. Small enough to train on a CPU."""
_DROPOUT = 0.15
_IMPOSSIBLE = -1e4
"""The logit of a class that is ruled out. It is finite, so that gradients stay defined."""
_SLOT_SPREAD = 0.05
"""Standard deviation of the position embeddings at the start: small beside a token."""
_ATTENTION_HEADS = 4
"""In each layer."""
_LAYERS = 2
"""Of attention."""
_COSINES = 8
"""Features that encode a bin, so that neighbouring bins look alike to later heads."""


class Blocks(nn.Module):
    """Embeds shots, and lets them attend to each other."""

    def __init__(self, inputs: int, slots: int) -> None:
        super().__init__()
        self.embed = _two_layers(inputs, _HIDDEN, _WIDTH)
        self.slots = nn.Parameter(_SLOT_SPREAD * torch.randn(slots, _WIDTH))
        self.layers = nn.ModuleList(
            nn.TransformerEncoderLayer(
                _WIDTH, _ATTENTION_HEADS, _HIDDEN, 0.0, "gelu", batch_first=True, norm_first=True
            )
            for _ in range(_LAYERS)
        )
        self.norm = nn.LayerNorm(_WIDTH)

    def forward(self, tokens: Tensor, mask: Tensor | None, padding: Tensor | None) -> Tensor:
        tokens = tokens + self.slots[: tokens.shape[1]]
        for layer in self.layers:
            tokens = layer(tokens, mask, padding, is_causal=mask is not None)
        normed: Tensor = self.norm(tokens)
        return normed


class Decoder(nn.Module):
    """Predicts a shot from the rally before it, the situation and both players' identities."""

    def __init__(self, players: int, window: int) -> None:
        """An identity is the generic one and a player's own difference from it."""
        super().__init__()
        self.generic = nn.Parameter(torch.zeros(IDENTITY))
        self.differences = nn.Parameter(torch.zeros(players, IDENTITY))
        self.context = nn.Parameter(torch.zeros(sum(CONTEXT_CHOICES), _WIDTH))
        self.blocks = Blocks(SITUATION + BALL + IDENTITY, len(CONTEXT_CHOICES) + window)
        self.lost = _two_layers(2 * _WIDTH + 2 * IDENTITY, _WIDTH, 2)
        self.trunk = nn.Sequential(
            _two_layers(2 * _WIDTH + 2 * IDENTITY + SITUATION, _HIDDEN, _HIDDEN),
            nn.GELU(),
            nn.Dropout(_DROPOUT),
        )
        self.style = nn.Linear(IDENTITY, _HIDDEN)
        self.heads = nn.ModuleDict(
            {
                head: _two_layers(_HIDDEN + sum(_code(k).shape[1] for k in _GIVEN[head]), _HEAD, n)
                for head, n in CLASSES.items()
            }
        )

    def read(self, tokens: Tokens, chosen: Array) -> tuple[Tensor, Tensor]:
        """For the (n, t) `chosen` shots: the logits of `lost`, and the state that the heads
        start from. Both see the shots before, and nothing of the ball that was hit."""
        situation, ball, players, choices, at = (self._tensor(each) for each in (*tokens, chosen))
        identities = functional.pad(self.differences, (0, 0, 1, 0)) + self.generic
        identities = functional.embedding(players, identities)
        starts = self._tensor(np.cumsum((0, *CONTEXT_CHOICES[:-1])))
        context = functional.embedding(choices + starts, self.context)
        shots = self.blocks.embed(torch.cat([situation, ball, identities[:, :, 0]], -1)[:, :-1])
        sequence = torch.cat([context, shots], 1)
        mask = nn.Transformer.generate_square_subsequent_mask(sequence.shape[1], sequence.device)
        memory = self.blocks(sequence, mask, None)[:, len(CONTEXT_CHOICES) - 1 :]
        setting = context.sum(1, keepdim=True).expand_as(memory)
        before = torch.cat([memory, setting, identities.flatten(2)], -1)[at]
        state = self.trunk(torch.cat([before, situation[at]], -1))
        # An identity also scales the state, so that one player can answer a ball unlike another.
        return self.lost(before), state * (1 + self.style(identities[:, :, 0][at]))

    def log_shares(self, head: str, state: Tensor, chain: Chain, box: Array) -> Tensor:
        """(n, classes), given the chain's earlier choices."""
        given = [self._tensor(_code(name)[getattr(chain, name)]) for name in _GIVEN[head]]
        logits = self.heads[head](torch.cat([state, *given], -1))
        closed = self._tensor(~possible(head, chain, box))
        return functional.log_softmax(logits.masked_fill(closed, _IMPOSSIBLE), -1)

    def _tensor(self, values: Array) -> Tensor:
        return torch.as_tensor(values, device=self.generic.device)


class Encoder(nn.Module):
    """Classifies each shot of a window. It sees the whole window, and no identity or context."""

    def __init__(self, classes: int, window: int) -> None:
        super().__init__()
        self.blocks = Blocks(SITUATION + BALL + 1, window)
        self.classes = nn.Linear(_WIDTH, classes)

    def forward(self, tokens: Tokens, last: Array) -> Tensor:
        """`last` (n, t) is 1 where the tracking ends, and NaN in the padding."""
        values = np.concatenate([tokens.situation, tokens.ball, np.nan_to_num(last)[..., None]], -1)
        shots, padding = (
            torch.as_tensor(each, device=self.classes.bias.device)
            for each in (values, np.isnan(last))
        )
        logits: Tensor = self.classes(self.blocks(self.blocks.embed(shots), None, padding))
        return logits


_GIVEN = {"cut": (), "result": ()} | {
    head: Chain._fields[:place] for place, head in enumerate(Chain._fields) if place > 1
}
"""The result is not told the spin: a ball in the net has none on record, which would leak it."""


@cache
def _code(choice: str) -> Array:
    """(classes + 1, k): a choice as later heads read it. The last row, for -1, is all zeros."""
    bins = {"across": ACROSS, "along": ALONG, "speed": SPEED}.get(choice)
    code = np.eye(CLASSES[choice])
    if bins:
        place = (bins.centres - bins.centres[0]) / np.ptp(bins.centres)
        code = np.cos(np.pi * place[:, None] * np.arange(_COSINES))
    return np.vstack([code, 0 * code[:1]], dtype=np.float32)


def _two_layers(inputs: int, hidden: int, outputs: int) -> nn.Sequential:
    return nn.Sequential(nn.Linear(inputs, hidden), nn.GELU(), nn.Linear(hidden, outputs))
