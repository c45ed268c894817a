"""Finds actions by their likeness to a few examples (the motion-graph paper's section 6.1).

The paper describes a frame by its optical flow. Ours has the joints, and how they move.
"""

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import groupby
from typing import TypeAlias

import numpy as np
from scipy.ndimage import uniform_filter1d

from core.base.arrays import Array, unit
from core.players.motion.sequence import CALM, MOVES, Action, MotionSequence
from core.tennis.strokes import STROKES, Stroke

Example: TypeAlias = tuple[str, MotionSequence, int]
"""An action's name, a reel, and the frame in the action's middle."""
EXAMPLES = 5
"""For each action."""
_SWING, _SERVE = (-10, 11), (-35, 14)
"""Frames around a contact that belong to a stroke."""
_COMPARED = np.arange(-9, 10)
"""Frames around a contact that are compared with a stroke's example."""
_BETWEEN = np.arange(-4, 5)
"""The same for the other actions, which are shorter."""
_SLOPES = (0.8, 1.0, 1.25)
"""An action may be this much slower or faster than its example: the paper's blurry diagonal."""
_STROKE_LIKENESS, _OTHER_LIKENESS = 0.55, 0.45
"""The least correlation with an example that counts as finding it."""
_STROKE_SECONDS, _OTHER_SECONDS = (0.15, 0.03), (0.05, 0.35)
"""As MotionSequence.features takes them. A stroke is in the arms, wherever the player is
running."""
_STILLNESS = 0.2
"""Metres. Without it the correlation of two frames that are near the mean would be noise."""
_STROKES_APART = 28
"""Frames. One player's contacts are never closer than this."""
_SHORTEST = 6
"""Frames. A shorter action is dropped as noise."""
_CLEARLY_MOVING, _STANDING, _WALKING = 1.2, 0.45, 1.7
"""m/s: the least speed of an example of a move, and the most of a wait and of a walk."""
_UNLABELLED_SWING = 5
"""Frames to each side of a swing that met no ball, in which no other action is looked for."""
_ALIGNED = 0.85
"""Share of the speed that must be along a move's direction: within about 30°."""
_THROUGHOUT = 0.99
"""Share of a window's frames: all of them, allowing for rounding."""


def find_actions(reels: Sequence[MotionSequence], facing: float) -> list[Action]:
    """In order. A labelled hit is taken as it is. A swing that is found without one met no ball,
    and is left out."""
    strokes, others = stroke_examples(reels), other_examples(reels, facing)
    finder, actions = Finder(reels), []
    for reel in reels:
        swings = [
            Action(stroke, reel, max(frame + span[0], 0), min(frame + span[1], len(reel) - 1))
            for frame, stroke in reel.hits
            for span in [_SERVE if stroke == "serve" else _SWING]
        ]
        free = np.ones(len(reel), bool)
        for frame, _ in finder.strokes(reel, strokes, others):
            if all(abs(frame - hit) > _SWING[1] for hit, _ in reel.hits):
                free[max(frame - _UNLABELLED_SWING, 0) : frame + _UNLABELLED_SWING + 1] = False
        for swing in swings:
            free[swing.first : swing.last + 1] = False
        found = [*swings, *finder.others(reel, others, free)]
        actions += sorted(found, key=lambda action: action.first)
    return [action for action in actions if action.last - action.first + 1 >= _SHORTEST]


def stroke_examples(reels: Sequence[MotionSequence]) -> list[Example]:
    return _few([(stroke, reel, frame) for reel in reels for frame, stroke in reel.hits])


