"""Crops of the players in a video, and what a vision model makes of them."""

from functools import cache

import cv2
import numpy as np

from core.base.video.reader import open_video
from core.capture.vision.court_files import find_court_in
from core.capture.vision.networks import Networks
from core.tennis.court import ENDS, facing

CROP_PX, AROUND_BOX = 112, 1.5
_WIDEST, _DEEPEST, _NEAREST_NET = 6.3, 16.3, 5
"""Metres. Whoever stands beyond these is an official."""
_MEAN, _SPREAD = (0.485, 0.456, 0.406), (0.229, 0.224, 0.225)


def crop_around(image, box):
    left, top, right, bottom = box[:4]
    side = round(AROUND_BOX * max(right - left, bottom - top))
    square = cv2.getRectSubPix(image, (side, side), ((left + right) / 2, (top + bottom) / 2))
    method = cv2.INTER_AREA if side > CROP_PX else cv2.INTER_CUBIC
    return cv2.resize(square, (CROP_PX, CROP_PX), interpolation=method)


def player_crops(path, frames):
    """(seconds, end, crop) for each player whom the person detector finds in these frames."""
    video, camera = open_video(path), find_court_in(path).view.camera
    for frame in video.frames():
        if frame.index in frames:
            image = frame.pixels(reduced=False)
            for end in ENDS:
                if (box := _player(image, camera, end)) is not None:
                    yield video.times[frame.index], end, crop_around(image, box.tolist())


def _player(image, camera, end):
    corners = [
        (x * _WIDEST, -facing(end) * y, z) for x in (-1, 1) for y, z in ((16, 0), (8, 0), (14, 3))
    ]
    pixels = camera.project(np.array(corners)).clip(0, image.shape[1::-1]).astype(int)
    (left, top), (right, bottom) = pixels.min(axis=0), pixels.max(axis=0)
    boxes = _networks().people([image[top:bottom, left:right]])[0][:, :4] + (left, top) * 2
    x, y = camera.to_ground(np.column_stack([boxes[:, ::2].mean(axis=1), boxes[:, 3]])).T
    depth = -facing(end) * y
    playing = (np.abs(x) < _WIDEST) & (depth > _NEAREST_NET) & (depth < _DEEPEST)
    return boxes[playing][depth[playing].argmin()] if playing.any() else None


def features(crops):
    """(n, 384): facebook/dinov2-small's pooled output."""
    import torch

    pixels = ((np.array(crops)[..., ::-1] / 255 - _MEAN) / _SPREAD).transpose(0, 3, 1, 2)
    with torch.no_grad():
        batches = torch.tensor(pixels, dtype=torch.float32).split(32)
        return torch.cat([_dino()(pixel_values=each).pooler_output for each in batches]).numpy()


@cache
def _dino():
    from transformers import AutoModel

    return AutoModel.from_pretrained("facebook/dinov2-small").eval()


_networks = cache(Networks)
