"""Finds the player at each end and follows them from pose to pose.

Officials and ball kids are told apart by where they stand and how tall they are: they keep to the
walls and the net posts, and the players to the court and its run-back.
"""

from collections.abc import Sequence

import numpy as np

from core.base.arrays import Array
from core.capture.vision.networks import Perception
from core.tennis import court
from core.tennis.court import End
from core.world import skeleton
from core.world.camera import Camera

_MIN_CONFIDENCE = 0.15
_HEIGHT_RANGE = (0.9, 2.9)
"""Metres from feet to the top of the box: from a deep crouch to a serve's reach."""
MAX_STEP = 1.0
"""Metres that the hips may seem to move between two frames."""
_SMALLEST_SEARCH_PX = 32
_FRAMES_BETWEEN_SEARCHES = 4
_FRAMES_REMEMBERED = 12
_STILL_FRAMES = 40
"""Someone who has hardly moved for this long may be an official, so the end is searched again."""


class PlayerTracker:
    """Follows the player at one end. The detector runs only to find or to doubt a track."""

    def __init__(self, end: End, networks: Perception) -> None:
        self._end = end
        self._networks = networks
        self._last: Array | None = None
        self._lost_for = 0
        self._anchor = np.zeros(2)
        self._still_for = 0

    def next_box(self, camera: Camera) -> Array | None:
        """Where to estimate the pose in the next frame, if the player was seen lately."""
        if self._last is None:
            return None
        return _box_around(self._last, camera.pixels_per_metre(*standing_point(self._last, camera)))

    def follow(self, image: Array, camera: Camera, in_box: Array | None) -> Array | None:
        """The player's pose (26, 3) in the next frame, or None when they are not seen. `in_box` is
        the pose that was estimated in `next_box`."""
        pose = in_box if in_box is not None and self._continues(in_box, camera) else None
        doubted = pose is not None and self._has_stood_still(pose, camera)
        if doubted or (pose is None and self._lost_for % _FRAMES_BETWEEN_SEARCHES == 0):
            found = self._search(image, camera)
            if found is not None and (pose is None or self._prefers(found, pose, camera)):
                pose = found
        if pose is None:
            self._lost_for += 1
            if self._lost_for > _FRAMES_REMEMBERED:
                self._last = None
            return None
        self._last, self._lost_for = pose, 0
        return pose

    def _continues(self, pose: Array, camera: Camera) -> bool:
        assert self._last is not None
        metre = camera.pixels_per_metre(*standing_point(self._last, camera))
        step = np.linalg.norm(pose[skeleton.PELVIS, :2] - self._last[skeleton.PELVIS, :2]) / metre
        return bool(step < MAX_STEP) and self._is_player(pose, camera)

    def _search(self, image: Array, camera: Camera) -> Array | None:
        ((boxes, places),) = people_at_ends(image, camera, [self._end], self._networks)
        for index in sorted(range(len(boxes)), key=lambda index: _unlikeliness(places[index])):
            (pose,) = self._networks.poses(image, [boxes[index]])
            if self._is_player(pose, camera):
                return pose
        return None

    def _is_player(self, pose: Array, camera: Camera) -> bool:
        place = standing_point(pose, camera)
        if not _is_on_court(place, self._end) or pose[skeleton.BODY, 2].mean() < _MIN_CONFIDENCE:
            return False
        extent = np.ptp(pose[:, :2], axis=0).max() / camera.pixels_per_metre(*place)
        return bool(_HEIGHT_RANGE[0] < extent < _HEIGHT_RANGE[1])

    def _has_stood_still(self, pose: Array, camera: Camera) -> bool:
        place = standing_point(pose, camera)
        self._still_for += 1
        if abs(place[0] - self._anchor[0]) > 0.4 or self._still_for > _STILL_FRAMES:
            stood = self._still_for > _STILL_FRAMES
            self._anchor, self._still_for = place, 0
            return stood
        return False

    @staticmethod
    def _prefers(found: Array, held: Array, camera: Camera) -> bool:
        new, old = (_unlikeliness(standing_point(pose, camera)) for pose in (found, held))
        return new < old - 1


