"""One player's clips at one end, with the searches over them."""

import math
from collections.abc import Callable
from functools import cached_property, lru_cache, partial

import numpy as np

from core.library.clip import Clip
from core.library.clip_set import NO_CONTACT, ClipSet, Cycle, footage_clip_set
from core.players.motion.body_actions import body_actions
from core.players.motion.body_clips import stand_in_clips
from core.players.motion.finder import find_actions
from core.players.motion.graph import MotionGraph
from core.players.motion.idling import Idling
from core.players.motion.sequence import Action, footage_sequences
from core.synthesis.coasting import Coasting
from core.synthesis.search import ClipSearch
from core.synthesis.tuning import tuning
from core.tennis.court import End, facing
from core.tennis.look import StandIn
from core.tennis.strokes import STROKES, Stroke

_MOST_WAITS = 40
"""Clips to choose a returner's wait from: enough for variety."""
_FURTHEST_JOIN = 0.3
"""Metres by which the joints of two frames may differ, for a morph to hide it."""
_LONG_WAIT = 0.7
"""Share of the longest lead-in that a wait must have, so that few frames have to be held."""


class Repertoire:
    """One player's clips at one end. Each search structure is built when it is first used."""

    def __init__(
        self, clips: ClipSet, actions: Callable[[], list[Action]] = list, *, stand_in: bool = False
    ) -> None:
        """`actions` is asked once, when the graph is first needed."""
        self.clips, self._actions = clips, actions
        self.stand_in = stand_in
        self.limits = tuning().stand_in_limits if stand_in else tuning().limits
        self.serves = [
            clips[index]
            for index in np.flatnonzero(clips.stroke == STROKES.index("serve")).tolist()
        ]
        self.strokes: set[Stroke] = {STROKES[k] for k in set(clips.stroke.tolist()) - {NO_CONTACT}}

    @cached_property
    def search(self) -> ClipSearch:
        return ClipSearch(self.clips, self.limits, reaches=self.stand_in)

    @cached_property
    def coasting(self) -> Coasting:
        return Coasting(self.clips, self.limits)

    @cached_property
    def graph(self) -> MotionGraph:
        """A stand-in's poses are blended, so any two can be joined."""
        return MotionGraph(self._actions(), math.inf if self.stand_in else _FURTHEST_JOIN)

    @cached_property
    def idling(self) -> Idling:
        return Idling(self.graph)

    @cached_property
    def waits(self) -> list[Cycle]:
        """Clips whose lead-in shows the player awaiting a serve."""
        clips = self.clips
        longest = clips.earliest[clips.returns_serve].min(initial=0)
        chosen = np.flatnonzero(
            clips.returns_serve & (clips.earliest <= _LONG_WAIT * longest + 1e-9)
        )
        return [clips[index] for index in chosen[:_MOST_WAITS].tolist()]


def footage_repertoire(clips: list[Clip], end: End) -> Repertoire | None:
    own = [clip for clip in clips if clip.end == end]
    if not own:
        return None
    return Repertoire(
        footage_clip_set(own), lambda: find_actions(footage_sequences(own), facing(end))
    )


@lru_cache(16)
def stand_in_repertoire(figure: StandIn, end: End) -> Repertoire:
    return Repertoire(
        stand_in_clips(figure, end), partial(body_actions, figure, end), stand_in=True
    )
