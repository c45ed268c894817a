"""The court as a widget: it is redrawn on request, and turns the mouse into places."""

from collections.abc import Callable

from rich.text import Text
from textual.events import MouseDown, MouseEvent, MouseMove
from textual.message import Message
from textual.widget import Widget

from app.drawing.court import CourtCells, Place, colour_wanted
from core.tennis.court import Surface

ARROWS = {"left": (0, -1), "right": (0, 1), "up": (-1, 0), "down": (1, 0)}
"""In court x and y: the near end is on the left."""
_MIN_STEP_METRES, _MAX_STEP_METRES = 0.1, 0.5
"""An arrow key moves a marker by one cell, within these limits."""


class CourtView(Widget, can_focus=False):
    """A court that fills the widget, on which a callback draws."""

    class Pointed(Message):
        """A click or a drag at `place`: x and y in court space, in metres."""

        def __init__(self, place: Place) -> None:
            super().__init__()
            self.place = place

    ALLOW_SELECT = False

    def __init__(self, draw: Callable[[CourtCells], None]) -> None:
        super().__init__()
        self.surface: Surface | None = None
        self._draw, self._cells = draw, CourtCells(40, 10)

    def render(self) -> Text:
        self._cells = CourtCells(
            *self.content_size, self.surface, colour=colour_wanted(), fill=True
        )
        self._draw(self._cells)
        return self._cells.text()

    def moved(self, place: Place, arrow: str) -> Place:
        """`place` after one press of an arrow key."""
        step = min(round(self._cells.metres_per_column, 1), _MAX_STEP_METRES) or _MIN_STEP_METRES
        return round(place[0] + ARROWS[arrow][0] * min(2 * step, _MAX_STEP_METRES), 2), round(
            place[1] + ARROWS[arrow][1] * step, 2
        )

    def on_mouse_down(self, event: MouseDown) -> None:
        self._point_at(event)

    def on_mouse_move(self, event: MouseMove) -> None:
        if event.button == 1:
            self._point_at(event)

    def _point_at(self, event: MouseEvent) -> None:
        if at := event.get_content_offset(self):
            self.post_message(self.Pointed(self._cells.place_of(*at)))
