"""All that one player can be shown doing at one end."""

from functools import cached_property

import numpy as np

from core.library.clip import Clip
from core.synthesis.coasting import Coasting
from core.synthesis.search import ClipSearch
from core.synthesis.stance import velocities
from core.tennis.strokes import Stroke


class Repertoire:
    def __init__(self, clips: list[Clip]) -> None:
        self._clips = clips
        self.serves = [clip for clip in clips if clip.stroke == "serve"]
        self.strokes: set[Stroke] = {clip.stroke for clip in clips if clip.stroke}

    @property
    def can_rally(self) -> bool:
        return bool(self.strokes - {"serve"})

    @property
    def can_volley(self) -> bool:
        return bool(self.strokes & {"forehand_volley", "backhand_volley"})

    @cached_property
    def search(self) -> ClipSearch:
        return ClipSearch([clip for clip in self._clips if clip.stroke not in (None, "serve")])

    @cached_property
    def coasting(self) -> Coasting:
        return Coasting(self._clips)

    @cached_property
    def waits(self) -> list[Clip]:
        """Clips whose lead-in shows the player awaiting a serve, else the calmest start
        there is."""
        returns = [clip for clip in self._clips if clip.returns_serve]
        longest = max((-clip.earliest for clip in returns), default=0)
        if returns:
            return [clip for clip in returns if -clip.earliest >= 0.7 * longest]

        def speed(clip: Clip) -> float:
            return float(np.linalg.norm(velocities(clip.take, clip.end, np.array([clip.start]))))

        return [min(self.search.clips, key=speed)]
