"""What directed coverage lays over the scenes around a point."""

from core.output.director.line_calls import LineCall
from core.output.director.rules import replay_reason
from core.output.graphics.captions import PointCaptions, during
from core.output.graphics.lettered_names import lettered_name
from core.output.graphics.panels import BALL, NAVY, RED, WHITE, even
from core.world.timeline import Overlay

_MILLIMETRES_PER_METRE = 1000


class DirectedCaptions(PointCaptions):
    """The overlays of each kind of scene. `overlays` gives those of the live one."""

    def of_server(self) -> list[Overlay]:
        """The score as the point begins, and who serves."""
        opening = [each for each in self.overlays() if each.frames is None or 0 in each.frames]
        name = self._tag(
            f"{lettered_name(self._point, self._point.server)} to serve", NAVY, WHITE, 27
        )
        return [*(each._replace(frames=None) for each in opening), self._placed(name, right=True)]

    def of_replay(self) -> list[Overlay]:
        """The score is taken off, as it is on television."""
        words = (replay_reason(self._point) or "").upper()
        if len(shots := self._point.shots) and shots[-1].outcome == "winner":
            words += f" · {shots[-1].speed_kmh:.0f} km/h"
        reason = self._tag(words, NAVY, WHITE, 27)
        replay = self._placed(self._tag("REPLAY", BALL, NAVY, 20), above=len(reason))
        return [*self._throughout(), self._placed(reason), replay]

    def of_mark(self, call: LineCall, called: range) -> list[Overlay]:
        millimetres = max(round(abs(call.gap) * _MILLIMETRES_PER_METRE), 1)
        gap = self._tag(f"by {millimetres} mm", NAVY, WHITE, 27)
        colours = (BALL, NAVY) if call.is_in else (RED, WHITE)
        verdict = self._tag("  IN  " if call.is_in else " OUT ", *colours, 60)
        centred = [
            each._replace(left=even((self.size[0] - each.image.shape[1]) / 2))
            for each in (self._placed(gap), self._placed(verdict, above=len(gap)))
        ]
        heading = self._placed(self._tag("CLOSE CALL", BALL, NAVY, 27))
        return [*self._throughout(), heading, *during(centred, called)]

    def _throughout(self) -> list[Overlay]:
        return [each for each in self.overlays() if each.frames is None]
