"""The Editor screen: change a shot, and see the rest of the rally follow."""

import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, ClassVar

from rich.text import Text
from textual import on
from textual.app import ComposeResult
from textual.binding import BindingType
from textual.widgets import Static

from app.drawing.charts import overlay_what_if
from app.drawing.court import BALL, BLACK, WHITE, CourtCells, Place
from app.tui.court_view import CourtView
from app.tui.dialogs import confirm
from app.tui.editor_keys import EDITOR_KEYS
from app.tui.in_3d import offer_3d
from app.tui.page import Page, PointReference
from app.tui.playback import drawn_playback
from app.tui.point_view import LINE_ROLLOUTS, PointView
from app.tui.preview import Preview
from app.tui.rendering import render_point
from app.tui.saving import ask_path, unused_path
from app.tui.table import Table
from app.wording import describe_what_if
from core.analysis.whatif import CONFIRMING, WhatIf, what_if
from core.base.files import require_writable
from core.editing.edit import ImpossibleEditError, as_options
from core.editing.history import EditHistory
from core.editing.named import named_point, named_points
from core.editing.situation import ball_of, numbered_shots
from core.errors import InputError
from core.tennis.point import Edit, Point, Shot
from core.tennis.point_files import write_point
from core.tennis.strokes import STROKES

_NEXT_KINDS = {"lob": "drop", "drop": "approach", "approach": "drive"}
_SPEED_STEP_KMH = 5
_ROLLOUTS = LINE_ROLLOUTS // CONFIRMING
"""For each target of the what-if map, so that the usual aim's chance is the line's own."""
_ESTIMATE_AFTER_SECONDS = 0.4
"""Longer than the gap between repeats of a held key."""
_MIN_SPEED_KMH = 5
"""An edit needs a speed above zero."""
_MIN_TARGET_METRES = 2
"""From the net, so that a netted ball's marker is drawn clear of it."""


