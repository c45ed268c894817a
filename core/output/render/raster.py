"""Turns a z-buffer into pixels: textured, lit, anti-aliased and smeared over the shutter's time."""

import numpy as np

from core.base.arrays import Array, float_kernel
from core.world.mesh import SkinnedMesh
from core.world.zbuffer import DEPTH_STEPS_PER_METRE, EMPTY, TRIANGLE_BITS, TRIANGLE_MASK, ZBuffer

LONGEST_SMEAR_PX = 48
_ONE = 48
"""A whole pixel's weight. Four channels of 16 bits share one integer, with room for five pixels."""
_LANES = 0x00FF00FF00FF00FF
_OTHER_SURFACE = round(0.04 * DEPTH_STEPS_PER_METRE) << TRIANGLE_BITS
"""Samples of one pixel that are 4 cm apart in depth are shaded apart."""


@float_kernel
def pixel_motion(mesh: SkinnedMesh, before: Array, after: Array, share: float) -> Array:
    """(n, 2): how far each vertex moves in the picture, in `share` of the time between two poses.
    Each of those is (bones, 3, 4): from the figure at rest to homogeneous pixels."""
    motion = np.zeros((len(mesh.vertices), 2), np.float32)
    limit = np.float32(LONGEST_SMEAR_PX)
    for vertex in range(len(motion)):
        x, y, z = mesh.vertices[vertex, 0], mesh.vertices[vertex, 1], mesh.vertices[vertex, 2]
        bone, du, dv = mesh.bones[vertex, 0], np.float32(0), np.float32(0)
        for m, sign in ((before, np.float32(-share)), (after, np.float32(share))):
            depth = m[bone, 2, 0] * x + m[bone, 2, 1] * y + m[bone, 2, 2] * z + m[bone, 2, 3]
            scale = sign / max(depth, np.float32(0.1))
            du += scale * (
                m[bone, 0, 0] * x + m[bone, 0, 1] * y + m[bone, 0, 2] * z + m[bone, 0, 3]
            )
            dv += scale * (
                m[bone, 1, 0] * x + m[bone, 1, 1] * y + m[bone, 1, 2] * z + m[bone, 1, 3]
            )
        shrink = limit / max(abs(du), abs(dv), limit)
        motion[vertex, 0], motion[vertex, 1] = du * shrink, dv * shrink
    return motion


@float_kernel
def hide_behind(buffer: ZBuffer, other: ZBuffer) -> None:
    """Empty the samples at which the other buffer has something nearer."""
    down, across = 2 * (buffer.top - other.top), 2 * (buffer.left - other.left)
    nearer = int((other.nearest - buffer.nearest) * DEPTH_STEPS_PER_METRE) << TRIANGLE_BITS
    own, others = buffer.samples, other.samples
    for row in range(max(-down, 0), min(own.shape[0], others.shape[0] - down)):
        for column in range(max(-across, 0), min(own.shape[1], others.shape[1] - across)):
            key = others[row + down, column + across]
            if key != EMPTY and key + nearer < own[row, column]:
                own[row, column] = EMPTY


