"""Editing by hand: small changes to one shot add up to one edit, and each can be undone."""

from typing import Any, NamedTuple

from core.base.settings import checked
from core.editing.edit import edit_point
from core.library.library import Library
from core.synthesis.casting import Setup, matchup_of
from core.tennis.point import Edit, Point


class _HistoryEntry(NamedTuple):
    point: Point
    base: Point
    """What `edit` was applied to."""
    edit: Edit | None


class EditHistory:
    """The versions of one Point while it is edited, for undo and redo."""

    def __init__(self, library: Library, point: Point, setup: Setup | None = None) -> None:
        """The setup's engine holds for all of its edits."""
        self._library, self.matchup = library, matchup_of(library, point, setup)
        self._steps, self._place = [_HistoryEntry(point, point, None)], 0
        self.opened = self.saved = point

    @property
    def point(self) -> Point:
        return self._steps[self._place].point

    @property
    def unsaved(self) -> bool:
        return self.point is not self.saved and self.point is not self.opened

    @property
    def new_edits(self) -> list[Edit]:
        return self.point.edits[len(self.opened.edits) :]

    def merged(self, shot: int, **changes: Any) -> Edit:
        """The last edit with these changes, if it was to this shot. What they contradict is
        dropped."""
        last = self._steps[self._place].edit
        edit = last if last and last.shot == shot else Edit(shot=shot)
        if changes.keys() & {"outcome", "cut"}:
            changes = {
                "outcome": None,
                "cut": False,
                "to": None,
                "speed_kmh": None,
                "recovery": None,
            } | changes
        elif changes.keys() & {"to", "speed_kmh", "stroke", "kind"}:
            changes = {"outcome": None, "cut": False, "recovery": None} | changes
        return checked(Edit, edit.model_dump() | changes, "The edit")

    def apply(self, edit: Edit) -> None:
        """Raises ImpossibleEditError, and then nothing has changed."""
        now = self._steps[self._place]
        base = now.base if now.edit and now.edit.shot == edit.shot else now.point
        step = _HistoryEntry(edit_point(self._library, base, edit, self.matchup), base, edit)
        self._steps[self._place + 1 :] = [step]
        self._place += 1

    def go(self, steps: int) -> None:
        """Back to undo, forward to redo."""
        self._place = min(max(self._place + steps, 0), len(self._steps) - 1)
