"""A contact of real footage, as it was labelled and measured: what a real point is replayed
from."""

from dataclasses import dataclass

from core.library.clip import LabelledOutcome
from core.tennis.court import End
from core.tennis.strokes import Stroke


@dataclass(frozen=True)
class RecordedHit:
    """One row of the catalogue's hits. `time` is in seconds, `contact` in metres of court space and
    `velocity` in m/s."""

    source: str
    video: str
    """The file's name."""
    point: int
    take: str
    frame: int
    time: float
    """On the take's clock."""
    end: End
    player: str
    stroke: Stroke
    outcome: LabelledOutcome
    contact: tuple[float, float, float] | None
    velocity: tuple[float, float, float] | None
    """None when no flight could be fitted."""
    spin_rpm: float | None
