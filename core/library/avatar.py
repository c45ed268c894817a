"""An avatar is the body in one player's own shape and pixels, from one match."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from core.base.archive import pack_archive, pack_picture, read_archive, unpack_picture
from core.base.arrays import Array
from core.base.files import published
from core.tennis.look import StandIn

NO_CHANGE = 128
"""The level of a view's texel that is the same as the baked texture's."""


@dataclass(frozen=True, eq=False)
class Avatar:
    """A baked texture, and the real frames that refine it for the poses and views near theirs."""

    figure: StandIn
    """With the height that was fitted, and a kit in the colours that were seen."""
    girths: Array
    """(6,): as in players.body.shape.Girths."""
    texture: Array
    """(size, size, 3) uint8 BGR, without the light that it was seen in."""
    views: Array
    """(views, size, size, 3) uint8: what each real frame adds to the texture, over NO_CHANGE."""
    view_features: Array
    """(views, bones, 6): see players.body.avatar_appearance.view_features."""
    view_scales: Array
    """(views,): pixels a metre."""


def write_avatar(path: Path, avatar: Avatar) -> None:
    arrays = {
        "figure": np.frombuffer(avatar.figure.model_dump_json().encode(), np.uint8),
        "girths": avatar.girths,
        "texture": pack_picture(avatar.texture, lossless=True),
        "views": pack_picture(np.concatenate(list(avatar.views)), lossless=False),
        "view_features": avatar.view_features.astype(np.float32),
        "view_scales": avatar.view_scales,
    }
    with published(path) as draft:
        draft.write_bytes(pack_archive(arrays))


def read_figure(path: Path) -> StandIn:
    return StandIn.model_validate_json(read_archive(path, ["figure"])["figure"].tobytes())


def read_avatar(path: Path) -> Avatar:
    names = ["girths", "texture", "views", "view_features", "view_scales"]
    girths, packed, views, features, scales = read_archive(path, names).values()
    texture = unpack_picture(packed)
    views = unpack_picture(views).reshape(-1, *texture.shape)
    return Avatar(read_figure(path), girths, texture, views, features, scales)
