"""Review of a video's hits: each beside its frame, to be moved, relabelled, added or deleted."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache, lru_cache
from typing import Any, ClassVar

import numpy as np
from textual import on
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal
from textual.screen import ModalScreen

from app.tui.background import Background
from app.tui.dialogs import confirm
from app.tui.dropdown import Dropdown
from app.tui.key_bar import KeyBar
from app.tui.preview import FrameView
from app.tui.table import Table
from core.base.arrays import Array
from core.base.video.reader import open_video
from core.capture.importers.shots_csv import OUTCOMES, Label, write_shots
from core.library.hit import RecordedHit
from core.library.library import Library
from core.tennis.court import other_end
from core.tennis.strokes import STROKES

_NEW_HIT_AFTER_FRAMES = 25
"""About a second, a usual time between two contacts."""
_CLOSE_UP_METRES = 5.5
"""The close-up's width at the player: room for a full swing to either side."""
_CLOSE_UP_CENTRE_METRES = 1.4
"""Above the ground: chest height, so that both the feet and a serve are in view."""
_CLOSE_UP_ASPECT = 0.7
"""Height over width."""
_FRAMES_CACHED = 32
"""Enough to step back and forth around a hit without decoding again."""


class HitReview(ModalScreen[None]):
    """The hits of some videos as editable labels, beside the selected hit's frame."""

    AUTO_FOCUS = "#hits"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("escape,q", "close", "Close", key_display="esc"),
        Binding("left", "move(-1)", show=False, priority=True),
        Binding("right", "move(1)", "Frame", key_display="←→", priority=True),
        Binding("s", "save", "Save"),
        Binding("t", "cycle('stroke')", "Stroke"),
        Binding("o", "cycle('outcome')", "Outcome"),
        Binding("e", "other_end", "End"),
        Binding("a", "add", "Add"),
        Binding("d,delete", "delete", "Delete", key_display="d"),
        Binding("z", "zoom", "Zoom"),
    ]

    def __init__(
        self, library: Library, hits: list[RecordedHit], ingest: Callable[..., None]
    ) -> None:
        super().__init__()
        self._library, self._ingest, self._hits, self._zoomed = library, ingest, hits, True
        self._names = {player.id: player.name for player in library.players()}
        self._saved: dict[str, list[Label]] = {}
        for hit in hits:
            label = Label(
                hit.video,
                hit.frame,
                hit.time,
                hit.end,
                self._names[hit.player],
                hit.stroke,
                hit.outcome,
                point=hit.point + 1,
            )
            self._saved.setdefault(hit.source, []).append(label)
        self._labels = {source: list(labels) for source, labels in self._saved.items()}
        self._video = cache(lambda source: open_video(library.video_path(source)))
        self._pixels = lru_cache(_FRAMES_CACHED)(self._decode)

    def compose(self) -> ComposeResult:
        yield Dropdown(
            "video", [(labels[0].video, source) for source, labels in self._saved.items()]
        )
        with Horizontal():
            yield Table("hits", "Frame", "End", "Stroke", "Outcome", optional=["End"])
            yield FrameView()
        yield KeyBar(self.BINDINGS)

    def on_mount(self) -> None:
        self.background = Background(self, lambda _: None)
        self._show(0)

    def has_unsaved_work(self) -> bool:
        return self._labels != self._saved

    @on(Dropdown.Changed)
    def _other_video(self) -> None:
        self._show(0)

    @on(Table.Highlighted)
    def on_resize(self) -> None:
        self.call_after_refresh(self._show)

    def action_move(self, frames: int) -> None:
        self._change(frame=max(self._label.frame + frames, 0))

    def action_cycle(self, field: str) -> None:
        choices = STROKES if field == "stroke" else OUTCOMES
        self._change(
            **{field: choices[(choices.index(getattr(self._label, field)) + 1) % len(choices)]}
        )

    def action_other_end(self) -> None:
        self._change(end=other_end(self._label.end), player=self._opponent())

    def action_add(self) -> None:
        label, row = self._label, self._row + 1
        reply = replace(
            label,
            frame=label.frame + _NEW_HIT_AFTER_FRAMES,
            end=other_end(label.end),
            player=self._opponent(),
            stroke="forehand",
        )
        self._labels[self._source].insert(row, reply)
        self._show(row)

    def action_delete(self) -> None:
        if len(labels := self._labels[self._source]) > 1:
            labels.remove(self._label)
            self._show(min(self._row, len(labels) - 1))

    def action_zoom(self) -> None:
        self._zoomed = not self._zoomed
        self._show()

    def action_save(self) -> None:
        """Each changed video gets a shots file in the workspace, and is ingested again from it."""

        def write(_: object) -> list[tuple[object, ...]]:
            commands: list[tuple[object, ...]] = []
            for source, labels in self._labels.items():
                if labels != self._saved[source]:
                    video = self._video(source)
                    path = (
                        self._library.home / "corrections" / f"{video.path.stem}-{source[:8]}.csv"
                    )
                    times = [
                        float(video.times[min(label.frame, len(video) - 1)]) for label in labels
                    ]
                    write_shots(
                        path,
                        [
                            replace(label, time=time)
                            for label, time in zip(labels, times, strict=True)
                        ],
                    )
                    commands.append(("ingest", video.path, "--shots", path))
            return commands

        def done(commands: list[tuple[object, ...]]) -> None:
            self.dismiss()
            for command in commands:
                self._ingest(*command)

        self.background.run("save", write, done)

    def action_close(self) -> None:
        if self.has_unsaved_work():
            confirm(self.app, "The corrections are not saved. Drop them?", self.dismiss)
        else:
            self.dismiss()

    @property
    def _row(self) -> int:
        return self.query_one(Table).row or 0

    @property
    def _source(self) -> str:
        return self.query_one(Dropdown).value

    @property
    def _label(self) -> Label:
        labels = self._labels[self._source]
        return labels[min(self._row, len(labels) - 1)]

    def _opponent(self) -> str:
        match = next(
            each
            for each in self._library.matches()
            if each.id == self._library.match_of(self._source)
        )
        first, second = self._names[match.first_player], self._names[match.second_player]
        return second if self._label.player == first else first

    def _change(self, **changes: Any) -> None:
        self._labels[self._source][self._row] = replace(self._label, **changes)
        self._show()

    def _show(self, cursor: int | None = None) -> None:
        source, view = self._source, self.query_one(FrameView)
        rows = [
            (
                f"{each.frame}{'*' * (each not in self._saved[source])}",
                each.end,
                each.stroke.replace("_", " "),
                each.outcome.replace("_", " "),
            )
            for each in self._labels[source]
        ]
        self.query_one(Table).fill(rows, cursor)
        label, zoomed = self._label, self._zoomed
        self.background.run(
            "frame", lambda _: view.lines_for(self._view(source, label, zoomed)), view.show
        )

    def _view(self, source: str, label: Label, zoomed: bool) -> Array:
        """The whole frame, or the hitter, where a take has followed them."""
        video = self._video(source)
        frame = min(label.frame, len(video) - 1)
        image = self._pixels(source, frame)
        if not zoomed:
            return image
        nearest = min(
            (hit for hit in self._hits if hit.source == source),
            key=lambda hit: abs(hit.frame - frame),
        )
        take = self._library.take(nearest.take)
        index = take.frame_at(video.times[frame])
        x, y = take.tracks[label.end].position[index]
        (u, v), half = (
            take.camera(index).project(np.array([x, y, _CLOSE_UP_CENTRE_METRES])),
            _CLOSE_UP_METRES / 2 * take.camera(index).pixels_per_metre(x, y),
        )
        part: Array = image[
            max(round(v - _CLOSE_UP_ASPECT * half), 0) : max(round(v + _CLOSE_UP_ASPECT * half), 0),
            max(round(u - half), 0) : max(round(u + half), 0),
        ]
        return part if part.size else image

    def _decode(self, source: str, frame: int) -> Array:
        return next(self._video(source).excerpt(frame, frame).frames()).pixels()
