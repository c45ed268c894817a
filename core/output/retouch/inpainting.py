"""Paints a player's missing limbs from their pose: a paired pose-to-image network (Chan et al.
2019; Vid2Player section 8.2)."""

import cv2
import numpy as np
import torch
from torch import Tensor, nn

from core.base.arrays import Array
from core.base.training.loop import Trainee, descend
from core.base.training.recipe import Recipe
from core.base.training.weights import ModelWeights
from core.capture.vision.completion import MissingRegion
from core.library.cutout import Cutout
from core.output.retouch.canvas import CHANNELS, METRE, SIDE, on_canvas, patches, to_canvas
from core.output.retouch.networks import FEATURES, Critic, UNet

_BATCH, _PATCH = 12, 64
_LIKENESS = 150.0
_DEEPEST_CUT = 0.65
"""Metres of a player that are hidden in training."""


class Inpainter(nn.Module):
    """A U-Net that paints the hidden pixels of a sprite from the rest of it and its pose."""

    def __init__(self) -> None:
        super().__init__()
        self.context, self.paint = UNet(CHANNELS + 1), nn.Conv2d(FEATURES, 4, 3, padding=1)

    def forward(self, canvases: Tensor, hidden: Tensor) -> Tensor:
        """The canvases with their `hidden` (n, 1, height, width) pixels painted anew."""
        shown = canvases[:, :4] * (1 - hidden)
        painted = torch.sigmoid(
            self.paint(self.context(torch.cat([shown, canvases[:, 4:], hidden], 1)))
        )
        alpha = (1.1 * painted[:, 3:] - 0.05) * hidden
        return torch.cat(
            [shown + torch.cat([painted[:, :3] * alpha, alpha], 1), canvases[:, 4:]], 1
        )

    @torch.no_grad()
    def whole(self, cut: Cutout, opening: MissingRegion) -> Cutout:
        """`cut` has its whole pose."""
        mapping = to_canvas(cut)
        scale, origin = mapping[0, 0], -mapping[:, 2] / mapping[0, 0]
        depths = opening.depth(np.moveaxis(np.indices((SIDE, SIDE))[::-1], 0, -1) / scale + origin)
        canvas = torch.as_tensor(on_canvas(cut) / np.float32(255)).permute(2, 0, 1)[None]
        painted = (
            self(canvas, torch.as_tensor(depths < 2 / scale).float()[None, None])[0, :4]
            .permute(1, 2, 0)
            .numpy()
        )
        pixels = np.rint(255 * painted.clip(0, 1) * (painted[..., 3:] > 0.1)).astype(np.uint8)
        corner, side = np.floor(origin).astype(int), int(SIDE / scale)
        mapping[:, 2] += scale * corner
        return cut._replace(
            pixels=cv2.warpAffine(
                pixels, mapping, (side, side), flags=cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
            ),
            corner=corner,
        )


class PoseToImage(Trainee):
    """Its data are whole `canvases`, which it crops on purpose."""

    def __init__(self, recipe: Recipe, data: dict[str, Array]) -> None:
        super().__init__(recipe, data)
        self.inpainter, self.critic = Inpainter(), Critic(CHANNELS)
        self.to(self.device)
        self.optimisers = [
            torch.optim.Adam(each.parameters(), rate, (0.7, 0.99))
            for each, rate in ((self.inpainter, 2e-3), (self.critic, 5e-4))
        ]

    def step(self, random: np.random.Generator) -> dict[str, float]:
        canvases = self.data["canvases"][random.integers(len(self.data["canvases"]), size=_BATCH)]
        hidden, centres = zip(*(_cropping(each, random) for each in canvases), strict=True)
        batch = self.tensor(
            patches(
                np.concatenate([canvases, np.array(hidden)[..., None]], axis=3),
                np.array(centres),
                _PATCH,
            )
        )
        real = batch[:, :CHANNELS]
        made = self.inpainter(real, batch[:, CHANNELS:])
        error, fooling = (made - real)[:, :4].abs().mean(), self.critic.fooled(made)
        descend(self.optimisers[0], _LIKENESS * error + fooling)
        return {
            "error": error.item(),
            "fooling": fooling.item(),
            "critic": descend(self.optimisers[1], self.critic.mistaken(real, made)),
        }

    def model(self) -> ModelWeights:
        return ModelWeights(self.inpainter.state_dict(), self.recipe.model_dump())


def _cropping(canvas: Array, random: np.random.Generator) -> tuple[Array, tuple[int, int]]:
    """What an edge hides, as 255, and where. Mostly it is the feet."""
    left, top, width, height = cv2.boundingRect((canvas[..., 3] > 127).view(np.uint8))
    hidden, depth = (
        np.zeros((SIDE, SIDE), np.uint8),
        round(METRE * random.uniform(0.08, _DEEPEST_CUT)),
    )
    rows, columns, kind = slice(top + height - depth, SIDE), slice(0, SIDE), random.integers(10)
    if kind == 0:
        rows = slice(0, top + depth // 2)
    elif kind < 4:
        columns = (
            slice(0, left + depth)
            if random.random() < 0.5
            else slice(max(left + width - depth, 0), SIDE)
        )
        rows = slice(int(random.integers(top + height // 2 + 1)), SIDE)
    hidden[rows, columns] = 255
    down, across = np.nonzero(hidden & canvas[..., 3])
    return hidden, (int(across.mean()), int(down.mean()) - 8) if len(down) else (
        SIDE // 2,
        SIDE // 2,
    )