class EditorPage(Page):
    """One Point, its history of edits, and the shot that is selected."""

    ABOUT = (
        "Choose a shot and change it; everything before it stays, and the rest is played again. "
        "Click or drag across the net to move the target (✚), and on the hitter's side to move "
        "the recovery position (R). An impossible edit says why, and Enter takes the nearest "
        "possible one."
    )
    BINDINGS: ClassVar[list[BindingType]] = EDITOR_KEYS

    def __init__(self) -> None:
        super().__init__()
        self.history: EditHistory | None = None
        self._reference: PointReference | None = None
        self._engine = list[str]()
        self._number, self._moves_recovery, self._what_if_wanted = 1, False, False
        self._what_if: WhatIf | None = None
        self._rejected_edit: ImpossibleEditError | None = None

    def body(self) -> ComposeResult:
        yield PointView(self._overlay)
        yield Static(id="message")

    def on_mount(self) -> None:
        self._estimator = self.set_interval(_ESTIMATE_AFTER_SECONDS, self._estimate, pause=True)
        name = next(iter(named_points()))
        self._load(lambda: named_point(name), PointReference((name,)))

    def has_unsaved_work(self) -> bool:
        return bool(self.history and self.history.unsaved)

    def open(self, point: Callable[[], Point], reference: PointReference | None) -> None:
        """`point` is called off the UI's thread."""
        if self.has_unsaved_work():
            question = "The point in the editor has unsaved edits. Drop them?"
            confirm(self.ui, question, partial(self._load, point, reference))
        else:
            self._load(point, reference)

    def action_change(self, name: str, value: object) -> None:
        self._edit(lambda _: {name: value})

    def action_play_on(self) -> None:
        self._edit(
            lambda _: {"outcome": "in_play", "seed": self._history.merged(self._number).seed + 1}
        )

    def action_speed(self, steps: int) -> None:
        self._edit(
            lambda shot: {
                "speed_kmh": max(round(shot.speed_kmh) + _SPEED_STEP_KMH * steps, _MIN_SPEED_KMH)
            }
        )

    def action_nudge(self, arrow: str) -> None:
        court, field = self.query_one(CourtView), "recovery" if self._moves_recovery else "to"
        self._edit(
            lambda shot: {
                field: court.moved(
                    self._recovery(shot) if field == "recovery" else self._target(shot), arrow
                )
            }
        )

    def on_court_view_pointed(self, event: CourtView.Pointed) -> None:
        def changes(shot: Shot) -> dict[str, Any]:
            self._moves_recovery = event.place[1] * shot.contact[1] > 0
            return {"recovery" if self._moves_recovery else "to": event.place}

        # A drag makes more edits than can be played; it catches up at the next move.
        if self.background.pending("edit") < 2:
            self._edit(changes)

    def action_next_kind(self) -> None:
        fresh = {"to": None, "speed_kmh": None}
        self._edit(lambda shot: {"kind": _NEXT_KINDS.get(shot.kind, "lob"), **fresh})

    def action_net_cord(self) -> None:
        self._edit(lambda _: {"net_cord": not self._history.merged(self._number).net_cord})

    def action_next_stroke(self) -> None:
        def work() -> None:
            start = STROKES.index(self._shot.stroke)
            for stroke in (*STROKES[start + 1 :], *STROKES[:start]):
                try:
                    self._history.apply(
                        self._history.merged(self._number, stroke=stroke, speed_kmh=None)
                    )
                except ImpossibleEditError:
                    continue
                return
            raise ImpossibleEditError("No other stroke can play this ball.", None)

        self._run_in_order(work)

    def action_nearest(self) -> None:
        if self._rejected_edit and (edit := self._rejected_edit.nearest):
            self._run_in_order(lambda: self._history.apply(edit))

    def action_undo(self, steps: int) -> None:
        self._run_in_order(lambda: self._history.go(steps))

    def action_choose(self, steps: int) -> None:
        self._run_in_order(lambda: setattr(self, "_number", self._number + steps))

    @on(Table.Highlighted)
    def _clicked(self, event: Table.Highlighted) -> None:
        number = (event.table.row or 0) + 1
        self._run_in_order(lambda: setattr(self, "_number", number))

    def action_other_marker(self) -> None:
        self._moves_recovery = not self._moves_recovery
        self._run_in_order(lambda: None)

    def action_what_if(self) -> None:
        self._what_if_wanted = not self._what_if_wanted
        self._run_in_order(lambda: None)

    def action_animate(self) -> None:
        self.query_one(PointView).toggle()

    def action_preview(self) -> None:
        def show(point: Point) -> None:
            self.app.push_screen(Preview([partial(drawn_playback, self.ui.library, point)]))

        self._with_point(show)

    def action_in_3d(self) -> None:
        self._with_point(lambda point: offer_3d(self, point, "edited", self._edited()))

    def action_render(self, compare: bool) -> None:
        def ask(point: Point) -> None:
            if compare and not point.original:
                raise InputError("There is no edit to compare.", "Change a shot first.")
            stem, preset = ("compared", {"compare": "side"}) if compare else ("edited", {})
            render_point(self, point, stem, self._edited(), **preset)

        self._with_point(ask)

    def action_save(self) -> None:
        def save(path: Path) -> None:
            def work() -> None:
                source = Path(self._reference.words[0]) if self._reference else None
                if source and path.exists() and source.exists() and path.samefile(source):
                    raise InputError("An edit never replaces its original.", "Choose another name.")
                require_writable(path, force=True)
                write_point(path, self._history.point)
                self._history.saved = self._history.point

            self._run_in_order(work, lambda: self.notify_plain(str(path.absolute()), "Saved"))

        ask_path(self.ui, "Save the point", unused_path("edited", ".json"), save)

    @property
    def _history(self) -> EditHistory:
        if self.history is None:
            raise InputError("No point is open.", "Choose one on the Points screen.")
        return self.history

    @property
    def _shot(self) -> Shot:
        return numbered_shots(self._history.point)[self._number - 1]

    def _with_point(self, then: Callable[[Point], object]) -> None:
        """Once the keys before this one have been carried out."""
        self._run_in_order(lambda: None, lambda: then(self._history.point))

    def _edited(self) -> PointReference | None:
        """The commands that make the edits so far, each from the file of the one before."""
        reference, edits = self._reference, self._history.new_edits
        for place, edit in enumerate(edits, 1):
            if reference:
                out = "edited.json" if place == len(edits) else f"step-{place}.json"
                options = *as_options(edit).split(), *self._engine, "--out", out
                step = "edit", *reference.words, *options
                reference = PointReference((out,), (*reference.made_by, step))
        return reference

    def _load(self, point: Callable[[], Point], reference: PointReference | None) -> None:
        def work() -> None:
            self.history = EditHistory(self.ui.library, point(), self.ui.setup())
            self._reference, self._engine = reference, self.ui.engine_option
            # Clamped to the last shot, once the work is done.
            self._number, self._what_if = sys.maxsize, None

        self.put("#message", Text("Loading…", "dim"))
        self._run_in_order(work)

    def _edit(self, changes: Callable[[Shot], dict[str, Any]]) -> None:
        def work() -> None:
            wanted = changes(self._shot)
            try:
                self._history.apply(self._history.merged(self._number, **wanted))
            except ImpossibleEditError as error:
                # A marker that is pushed too far stops at the limit.
                if not ("recovery" in wanted and error.nearest and error.nearest.recovery):
                    raise
                self._history.apply(error.nearest)

        self._run_in_order(work)

    def _run_in_order(
        self, work: Callable[[], object], then: Callable[[], object] | None = None
    ) -> None:
        """Keys are carried out in order, however fast they come."""

        def attempt(_: object) -> list[ImpossibleEditError]:
            try:
                work()
            except ImpossibleEditError as error:
                return [error]
            self._number = min(max(self._number, 1), len(numbered_shots(self._history.point)))
            return []

        def done(rejected: list[ImpossibleEditError]) -> None:
            self._rejected_edit = rejected[0] if rejected else None
            self._show()
            if then:
                then()

        self.background.stop("line")
        self.background.stop("what_if")
        self.background.run("edit", attempt, done, queued=True)

    def _show(self) -> None:
        history, view = self._history, self.query_one(PointView)
        before = view.point and view.point.shots[: self._number - 1]
        if self._what_if and (
            self._what_if.shot != self._number or before != history.point.shots[: self._number - 1]
        ):
            self._what_if = None
        view.show(history.point, self._number)
        self._estimator.reset()
        self._estimator.resume()
        self.put("#message", self._message())
        words, made_by = self._edited() or ((), ())
        listing = ("points", *words) if words and not history.new_edits else ()
        self.show_command(self.command_line(*listing, after=made_by))

    def _message(self) -> Text:
        if self._rejected_edit:
            nearest: Edit | None = self._rejected_edit.nearest
            remedy = (
                " Enter: "
                f"{as_options(nearest).partition(' --')[2].replace('--', '') or 'leave it'}."
                if nearest
                else ""
            )
            return Text.assemble(
                ("Impossible: ", "bold #ff8787"), self._rejected_edit.cause, (remedy, "bold")
            )
        marker = "recovery R" if self._moves_recovery else "target ✚"
        keys = f"←↑↓→ move the {marker} · m other marker · , . shot · t stroke · + - speed"
        state = (
            "unsaved"
            if self._history.unsaved
            else "saved"
            if self._history.new_edits
            else "no edits yet"
        )
        if self._what_if and self._what_if_wanted:
            return Text(describe_what_if(self._history.point, self._what_if))
        state += " · rolling out each aim…" * self._what_if_wanted
        return Text.assemble((keys, "dim"), "\n", (f"Shot {self._number}", "bold"), f" · {state}")

    def _estimate(self) -> None:
        """Only once the keys have paused, so that it never holds an edit up."""
        self._estimator.pause()
        point, number, matchup = self._history.point, self._number, self._history.matchup

        def ready(result: WhatIf) -> None:
            self._what_if = result
            self.query_one(PointView).redraw()
            self.put("#message", self._message())

        self.query_one(PointView).estimate(self.background, lambda: matchup)
        if self._what_if_wanted and not self._what_if:
            self.background.run(
                "what_if",
                lambda progress: what_if(point, number, matchup, _ROLLOUTS, 0, progress),
                ready,
                only_while_visible=True,
            )

    def _target(self, shot: Shot) -> Place:
        x, y = ball_of(self._history.point, shot, self._history.matchup).goal.placement
        direction = 1 if shot.contact[1] < 0 else -1
        return shot.bounce or (
            round(x * direction, 2),
            round(max(y, _MIN_TARGET_METRES) * direction, 2),
        )

    def _recovery(self, shot: Shot) -> Place:
        return self._history.merged(self._number).recovery or shot.recovery

    def _overlay(self, cells: CourtCells) -> None:
        view = self.query_one(PointView)
        assert view.point
        shot = numbered_shots(view.point)[view.number - 1]
        if self._what_if and self._what_if_wanted:
            overlay_what_if(cells, self._what_if)
        markers = [("✚", self._target(shot), not self._moves_recovery)]
        if shot.outcome == "in_play":
            markers.append(("R", shot.recovery, self._moves_recovery))
        for glyph, place, active in markers:
            cells.put(place, glyph, BLACK if active else WHITE, BALL if active else None)
