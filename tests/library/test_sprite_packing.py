import zlib

import cv2
import numpy as np

from core.library.take import pack_sprite, unpack_sprite


def test_a_sprite_comes_back_exactly_from_either_format_and_the_newer_is_smaller():
    random = np.random.default_rng(0)
    shading = cv2.resize(random.integers(0, 255, (9, 5, 1), np.uint8), (50, 90))
    sprite = shading[..., None] + np.array([0, 90, 200, 7], np.uint8)
    box, plain = np.array([0, 0, 50, 90]), zlib.compress(sprite.tobytes(), 1)
    for packed in (pack_sprite(sprite), plain):
        assert np.array_equal(unpack_sprite(packed, box), sprite)
    assert len(pack_sprite(sprite)) < len(plain)
    assert unpack_sprite(pack_sprite(sprite[:0, :0]), 0 * box).shape == (0, 0, 4)