def other_examples(reels: Sequence[MotionSequence], facing: float) -> list[Example]:
    """The actions between shots have no labels, so clear cases of each are picked by their
    speed."""
    plain = []
    for reel in reels:
        frames, own = np.arange(len(reel)), facing * reel.velocity
        speed, over = np.abs(own), frames >= reel.over
        clear = np.ones(len(reel), bool)
        for frame, _ in reel.hits:
            clear &= np.abs(frames - frame) > _SWING[1]
        rules = {
            name: (own / way).real > np.maximum(_CLEARLY_MOVING, _ALIGNED * speed)
            for name, way in MOVES.items()
        }
        rules = {name: rule & ~over for name, rule in rules.items()}
        rules |= {"wait": (speed < _STANDING) & ~over, "walk": (speed < _WALKING) & over}
        for name, rule in rules.items():
            held = uniform_filter1d((rule & clear).astype(float), len(_BETWEEN), mode="constant")
            if len(found := np.flatnonzero(held > _THROUGHOUT)):
                plain.append((name, reel, int(found[len(found) // 2])))
    return _few(plain)


class Finder:
    """Scores frames against examples of actions. It holds the mean features of the sequences that
    it is made from, which are subtracted before frames are correlated."""

    def __init__(self, reels: Sequence[MotionSequence]) -> None:
        self._means = {
            seconds: np.vstack([reel.described(*seconds) for reel in reels]).mean(axis=0)
            for seconds in (_STROKE_SECONDS, _OTHER_SECONDS)
            if reels
        }
        self._unit = cache(self._unit_vectors)

    def strokes(
        self, reel: MotionSequence, examples: Sequence[Example], rivals: Sequence[Example]
    ) -> list[tuple[int, Stroke]]:
        """The frame of each contact. The best match is taken first, and rules out its neighbours.
        A stroke must match `examples` better than any of `other_actions`."""
        votes, found = self._votes(reel, examples, _STROKE_SECONDS, _COMPARED), []
        votes[votes < self._votes(reel, rivals, _STROKE_SECONDS, _COMPARED).max(0, initial=0)] = 0
        while votes.max(initial=0) > _STROKE_LIKENESS:
            example, frame = divmod(int(votes.argmax()), len(reel))
            found.append((frame, STROKES[STROKES.index(examples[example][0])]))
            votes[:, max(frame - _STROKES_APART, 0) : frame + _STROKES_APART] = 0
        return sorted(found)

    def others(
        self, reel: MotionSequence, examples: Sequence[Example], free: Array
    ) -> Iterator[Action]:
        """Runs of `free` frames that best match one action."""
        if not examples:
            return
        votes = self._votes(reel, examples, _OTHER_SECONDS, _BETWEEN)
        calm = np.array([name in CALM for name, _, _ in examples])
        votes[np.ix_(calm, np.abs(reel.velocity) > _WALKING)] = 0
        names = np.array([name for name, _, _ in examples])[votes.argmax(axis=0)]
        names[~free | (votes.max(axis=0) < _OTHER_LIKENESS)] = ""
        for name, run in groupby(range(len(reel)), names.tolist().__getitem__):
            if name:
                frames = list(run)
                yield Action(name, reel, frames[0], frames[-1])

    def _votes(
        self,
        reel: MotionSequence,
        examples: Sequence[Example],
        seconds: tuple[float, float],
        span: Array,
    ) -> Array:
        """(examples, frames): the correlation along the best diagonal through each frame."""
        own, votes = self._unit(reel, seconds), np.zeros((len(examples), len(reel)))
        lines = np.arange(len(reel))[:, None] + np.rint(np.outer(_SLOPES, span))[:, None].astype(
            int
        )
        lines = lines.clip(0, len(reel) - 1)
        for row, (_, source, middle) in enumerate(examples):
            shown = self._unit(source, seconds)[(middle + span).clip(0, len(source) - 1)]
            votes[row] = (own @ shown.T)[lines, np.arange(len(span))].mean(axis=-1).max(axis=0)
        return votes

    def _unit_vectors(self, reel: MotionSequence, seconds: tuple[float, float]) -> Array:
        still = _STILLNESS * (seconds is _OTHER_SECONDS)
        values = reel.described(*seconds) - self._means[seconds]
        return unit(np.column_stack([values, np.full(len(reel), still)]))


def _few(candidates: list[Example]) -> list[Example]:
    """Of each action, a few that are spread over the footage."""
    chosen = []
    for _, group in groupby(sorted(candidates, key=lambda each: each[0]), lambda each: each[0]):
        alike = list(group)
        places = np.linspace(0, len(alike) - 1, min(EXAMPLES, len(alike))).round().astype(int)
        chosen += [alike[place] for place in places]
    return chosen
