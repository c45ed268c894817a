"""Invents the parts of a venue that were never seen: behind a graphic, or beyond the frame.

The court comes from its other half. Open ground is smooth shading with the real ground's grain.
Walls, stands and furniture are quilted.
"""

import cv2
import numpy as np

from core.base.arrays import Array
from core.capture.vision.quilting import FREELY, SHUNNED, quilted
from core.tennis import court
from core.world.camera import Camera
from core.world.field import Box

_PAINT_MARGIN = 0.2
"""Metres around the court that are filled together with it, so that its lines are included."""
_ALIKE = 40
"""Levels, within which a place and its mirror image differ only by the light."""
_SMALL_ROWS = 180
"""The frame's height in the copy in which the ground is found and the guide is made."""
_GROUND_EDGE = 14
"""Levels across three of that copy's pixels, at which plain ground ends."""
_GROUND_LABEL = 140
_SEEDS_METRES = (0.5, 1.6)
"""Outside the lines: what is plain here is ground, and so is all that joins it."""
_DARKEST_GROUND = 0.6
"""A share of their level. Ground can fade into a dark wall with no edge."""
_RAYS = 720
_RAY_END = 0.3
"""How much of a ray's end says how it goes on, in frame heights."""
_LEAST_BARE = 0.06
"""How much of a ray must show ground for it to go on as ground, likewise."""
_SHADING_PIXELS, _CLEARANCE_PIXELS = 5.0, 7
"""In the small copy: the blur that parts shading from grain, and the room that is left for the
quilt to finish what stands at the edge of open ground."""
_END_WALL_METRES = 3.5
_STRONGEST_GRAIN = 20
"""Levels. Ground that differs more from its shading has a shadow or a letter on it."""
_DIMMING, _DIMMING_PIXELS = 0.5, 25
"""The share of their level that invented stands lose, and over how far in the small copy."""
_RELAXATIONS = 12


def filled(
    image: Array, known: Array, camera: Camera, frame: Box, shunned: Array | bool = False
) -> Array:
    """BGR uint8, in and out. `known` is bool, and `frame` is where the filmed picture lies.

    What is `shunned` is copied only where nothing else will do.
    """
    if known.all() or not known.any():
        return image
    on_court = _court_mask(camera, known.shape, _PAINT_MARGIN)
    image, known = _court_by_symmetry(image, known, camera, on_court)
    rows, size = frame[3] - frame[1], known.shape[::-1]
    scale = min(_SMALL_ROWS / rows, 1)
    small, share = (
        cv2.resize(each, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)
        for each in (image, (known & ~on_court) * np.uint8(255))
    )
    seen, view = share == 255, camera.resized(scale)
    ground = _ground(small, seen, view)
    small = np.dstack([small, ground * np.uint8(_GROUND_LABEL)])
    guide, ground_rays = _guide(small, seen, _vanishing_point(view), np.multiply(frame, scale))
    things = np.where(seen, ~ground, guide[..., 3] < _GROUND_LABEL / 2)
    things &= ~_court_mask(view, seen.shape, _SEEDS_METRES[0])
    # Letters and shadows on the near ground need no finishing.
    near = max(round(view.pixel(0, -court.SERVICE_LINE)[1]), 0)
    things[near:] &= ~ground_rays[near:]
    room = cv2.distanceTransform((~things).view(np.uint8), cv2.DIST_L2, 3)
    open_ground = ~known & (cv2.resize(room, size) > _CLEARANCE_PIXELS)
    usable, pole = known & ~on_court & ~_net_mask(camera, known.shape), _vanishing_point(camera)
    label, whole = cv2.resize(small[..., 3], size), image
    if ground.any() and open_ground.any():
        shading = _shading(small[..., :3], ground)
        flat = (usable & (label > 0)) | (on_court & ~_net_mask(camera, known.shape))
        grain, grainy = _grain(image, flat, scale)
        made = cv2.cvtColor(
            quilted(
                grain,
                open_ground,
                grainy,
                grainy * np.uint8(FREELY),
                np.full_like(grain, 128),
                pole,
                rows,
            ),
            cv2.COLOR_BGRA2BGR,
        )
        painted = cv2.add(made, cv2.resize(shading - 128, size), dtype=cv2.CV_8U)
        painted = _continuing(painted, open_ground, image, usable & (label > 0), scale)
        whole = cv2.copyTo(painted, open_ground.view(np.uint8), image.copy())
        label[open_ground], known = _GROUND_LABEL, known | open_ground
        bare = guide[..., 3] > _GROUND_LABEL / 2
        guide[bare, :3] = shading[bare].clip(0, 255)
    # A second umpire, or the end wall's lettering on a side wall, would be noticed.
    single = ground_rays & ~ground
    single[: max(round(view.pixel(0, court.WALL_BACK, _END_WALL_METRES)[1]), 0)] = False
    copied = usable * np.uint8(FREELY)
    for each in (cv2.resize(single.view(np.uint8), size) > 0, shunned):
        copied[usable & each] = SHUNNED
    guide = cv2.resize(guide, size)
    quilt = quilted(np.dstack([whole, label]), ~known, known, copied, guide, pole, rows)
    return cv2.copyTo(image, on_court.view(np.uint8), _dimmed(quilt, seen, frame))


