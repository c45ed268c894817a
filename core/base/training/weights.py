"""Model files and checkpoints: safetensors, with a format number and a description."""

import json
from pathlib import Path
from typing import Any, NamedTuple

import torch
from safetensors import SafetensorError
from safetensors.torch import load, save

from core.errors import InputError

FORMAT = 1


class ModelWeights(NamedTuple):
    """The content of a model file: tensors by name, and a description that JSON can hold."""

    tensors: dict[str, torch.Tensor]
    about: dict[str, Any]

    def packed(self) -> bytes:
        tensors = {name: each.detach().cpu().contiguous() for name, each in self.tensors.items()}
        return save(
            tensors, {"shotcycle": json.dumps({"format": FORMAT} | self.about, sort_keys=True)}
        )

    def under(self, prefix: str) -> dict[str, torch.Tensor]:
        return {
            name.removeprefix(prefix): each
            for name, each in self.tensors.items()
            if name.startswith(prefix)
        }


def unpacked_weights(data: bytes) -> ModelWeights:
    """A safetensors file begins with the length of its JSON header."""
    header = json.loads(data[8 : 8 + int.from_bytes(data[:8], "little")])
    return ModelWeights(load(data), json.loads(header["__metadata__"]["shotcycle"]))


def read_weights(path: Path) -> ModelWeights:
    try:
        weights = unpacked_weights(path.read_bytes())
        if weights.about["format"] > FORMAT:
            raise InputError(f"{path} was written by a newer Shotcycle.", "Upgrade Shotcycle.")
    except (SafetensorError, KeyError, TypeError, ValueError) as error:
        raise damaged_model(path) from error
    return weights


def damaged_model(path: Path) -> InputError:
    return InputError(
        f"{path} is damaged, or is not one of Shotcycle's models.", "Train it again, with --force."
    )


def best_device() -> torch.device:
    return torch.device("cuda" if torch.cuda.is_available() else "cpu")
