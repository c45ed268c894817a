"""Steadies the segmenter's masks over time: it sees each frame alone, and drops a limb now and
then."""

from collections import deque
from collections.abc import Iterable, Iterator

import cv2
import numpy as np

from core.base.arrays import Array
from core.capture.vision.observation import Crop
from core.tennis.court import ENDS
from core.world import skeleton

_TRUNK = [skeleton.NECK, skeleton.PELVIS, *skeleton.KNEES]


def steadied(crops: Iterable[Crop]) -> Iterator[Crop]:
    """Each mask with whatever both of its neighbours have. A mask that is too large does little
    harm, because the matte needs a change from the backdrop too."""
    recent = {end: deque[Crop](maxlen=3) for end in ENDS}
    for crop in crops:
        window = recent[crop.end]
        window.append(crop)
        if len(window) == 3 and crop.frame - window[0].frame == 2:
            agreed = cv2.min(_moved(window[0], window[1]), _moved(crop, window[1]))
            yield window[1]._replace(mask=cv2.max(window[1].mask, agreed))
        elif len(window) > 1:
            yield window[-2]
    yield from (window[-1] for window in recent.values() if window)


def _moved(crop: Crop, onto: Crop) -> Array:
    here, there = (
        each.sighted.pose[_TRUNK, :2].mean(axis=0) - each.sighted.corner for each in (crop, onto)
    )
    (height, width), (left, top) = onto.mask.shape, np.rint(there - here).astype(int).tolist()
    moved = np.zeros_like(onto.mask)
    part = crop.mask[max(-top, 0) : max(height - top, 0), max(-left, 0) : max(width - left, 0)]
    moved[max(top, 0) :, max(left, 0) :][: part.shape[0], : part.shape[1]] = part
    return moved