def _dimmed(quilt: Array, seen: Array, frame: Box) -> Array:
    """BGR. Invented stands fall into shade away from what was seen, where they draw less notice."""
    rows = frame[3] - frame[1]
    picture = cv2.cvtColor(quilt, cv2.COLOR_BGRA2BGR)
    if rows == len(quilt):
        return picture
    label = cv2.resize(cv2.extractChannel(quilt, 3), seen.shape[::-1], interpolation=cv2.INTER_AREA)
    away = np.minimum(
        cv2.distanceTransform((~seen).view(np.uint8), cv2.DIST_L2, 3),
        2 * cv2.distanceTransform((label < _GROUND_LABEL / 2).view(np.uint8), cv2.DIST_L2, 3),
    )
    left, top, right, bottom = np.multiply(frame, len(seen) / len(quilt)).astype(int)
    away[top:bottom, left:right] = 0
    gain = 1 - _DIMMING * (1 - np.exp(-cv2.blur(away, (5, 5)) / _DIMMING_PIXELS))
    return cv2.multiply(
        picture, cv2.resize(cv2.merge([gain] * 3), quilt.shape[1::-1]), dtype=cv2.CV_8U
    )


def _shading(small: Array, ground: Array) -> Array:
    """The ground's colour without its grain, everywhere."""
    return cv2.GaussianBlur(smooth_fill(small.astype(np.float32), ground), (0, 0), _SHADING_PIXELS)


def _grain(image: Array, known: Array, scale: float) -> tuple[Array, Array]:
    """The picture less its shading, about level 128 and with a label; and where that is only the
    grain, stripes and marks of a surface. The court has the same as the ground around it."""
    small, share = (
        cv2.resize(each, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)
        for each in (image, known * np.uint8(255))
    )
    plain = _plain(small, share == 255)
    shading, size = _shading(small, plain), known.shape[::-1]
    faint = (np.abs(small - shading).max(axis=2) < _STRONGEST_GRAIN) & (share == 255)
    grain = cv2.subtract(image, cv2.resize(shading - 128, size), dtype=cv2.CV_8U)
    labelled = np.dstack([grain, np.full(known.shape, 128, np.uint8)])
    return labelled, cv2.resize(faint * np.uint8(255), size) == 255


def _continuing(painted: Array, wanted: Array, image: Array, real: Array, scale: float) -> Array:
    """`painted`, with any step from it to the `real` ground spread out."""

    def mean(picture: Array, where: Array) -> tuple[Array, Array]:
        masked = np.dstack([cv2.copyTo(picture, where.view(np.uint8)), where * np.uint8(255)])
        small = cv2.resize(
            masked.astype(np.float32), None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA
        )
        sums = cv2.blur(small, (5, 5))
        return 255 * sums[..., :3] / np.maximum(sums[..., 3:], 1e-3), sums[..., 3] > 25

    (outside, seen), (inside, made) = mean(image, real), mean(painted, wanted)
    step = cv2.resize(smooth_fill(outside - inside, seen & made), real.shape[::-1])
    return cv2.add(painted, step, dtype=cv2.CV_8U)


