"""Opens a workspace's behavior model, with the players who were fine-tuned for it."""

import hashlib
from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path

import torch
from pydantic import ValidationError

from core.base.progress import Progress
from core.base.training.weights import ModelWeights, damaged_model, read_weights
from core.players.behavior.roster import Person
from core.players.transformer.card import MODEL, KnownPlayer, ModelCard
from core.players.transformer.events import EVENT_CLASSES
from core.players.transformer.network import Decoder, Encoder
from core.players.transformer.rows import WINDOW, Identity


class BehaviorModel:
    """A loaded model: its card, the event encoder, the shared decoder, and a decoder for each
    player who was fine-tuned."""

    def __init__(self, model: ModelWeights, identities: Sequence[ModelWeights] = ()) -> None:
        card, tensors = ModelCard.model_validate(model.about["card"]), model.under("decoder.")
        added = [KnownPlayer.model_validate(each.about["player"]) for each in identities]
        self.card = card.model_copy(update={"players": card.players + added})
        own = [each.under("decoder.") for each in identities]
        everyone = torch.vstack(
            [tensors["differences"], *(each["differences"][-1] for each in own)]
        )
        self._decoders = [Decoder(len(everyone), card.window).eval() for _ in (tensors, *own)]
        for decoder, each in zip(self._decoders, (tensors, *own), strict=True):
            decoder.load_state_dict(each | {"differences": everyone})
        self._trained_together = len(card.players)
        self.encoder = Encoder(sum(EVENT_CLASSES), WINDOW).eval()
        self.encoder.load_state_dict(model.under("encoder."))

    def decoder(self, player: int = 0) -> Decoder:
        """That plays the identity of this number. A fine-tuned one has its own."""
        return self._decoders[max(player - self._trained_together, 0)]

    def identity(self, person: Person) -> Identity:
        return Identity(self.card.number_of(person), person.hand, person.tour)


def fingerprint(model: bytes) -> str:
    return hashlib.sha256(model).hexdigest()


def open_model(
    path: Path, progress: Progress | None = None, *, fine_tuned: bool = True
) -> BehaviorModel:
    """`path` is from `card.required_model`."""
    # One thread is fastest for so small a network, and gives the same sums on any number of cores.
    torch.set_num_threads(1)
    paths = [path, *sorted(path.parent.glob(f"{MODEL}-*.safetensors"))[: None if fine_tuned else 0]]
    trained, stale = _opened(tuple((each, each.stat().st_mtime_ns) for each in paths))
    for name in stale:
        (progress or Progress()).warn(
            f"{name} was fine-tuned for an earlier model, and is left out. Run: shotcycle train "
            f"behavior --player {name} --force"
        )
    return trained


@lru_cache(2)
def _opened(files: tuple[tuple[Path, int], ...]) -> tuple[BehaviorModel, list[str]]:
    (path, _), *others = files
    base, identities = fingerprint(path.read_bytes()), {p: read_weights(p) for p, _ in others}
    stale = [each for each, weights in identities.items() if weights.about.get("base") != base]
    try:
        trained = BehaviorModel(
            read_weights(path), [identities[each] for each in identities if each not in stale]
        )
    except (KeyError, RuntimeError, ValidationError) as error:
        raise damaged_model(path) from error
    return trained, [each.stem.removeprefix(f"{MODEL}-") for each in stale]
