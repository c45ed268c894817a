"""Turns a decoded frame's colours into BT.709 in 8 bits, whatever the file holds.

HDR follows ITU-R BT.2100 and BT.2408: light is decoded as a 1,000-nit display would show it, its
reference white of 203 nits becomes SDR's white, and what is brighter is compressed to fit.
"""

import threading
from functools import cache
from typing import Any, NamedTuple

import av
import numpy as np
from av.video.reformatter import ColorPrimaries, Colorspace, ColorTrc, VideoReformatter

from core.base.arrays import Array, float_kernel

_UNTAGGED_MATRICES = (2, 3)
"""ffmpeg's codes for unspecified and reserved."""
_WIDEST_SD_PX, _TALLEST_SD_PX = 1279, 576
_REFERENCE_WHITE_NITS, _HLG_PEAK_NITS, _PQ_PEAK_NITS = 203.0, 1000.0, 10_000.0
_DISPLAY_GAMMA, _HLG_SYSTEM_GAMMA = 2.4, 1.2
_KNEE = 0.8
"""Of reference white. Light up to here is kept as it is, which covers skin, kit and courts."""
_LEVELS = 2**16
_BT2020_LUMINANCE = (0.2627, 0.6780, 0.0593)
_BT2020_TO_BT709 = np.array(
    [[1.6605, -0.5876, -0.0728], [-0.1246, 1.1329, -0.0083], [-0.0182, -0.1006, 1.1187]], np.float32
)
_P3_TO_BT709 = np.array(
    [[1.2249, -0.2249, 0.0], [-0.0421, 1.0421, 0.0], [-0.0196, -0.0786, 1.0983]], np.float32
)
_GAMUTS: dict[int, Array] = {
    ColorPrimaries.BT2020: _BT2020_TO_BT709,
    ColorPrimaries.SMPTE432: _P3_TO_BT709,
}
_HDR = (ColorTrc.SMPTE2084, ColorTrc.ARIB_STD_B67)


class _Converters(threading.local):
    """Setting a conversion up costs as much as running it, so each thread keeps its own."""

    def convert(self, job: str, frame: av.VideoFrame, **options: Any) -> Array:
        if job not in vars(self):
            setattr(self, job, VideoReformatter())
        converted: Array = getattr(self, job).reformat(frame, threads=1, **options).to_ndarray()
        return converted


_CONVERTERS = _Converters()


class _Curves(NamedTuple):
    light: Array
    """For each 16-bit level, the linear light from 0 to 1."""
    gain: Array
    """For each 16-bit level of luminance, what makes that light a share of reference white."""
    levels: Array
    """For each 16-bit level of light, SDR's 8-bit level."""


def is_high_definition(size: tuple[int, int]) -> bool:
    return max(size) > _WIDEST_SD_PX or min(size) > _TALLEST_SD_PX


def as_bgr(frame: av.VideoFrame, size: tuple[int, int], *, high_definition: bool) -> Array:
    """(height, width, 3) uint8. Untagged, HD is BT.709 and the rest BT.601, as players assume."""
    options: dict[str, Any] = {"width": size[0], "height": size[1]}
    transfer, is_hdr = frame.color_trc, frame.color_trc in _HDR
    if frame.colorspace in _UNTAGGED_MATRICES and (is_hdr or high_definition):
        options["src_colorspace"] = Colorspace.BT2020 if is_hdr else Colorspace.ITU709
    primaries = frame.color_primaries
    if is_hdr and primaries == ColorPrimaries.UNSPECIFIED:
        primaries = ColorPrimaries.BT2020
    if not is_hdr and primaries not in _GAMUTS:
        return _CONVERTERS.convert("pixels", frame, format="bgr24", **options)
    deep = np.ascontiguousarray(_CONVERTERS.convert("deep", frame, format="rgb48le", **options))
    gamut = _GAMUTS.get(primaries, np.eye(3, dtype=np.float32))
    return _to_sdr(deep, *_curves(transfer), gamut, _KNEE if is_hdr else 1.0)


def as_grey(frame: av.VideoFrame, size: tuple[int, int]) -> Array:
    """The luma at evenly spaced pixels, with no filtering."""
    return _CONVERTERS.convert(
        "grey", frame, width=size[0], height=size[1], format="gray", interpolation="POINT"
    )


@cache
def _curves(transfer: int) -> _Curves:
    signal = np.linspace(0, 1, _LEVELS)
    light, gain = signal**_DISPLAY_GAMMA, np.ones(_LEVELS)
    if transfer == ColorTrc.SMPTE2084:
        root = signal ** (1 / 78.84375)
        light = (np.maximum(root - 0.8359375, 0) / (18.8515625 - 18.6875 * root)) ** (16384 / 2610)
        gain *= _PQ_PEAK_NITS / _REFERENCE_WHITE_NITS
    elif transfer == ColorTrc.ARIB_STD_B67:
        bright = (np.exp((signal - 0.55991073) / 0.17883277) + 0.28466892) / 12
        light = np.where(signal <= 0.5, signal**2 / 3, bright)
        gain = signal ** (_HLG_SYSTEM_GAMMA - 1) * _HLG_PEAK_NITS / _REFERENCE_WHITE_NITS
    levels = np.rint(255 * signal ** (1 / _DISPLAY_GAMMA)).astype(np.uint8)
    return _Curves(light.clip(0, 1).astype(np.float32), gain.astype(np.float32), levels)


@float_kernel
def _to_sdr(
    rgb: Array, light: Array, gain: Array, levels: Array, gamut: Array, knee: float
) -> Array:
    bgr, top = np.empty(rgb.shape, np.uint8), _LEVELS - 1
    of_red, of_green, of_blue = _BT2020_LUMINANCE
    for row in range(rgb.shape[0]):
        for column in range(rgb.shape[1]):
            r = light[rgb[row, column, 0]]
            g = light[rgb[row, column, 1]]
            b = light[rgb[row, column, 2]]
            scale = gain[min(int(top * (of_red * r + of_green * g + of_blue * b) + 0.5), top)]
            red = scale * (gamut[0, 0] * r + gamut[0, 1] * g + gamut[0, 2] * b)
            green = scale * (gamut[1, 0] * r + gamut[1, 1] * g + gamut[1, 2] * b)
            blue = scale * (gamut[2, 0] * r + gamut[2, 1] * g + gamut[2, 2] * b)
            # All three are scaled alike, which keeps a highlight's hue.
            peak, fit = max(red, green, blue), float(top)
            if peak > knee:
                fit *= (knee + (1 - knee) * (peak - knee) / (peak - knee + 1 - knee)) / peak
            bgr[row, column, 0] = levels[min(max(int(blue * fit + 0.5), 0), top)]
            bgr[row, column, 1] = levels[min(max(int(green * fit + 0.5), 0), top)]
            bgr[row, column, 2] = levels[min(max(int(red * fit + 0.5), 0), top)]
    return bgr