def _court_by_symmetry(
    image: Array, known: Array, camera: Camera, on_court: Array
) -> tuple[Array, Array]:
    """A court is the same on both sides and at both ends, lines included, but for the light."""
    image, known = image.copy(), known.copy()
    behind_net = _net_mask(camera, known.shape)
    for x_sign, y_sign in ((-1, 1), (1, -1), (-1, -1)):
        hole = on_court & ~known
        if not hole.any():
            break
        flip = camera.ground @ np.diag([x_sign, y_sign, 1.0]) @ np.linalg.inv(camera.ground)
        source = known if y_sign > 0 else known & ~behind_net
        mirrored = cv2.warpPerspective(image, flip, known.shape[::-1])
        seen = cv2.warpPerspective(source * np.uint8(255), flip, known.shape[::-1]) == 255
        around = cv2.dilate(hole.view(np.uint8), np.ones((len(known) // 12 | 1,) * 2, np.uint8))
        for x, y, across, down, _ in cv2.connectedComponentsWithStats(around)[2][1:]:
            part = np.s_[y : y + down, x : x + across]
            apart = image[part].astype(np.float32) - mirrored[part]
            both = (known & on_court & seen)[part] & (np.abs(apart).max(axis=2) < _ALIKE)
            relit = (mirrored[part] + smooth_fill(apart, both)).round().clip(0, 255)
            image[part][(hole & seen)[part]] = relit[(hole & seen)[part]]
        known |= hole & seen
    if (hole := on_court & ~known).any():
        image[hole] = smooth_fill(image.astype(np.float32), known & on_court)[hole].clip(0, 255)
    return image, known | on_court


def _ground(small: Array, seen: Array, camera: Camera) -> Array:
    """Bool: the plain ground around the court."""
    plain = _plain(small, seen)
    near, far = (_court_mask(camera, seen.shape, margin) for margin in _SEEDS_METRES)
    parts = cv2.connectedComponents(plain.view(np.uint8), connectivity=4)[1]
    seeds, level = plain & far & ~near, small.max(axis=2)
    if not seeds.any():
        return np.zeros_like(seen)
    joined = np.isin(parts, parts[seeds]).view(np.uint8)
    ground: Array = seen & (
        cv2.morphologyEx(joined, cv2.MORPH_CLOSE, np.ones((5, 5), np.uint8)) > 0
    )
    ground &= level > _DARKEST_GROUND * np.percentile(level[seeds], 20)
    return ground


def _plain(small: Array, seen: Array) -> Array:
    around, inside = np.ones((3, 3), np.uint8), seen[..., None]
    steps = cv2.subtract(
        cv2.dilate(np.where(inside, small, 0), around),
        cv2.erode(np.where(inside, small, 255), around),
    )
    plain: Array = seen & (steps.max(axis=2) < _GROUND_EDGE)
    return plain


def _guide(small: Array, seen: Array, pole: Array, frame: Array) -> tuple[Array, Array]:
    """Smooth within the frame. Beyond it, walls, stands and ground go on along the court, so each
    ray from the vanishing point keeps the usual colour of its last stretch.

    Also gives the pixels whose ray ends on the ground.
    """
    guide = smooth_fill(small.astype(np.float32), seen)
    rows, columns = np.indices(seen.shape)
    left, top, right, bottom = frame
    outside = (columns < left) | (columns >= right) | (rows >= bottom)
    angles = np.linspace(-np.pi / 2, np.pi / 2, _RAYS)[:, None]
    reach = np.arange(np.hypot(columns - pole[0], rows - pole[1]).max())
    u, v = (np.sin(angles) * reach + pole[0]), (np.cos(angles) * reach + pole[1])
    where = u.astype(np.float32), v.astype(np.float32)
    colours = cv2.remap(small, *where, cv2.INTER_NEAREST)
    valid = cv2.remap(seen.view(np.uint8), *where, cv2.INTER_NEAREST) > 0
    usual, ends = np.zeros((_RAYS, 4), np.float32), np.full(_RAYS, np.inf)
    on_ground = np.zeros(_RAYS, bool)
    for ray in np.flatnonzero(valid.any(axis=1)):
        steps = np.flatnonzero(valid[ray])
        last = steps[-round(_RAY_END * (bottom - top)) :]
        usual[ray], ends[ray] = np.median(colours[ray, last], axis=0), steps[-1]
        # Furniture hides the ground, but a wall never shows any.
        bare = np.count_nonzero(colours[ray, steps, 3]) > _LEAST_BARE * (bottom - top)
        on_ground[ray] = bare or v[ray, steps[-1]] > bottom - 4
        if bare:
            shown = steps[colours[ray, steps, 3] > 0]
            usual[ray] = np.median(colours[ray, shown[-len(last) :]], axis=0)
    usual[:, 3] = _GROUND_LABEL * _longest_run(on_ground | (usual[:, 3] > 0))
    angle = np.arctan2(columns - pole[0], rows - pole[1])
    ray = np.rint((angle / np.pi + 0.5) * (_RAYS - 1)).clip(0, _RAYS - 1).astype(int)
    beyond = outside & ~seen & (np.hypot(columns - pole[0], rows - pole[1]) > ends[ray])
    guide[beyond] = cv2.medianBlur(usual[:, None], 5)[:, 0][ray[beyond]]
    ground_rays = cv2.erode(usual[:, 3:], np.ones((5, 1), np.uint8))[ray, 0] > 0
    edge = seen & (rows > bottom - 5) & (rows < bottom)
    level = small[..., :3].max(axis=2)
    # A wall or a roof runs along the bottom of some frames.
    if edge.any() and np.median(level[edge]) < _DARKEST_GROUND * np.median(level[seen]):
        ground_rays[round(0.9 * bottom) :] = False
        guide[~seen & (rows > bottom - 3)] = *np.median(small[edge, :3], axis=0), 0
    guide = smooth_fill(guide, seen | beyond)
    return guide.round().clip(0, 255).astype(np.uint8), ground_rays


def _longest_run(votes: Array) -> Array:
    """Bool: the one stretch in which the true `votes` most outnumber the false."""
    sums = np.append(0, np.cumsum(np.where(votes, 1, -1)))
    stop = int((sums - np.minimum.accumulate(sums)).argmax())
    places = np.arange(len(votes))
    run: Array = (places >= sums[: stop + 1].argmin()) & (places < stop)
    return run


def _vanishing_point(camera: Camera) -> Array:
    along: Array = camera.matrix[:2, 1] / camera.matrix[2, 1]
    return along


def _court_mask(camera: Camera, shape: tuple[int, ...], margin: float) -> Array:
    corners = court.KEYPOINTS[[0, 1, 3, 2]]
    return _polygon(camera.project(corners + np.sign(corners) * margin), shape)


def _net_mask(camera: Camera, shape: tuple[int, ...]) -> Array:
    post, tall = court.NET_POST + _PAINT_MARGIN, court.NET_POST_HEIGHT + _PAINT_MARGIN
    corners = np.array([(-post, 0, 0), (-post, 0, tall), (post, 0, tall), (post, 0, 0)])
    return _polygon(camera.project(corners), shape)


def _polygon(outline: Array, shape: tuple[int, ...]) -> Array:
    return cv2.fillConvexPoly(np.zeros(shape, np.uint8), outline.round().astype(np.int32), 1) > 0


def smooth_fill(image: Array, known: Array) -> Array:
    """Spread the known pixels' colours smoothly over the rest, coarse to fine."""
    weight: Array = known.astype(np.float32)
    levels: list[tuple[Array, Array]] = [(image * weight[..., None], weight)]
    while min(levels[-1][1].shape) > 2:
        levels.append((cv2.pyrDown(levels[-1][0]), cv2.pyrDown(levels[-1][1])))
    spread = levels[-1][0] / np.maximum(levels[-1][1], 1e-6)[..., None]
    for colour, weight in levels[-2::-1]:
        coarse = cv2.pyrUp(spread, dstsize=weight.shape[::-1])
        trust = np.minimum(2 * weight, 1)[..., None]
        held = colour / np.maximum(weight, 1e-6)[..., None] * trust
        spread = held + coarse * (1 - trust)
        if len(spread) < 2 * _SMALL_ROWS:
            for _ in range(_RELAXATIONS):
                spread = held + cv2.blur(spread, (3, 3)) * (1 - trust)
    return np.asarray(spread)
