"""Bakes one player's avatar from their sightings."""

from collections.abc import Sequence

import numpy as np

from core.base.arrays import Array
from core.capture.avatar.fitting import BodyFitter, FittedBody, overlaps
from core.capture.avatar.sharpening import sharpened
from core.capture.avatar.sightings import PlayerFrame
from core.capture.avatar.texturing import mean_texture, seen_kit, view_of, whole_texture
from core.capture.avatar.unwrapping import Unwrapper
from core.capture.lifting.anatomy import height_of
from core.library.avatar import Avatar
from core.players.body.avatar_appearance import view_features
from core.players.body.rig import Bones
from core.players.body.shape import Shape, body_mesh
from core.tennis.look import Kit, StandIn, bgr
from core.world import skeleton
from core.world.mesh import bone_matrices

FEWEST_FRAMES = 4
_SMALLEST_PX = 22
"""A player who is shorter than this in the picture is a few blots of colour."""
_POOR_OVERLAP = 0.45
"""A frame whose matte the body covers no better is left out."""
_QUALITY_POWER = 6
"""A frame counts by its overlap to this power."""
_FIRST_FRAMES = 40
"""Enough for the rough texture by which the poses are refined."""
_MOST_VIEWS = 96
_BEST_SCALES = 80
"""The percentile of the frames' scales that has most say in the texture."""
_HEIGHTS = (1.4, 2.2)
_CLEARLY_BETTER = 0.006
"""Of overlap, for other clothes or hair than the profile's to be believed."""


class PoorFootageError(Exception):
    """Its message says why no avatar can be made, as a clause about the player."""


def bake(sightings: Sequence[PlayerFrame], usual: StandIn) -> Avatar:
    """`usual` gives the hand, the strokes, and whatever of the kit is not seen."""
    if len(sightings) < FEWEST_FRAMES:
        raise PoorFootageError(f"only {len(sightings)} frames show them clearly")
    height = _height(sightings)
    if (tall := height * max(each.pixels_per_metre for each in sightings)) < _SMALLEST_PX:
        raise PoorFootageError(f"they are only {tall:.0f} pixels tall, and it takes {_SMALLEST_PX}")
    shape = Shape.of(usual.kit, usual.tour, usual.build)._replace(cap=False)
    fitter = BodyFitter(sightings, height, usual.hand)
    fitted = _dressed(sightings, fitter.to_mattes(shape))
    good, shape = np.flatnonzero(fitted.overlaps > _POOR_OVERLAP), fitted.shape
    if len(good) < FEWEST_FRAMES:
        raise PoorFootageError("their outline cannot be told from the background")
    kept, unwrap = [sightings[k] for k in good.tolist()], Unwrapper(shape)
    scales = np.array([each.pixels_per_metre for each in kept])
    quality = (fitted.overlaps[good] / fitted.overlaps.max()) ** _QUALITY_POWER

    def textured(bones: Bones, among: slice) -> tuple[Array, Array, Array, Kit]:
        matrices = bone_matrices(body_mesh(shape), *bones.at(good[among]))
        frames = np.array([unwrap(*pair) for pair in zip(kept[among], matrices, strict=True)])
        mean, weight = mean_texture(frames, (quality * (scales / 100) ** 2)[among])
        return frames, mean, weight, seen_kit(mean, weight, shape, usual.kit)

    _, mean, weight, kit = textured(fitted.bones, slice(None, None, len(kept) // _FIRST_FRAMES + 1))
    aligned = fitter.to_colours(fitted, whole_texture(mean, weight, shape, kit)).bones
    (frames, mean, weight, kit), bones = textured(aligned, slice(None)), aligned.at(good)
    seen = whole_texture(mean, weight, shape, kit)
    texture = sharpened(seen, shape, np.array(bgr(kit.skin)), np.percentile(scales, _BEST_SCALES))
    eyes = np.array([(each.camera.x, each.camera.y, each.camera.z) for each in kept])
    features = view_features(bones.turn, bones.place, eyes)
    views = _most_different(features, quality**0.5, _MOST_VIEWS)
    return Avatar(
        usual.model_copy(update={"height": height, "kit": kit}),
        np.array(shape.girths),
        texture,
        np.array([view_of(frames[k], seen, texture) for k in views]),
        features[views],
        scales[views],
    )


def _height(sightings: Sequence[PlayerFrame]) -> float:
    heights = [height_of(each.joints[None]) for each in sightings]
    weights = [
        each.pixels_per_metre * each.keypoints[skeleton.BODY, 2].mean() for each in sightings
    ]
    return round(float(np.clip(np.average(heights, weights=weights), *_HEIGHTS)), 3)


def _dressed(sightings: Sequence[PlayerFrame], fitted: FittedBody) -> FittedBody:
    """With a skirt or without, and with tied hair or without, as the mattes have it."""
    shape = fitted.shape
    hair = "short" if shape.hairstyle == "tied" else "tied"
    for change in ({"skirt": not shape.skirt}, {"hairstyle": hair}):
        other = fitted.shape._replace(**change)
        found = overlaps(sightings, other, fitted.bones)
        if found.mean() > fitted.overlaps.mean() + _CLEARLY_BETTER:
            fitted = fitted._replace(shape=other, overlaps=found)
    return fitted


def _most_different(features: Array, quality: Array, most: int) -> list[int]:
    """Farthest-point sampling, which prefers the frames that were fitted well."""
    flat, chosen = features.reshape(len(features), -1), [int(quality.argmax())]
    nearest = np.full(len(flat), np.inf)
    while len(chosen) < min(most, len(flat)):
        nearest = np.minimum(nearest, np.linalg.norm(flat - flat[chosen[-1]], axis=1))
        chosen.append(int((nearest * quality).argmax()))
    return sorted(set(chosen))
