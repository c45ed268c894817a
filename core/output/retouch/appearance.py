"""Repaints one match's sprites as another's, with a compact CycleGAN (Zhu et al. 2017;
Vid2Player section 8.2)."""

from itertools import chain

import cv2
import numpy as np
import torch
from torch import Tensor, nn

from core.base.arrays import Array
from core.base.training.loop import Trainee, descend
from core.base.training.recipe import Recipe
from core.base.training.weights import ModelWeights
from core.library.cutout import Cutout
from core.output.retouch.canvas import CHANNELS, METRE, SIDE, on_canvas, patches, to_canvas
from core.output.retouch.networks import FEATURES, Critic, UNet

_BATCH, _PATCH = 6, 48
_CYCLE, _IDENTITY = 10.0, 4.0


class Repainter(nn.Module):
    """It changes colours and never the matte. Its last layers see one pixel each, so they can
    run at a sprite's own size."""

    def __init__(self) -> None:
        super().__init__()
        self.context = UNet(CHANNELS)
        self.paint = nn.Sequential(
            nn.Conv2d(FEATURES + 4, 24, 1), nn.LeakyReLU(0.1), nn.Conv2d(24, 3, 1)
        )

    def forward(self, canvases: Tensor) -> Tensor:
        return torch.cat(
            [self._colours(canvases[:, :4], self.context(canvases)), canvases[:, 3:]], 1
        )

    @torch.no_grad()
    def repaint(self, cut: Cutout) -> Cutout:
        features = self.context(
            torch.as_tensor(on_canvas(cut) / np.float32(255)).permute(2, 0, 1)[None]
        )[0].numpy()
        mapping, size = to_canvas(cut), cut.pixels.shape[1::-1]
        mapping[:, 2] += mapping[0, 0] * cut.corner
        flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
        large = np.array(
            [
                cv2.warpAffine(np.ascontiguousarray(plane), mapping, size, flags=flags)
                for plane in features
            ]
        )
        own = torch.as_tensor(cut.pixels / np.float32(255)).permute(2, 0, 1)[None]
        colours = 255 * self._colours(own, torch.as_tensor(large)[None])[0].permute(1, 2, 0).numpy()
        alpha = cut.pixels[..., 3:]
        return cut._replace(
            pixels=np.dstack([np.rint(colours).clip(0, alpha).astype(np.uint8), alpha])
        )

    def _colours(self, sprite: Tensor, features: Tensor) -> Tensor:
        alpha = sprite[:, 3:]
        plain = 4 * (sprite[:, :3] - alpha / 2) / (alpha + 0.05)
        colours: Tensor = sprite[:, :3] + alpha * self.paint(torch.cat([plain, alpha, features], 1))
        return colours


class CycleGan(Trainee):
    """Its data are canvases of the two matches, `source` and `target`, which need not be paired."""

    def __init__(self, recipe: Recipe, data: dict[str, Array]) -> None:
        super().__init__(recipe, data)
        self.there, self.back = Repainter(), Repainter()
        self.critics = nn.ModuleDict({"source": Critic(CHANNELS), "target": Critic(CHANNELS)})
        self.to(self.device)
        painters = chain(self.there.parameters(), self.back.parameters())
        self.optimisers = [
            torch.optim.Adam(each, 1e-3, (0.5, 0.99))
            for each in (painters, self.critics.parameters())
        ]

    def step(self, random: np.random.Generator) -> dict[str, float]:
        real = {name: self._batch(self.data[name], random) for name in ("source", "target")}
        made: dict[str, Tensor] = {}
        fooling = cycle = torch.zeros((), device=self.device)
        for start, stop, there, back in (
            ("source", "target", self.there, self.back),
            ("target", "source", self.back, self.there),
        ):
            made[stop], same = there(torch.cat([real[start], real[stop][:2]])).split([_BATCH, 2])
            fooling = fooling + self._critic(stop).fooled(made[stop])
            cycle = (
                cycle
                + _CYCLE * _distance(back(made[stop]), real[start])
                + _IDENTITY * _distance(same, real[stop][:2])
            )
        descend(self.optimisers[0], fooling + cycle)
        critics = torch.stack(
            [self._critic(name).mistaken(real[name], made[name]) for name in real]
        ).sum()
        return {
            "fooling": fooling.item(),
            "cycle": cycle.item(),
            "critics": descend(self.optimisers[1], critics),
        }

    def model(self) -> ModelWeights:
        return ModelWeights(self.there.state_dict(), self.recipe.model_dump())

    def _critic(self, name: str) -> Critic:
        critic = self.critics[name]
        assert isinstance(critic, Critic)
        return critic

    def _batch(self, canvases: Array, random: np.random.Generator) -> Tensor:
        centres = SIDE / 2 + METRE * random.uniform((-0.2, -0.55), (0.2, 0.55), (_BATCH, 2))
        batch = patches(canvases[random.integers(len(canvases), size=_BATCH)], centres, _PATCH)
        batch[::2] = batch[::2, ..., ::-1]
        return self.tensor(batch)


def _distance(made: Tensor, real: Tensor) -> Tensor:
    return (made - real)[:, :3].abs().mean()