class PairTracker:
    """Follows both players, whose poses are estimated in one batch."""

    def __init__(self, networks: Perception) -> None:
        self._networks = networks
        self._trackers = {end: PlayerTracker(end, networks) for end in court.ENDS}

    def follow(self, image: Array, camera: Camera) -> dict[End, Array | None]:
        """Each pose (26, 3) in the next frame, or None for a player who is not seen."""
        boxes = {end: tracker.next_box(camera) for end, tracker in self._trackers.items()}
        held = {end: box for end, box in boxes.items() if box is not None}
        poses = dict(zip(held, self._networks.poses(image, list(held.values())), strict=True))
        return {
            end: each.follow(image, camera, poses.get(end)) for end, each in self._trackers.items()
        }


def people_at_ends(
    image: Array, camera: Camera, ends: Sequence[End], networks: Perception
) -> list[tuple[Array, Array]]:
    """For each end, the boxes (n, 4) of those on its court or run-back, and their places (n, 2)."""
    areas = {end: _search_area(image, camera, end) for end in ends}
    views = {
        end: image[top:bottom, left:right] for end, (left, top, right, bottom) in areas.items()
    }
    views = {end: view for end, view in views.items() if min(view.shape[:2]) >= _SMALLEST_SEARCH_PX}
    found, people = dict(zip(views, networks.people(list(views.values())), strict=True)), []
    for end in ends:
        boxes = found.get(end, np.empty((0, 5)))[:, :4] + np.tile(areas[end][:2], 2)
        places = camera.to_ground(np.column_stack([boxes[:, [0, 2]].mean(axis=1), boxes[:, 3]]))
        kept = [_is_on_court(place, end) for place in places]
        people.append((boxes[kept], places[kept]))
    return people


def _search_area(image: Array, camera: Camera, end: End) -> tuple[int, int, int, int]:
    # A low camera may stand on the run-back, and what is behind it has no pixel.
    back = max(-court.facing(end) * court.RUN_BACK, camera.y + 1)
    corners = [(x, y, z) for x in (-7.5, 7.5) for y in (0, back) for z in (0, 2.6)]
    pixels = camera.project(np.array(corners)).clip(0, image.shape[1::-1]).astype(int)
    (left, top), (right, bottom) = pixels.min(axis=0), pixels.max(axis=0)
    return left, top, right, bottom


def _is_on_court(place: Array, end: End) -> bool:
    back = -court.facing(end) * place[1]
    by_the_posts = back < 3 and abs(place[0]) > court.NET_POST - 0.4
    # A jump lifts the feet, which reads as standing further away.
    limit = court.RUN_BACK + (2.5 if end == "far" else 1.0)
    return bool(0 < back < limit and abs(place[0]) < court.RUN_SIDE + 1 and not by_the_posts)


def standing_point(pose: Array, camera: Camera) -> Array:
    """(2,): the ground between the feet, assuming that they are on it."""
    return camera.to_ground(pose[skeleton.FEET, :2].reshape(-1, 2).mean(axis=0))


def _unlikeliness(place: Array) -> float:
    """Metres outside the area where players spend their time; sideways counts for more."""
    wide = max(abs(place[0]) - court.SINGLES_SIDELINE, 0)
    deep = max(abs(place[1]) - court.BASELINE - 1, 0)
    return float(1.5 * wide + deep + 0.05 * abs(place[0]))


def _box_around(pose: Array, pixels_per_metre: float) -> Array:
    """The next frame's box: never so tight that a limb missed once is lost for good."""
    low, high = pose[:, :2].min(axis=0), pose[:, :2].max(axis=0)
    half = np.maximum((high - low) / 2 + 0.08 * pixels_per_metre, (0, 0.8 * pixels_per_metre))
    return np.concatenate([(low + high) / 2 - half, (low + high) / 2 + half])
