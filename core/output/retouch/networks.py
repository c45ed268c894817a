"""The two shapes of network that both trainings use."""

import torch
from torch import Tensor, nn
from torch.nn import functional

FEATURES = 16


def _layer(inputs: int, outputs: int, stride: int = 1, dilation: int = 1) -> nn.Module:
    return nn.Sequential(
        nn.Conv2d(inputs, outputs, 3, stride, dilation, dilation), nn.LeakyReLU(0.1)
    )


class UNet(nn.Module):
    """FEATURES for each pixel, from about a metre around it. Sides are multiples of 4."""

    def __init__(self, inputs: int) -> None:
        super().__init__()
        self.full = _layer(inputs, FEATURES)
        self.halved = nn.Sequential(_layer(FEATURES, 32, 2), _layer(32, 32))
        self.quartered = nn.Sequential(
            _layer(32, 48, 2), _layer(48, 48, dilation=2), _layer(48, 32, dilation=3)
        )
        self.up_to_half, self.up_to_full = _layer(32, FEATURES), _layer(FEATURES, FEATURES)
        for module in self.modules():
            if isinstance(module, nn.Conv2d):
                nn.init.kaiming_normal_(module.weight, 0.5)

    def forward(self, pictures: Tensor) -> Tensor:
        full = self.full(pictures)
        half = self.halved(full)
        half = self.up_to_half(half + functional.interpolate(self.quartered(half), scale_factor=2))
        features: Tensor = self.up_to_full(full + functional.interpolate(half, scale_factor=2))
        return features


class Critic(nn.Sequential):
    """A PatchGAN, with the least-squares losses."""

    def __init__(self, inputs: int) -> None:
        super().__init__(
            _layer(inputs, 24, 2), _layer(24, 48, 2), _layer(48, 48), nn.Conv2d(48, 1, 1)
        )

    def fooled(self, made: Tensor) -> Tensor:
        return torch.mean((self(made) - 1) ** 2)

    def mistaken(self, real: Tensor, made: Tensor) -> Tensor:
        return (self.fooled(real) + torch.mean(self(made.detach()) ** 2)) / 2