@float_kernel
def shade(
    buffer: ZBuffer, mesh: SkinnedMesh, texture: Array, seen: Array, light: Array, motion: Array
) -> tuple[Array, int, int]:
    """Premultiplied BGRA with a clear border, and its left and top. `seen`, `light` and `motion`
    have a row for each vertex."""
    samples, texels = buffer.samples, texture.view(np.uint32).reshape(-1)
    height, width = samples.shape[0] // 2, samples.shape[1] // 2
    rows = np.empty((len(seen), 10), np.float32)
    wide = tall = np.float32(0)
    for vertex in range(len(seen)):
        rows[vertex, 0], rows[vertex, 1] = (
            seen[vertex, 0] - buffer.left,
            seen[vertex, 1] - buffer.top,
        )
        rows[vertex, 2] = mesh.uv[vertex, 0] * texture.shape[1] - 0.5
        rows[vertex, 3] = mesh.uv[vertex, 1] * texture.shape[0] - 0.5
        for channel in range(4):
            rows[vertex, 4 + channel] = light[vertex, channel]
        rows[vertex, 8], rows[vertex, 9] = motion[vertex, 0], motion[vertex, 1]
        wide, tall = max(wide, abs(motion[vertex, 0])), max(tall, abs(motion[vertex, 1]))
    side, above = int(wide / 2) + 2, int(tall / 2) + 2
    stride = width + 2 * side
    totals = np.zeros((height + 2 * above) * stride, np.uint64)
    solid = np.zeros(len(totals), np.bool_)
    for row in range(height):
        upper, lower = samples[2 * row], samples[2 * row + 1]
        for column in range(width):
            a, b = upper[np.uint32(2 * column)], upper[np.uint32(2 * column + 1)]
            c, d = lower[np.uint32(2 * column)], lower[np.uint32(2 * column + 1)]
            near = min(a, b, c, d)
            if near == EMPTY:
                continue
            covered = (a != EMPTY) + (b != EMPTY) + (c != EMPTY) + (d != EMPTY)
            far = max(a * (a != EMPTY), b * (b != EMPTY), c * (c != EMPTY), d * (d != EMPTY))
            count = covered
            apart = mesh.parts[near & TRIANGLE_MASK] != mesh.parts[far & TRIANGLE_MASK]
            if apart or far - near > _OTHER_SURFACE:
                middle = near + (far - near) // 2
                count = (a <= middle) + (b <= middle) + (c <= middle) + (d <= middle)
            at, key = (row + above) * stride + column + side, near
            for weight in (count, covered - count):
                if weight == 0:
                    break
                colour, du, dv = _sample(
                    rows, mesh.triangles, key & TRIANGLE_MASK, column, row, texels, texture.shape[1]
                )
                _smear(totals, at, stride, colour, weight * _ONE // 4, du, dv)
                key = far
            if covered == 4 and colour >> np.uint64(48) == 255:
                solid[at] = _is_covered(samples, row, column, du, dv)
    pixels = _normalised(totals, solid).reshape(height + 2 * above, stride, 4)
    return pixels, buffer.left - side, buffer.top - above


@float_kernel
def _sample(
    rows: Array, triangles: Array, index: int, column: int, row: int, texels: Array, stride: int
) -> tuple[np.uint64, np.float32, np.float32]:
    """A triangle's colour at a pixel, in four lanes of 16 bits, and its motion there."""
    a, b, c = (
        np.uint32(triangles[index, 0]),
        np.uint32(triangles[index, 1]),
        np.uint32(triangles[index, 2]),
    )
    one, zero = np.float32(1), np.float32(0)
    x, y = np.float32(column) - rows[a, 0], np.float32(row) - rows[a, 1]
    bx, by = rows[b, 0] - rows[a, 0], rows[b, 1] - rows[a, 1]
    cx, cy = rows[c, 0] - rows[a, 0], rows[c, 1] - rows[a, 1]
    scale = one / (bx * cy - by * cx)
    # The pixel's centre may lie outside the triangle that one of its samples saw.
    v, w = max((x * cy - y * cx) * scale, zero), max((y * bx - x * by) * scale, zero)
    scale = one / max(v + w, one)
    v, w = v * scale, w * scale
    u = one - v - w
    across = int((u * rows[a, 2] + v * rows[b, 2] + w * rows[c, 2]) * np.float32(128))
    down = int((u * rows[a, 3] + v * rows[b, 3] + w * rows[c, 3]) * np.float32(128))
    at = min(max((down >> 7) * stride + (across >> 7), 0), len(texels) - stride - 2)
    upper = _between(_lanes(texels, at), _lanes(texels, at + 1), across & 127)
    lower = _between(_lanes(texels, at + stride), _lanes(texels, at + stride + 1), across & 127)
    texel = _between(upper, lower, down & 127)
    alpha = texel >> 48
    top, gloss = np.float32(alpha), u * rows[a, 7] + v * rows[b, 7] + w * rows[c, 7]
    blue = np.float32(texel & 255) * (u * rows[a, 4] + v * rows[b, 4] + w * rows[c, 4])
    green = np.float32(texel >> 32 & 255) * (u * rows[a, 5] + v * rows[b, 5] + w * rows[c, 5])
    red = np.float32(texel >> 16 & 255) * (u * rows[a, 6] + v * rows[b, 6] + w * rows[c, 6])
    colour = int(min(blue + gloss, top)) | int(min(green + gloss, top)) << 16
    colour |= int(min(red + gloss, top)) << 32 | alpha << 48
    du = u * rows[a, 8] + v * rows[b, 8] + w * rows[c, 8]
    return np.uint64(colour), du, u * rows[a, 9] + v * rows[b, 9] + w * rows[c, 9]


@float_kernel
def _lanes(texels: Array, at: int) -> int:
    """B, R, G and A, in 16 bits each."""
    texel = np.int64(texels[np.uint64(at)])
    return (texel | texel << 24) & _LANES  # type: ignore[return-value]


@float_kernel
def _between(first: int, second: int, share: int) -> int:
    """`share` is in 128ths, which keeps the top lane clear of the sign."""
    return (first * (128 - share) + second * share) >> 7 & _LANES


@float_kernel
def _smear(
    totals: Array,
    at: int,
    stride: int,
    colour: np.uint64,
    weight: int,
    du: np.float32,
    dv: np.float32,
) -> None:
    """Spread a colour's weight evenly along its motion."""
    steps = min(int(max(abs(du), abs(dv)) + 0.5), weight)
    if steps < 2:
        totals[np.uint64(at)] += colour * np.uint64(weight)
        return
    given, pace = 0, 1 / steps
    for step in range(steps):
        share, due = (step + 0.5) * pace - 0.5, int(weight * (step + 1) * pace + 0.5)
        down, across = int(share * dv + 64.5) - 64, int(share * du + 64.5) - 64
        totals[np.uint64(at + down * stride + across)] += colour * np.uint64(due - given)
        given = due


@float_kernel
def _is_covered(samples: Array, row: int, column: int, du: np.float32, dv: np.float32) -> bool:
    """Whether the mesh covers a pixel for the whole exposure. A limb that moves off it uncovers
    the trunk, of which the buffer has no sample."""
    down, across = int(dv), int(du)
    if not abs(down) <= 2 * row < samples.shape[0] - abs(down):
        return False
    if not abs(across) <= 2 * column < samples.shape[1] - abs(across):
        return False
    ahead = samples[2 * row + down, 2 * column + across]
    return bool(ahead != EMPTY and samples[2 * row - down, 2 * column - across] != EMPTY)


@float_kernel
def _normalised(totals: Array, solid: Array) -> Array:
    pixels = np.zeros((len(totals), 4), np.uint8)
    for at in range(len(totals)):
        total = totals[at]
        if total:
            alpha = np.float32(total >> np.uint64(48))
            scale = np.float32(255) / (alpha if solid[at] else max(alpha, np.float32(255 * _ONE)))
            for channel in range(4):
                level = np.float32(total >> np.uint64(16 * channel) & np.uint64(65535))
                pixels[at, channel] = min(int(level * scale + np.float32(0.5)), 255)
    return pixels.reshape(-1)
