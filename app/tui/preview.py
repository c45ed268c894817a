"""Plays video in terminal cells."""

import time
from collections.abc import Callable, Sequence
from typing import ClassVar

from rich.segment import Segment
from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.events import Click
from textual.screen import ModalScreen
from textual.strip import Strip
from textual.widget import Widget

from app.drawing.court import colour_wanted
from app.drawing.picture import picture_lines
from app.tui.background import Background
from app.tui.key_bar import KeyBar
from app.tui.playback import Playback
from app.tui.widgets import Drawing, fitted, printable
from core.base.arrays import Array
from core.base.progress import Progress
from core.tennis.point import FRAME_RATE

_FRAME_STRIDE = 2
"""Every second frame is shown, which halves the traffic over SSH."""
_LATE_FRAME_STRIDE = 8
"""The most that is skipped to keep up. Beyond that, it plays slowly."""
_SEEK_FRAMES = 5 * FRAME_RATE
_JUST_BEGUN_FRAMES = FRAME_RATE
"""This soon after a point's start, going back means the point before it."""
_CLOCK_COLUMNS = 26
"""Beside the bar: the state, the time and the length."""


class FrameView(Widget):
    """One image, centred, as lines of coloured half blocks."""

    def __init__(self) -> None:
        super().__init__()
        self._lines = [[Segment("Loading…")]]

    def lines_for(self, image: Array) -> list[list[Segment]]:
        """May be called from any thread."""
        return picture_lines(image, *self.size, colour=colour_wanted())

    def show(self, lines: list[list[Segment]]) -> None:
        self._lines = lines
        self.refresh()

    def render_line(self, y: int) -> Strip:
        row = y - (self.size.height - len(self._lines)) // 2
        line = self._lines[row] if 0 <= row < len(self._lines) else []
        margin = Segment(
            " " * ((self.size.width - Segment.get_line_length(line)) // 2), self.rich_style
        )
        return (
            Strip([margin, *line])
            .apply_style(self.rich_style)
            .adjust_cell_length(self.size.width, self.rich_style)
        )


class Preview(ModalScreen[None]):
    """Plays one of several videos in real time, over the current screen. `frame` is the one that
    is shown, or is about to be."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("escape,q,v", "dismiss", "Close", key_display="esc"),
        Binding("space", "pause", "Pause"),
        Binding("left", f"seek(-{_SEEK_FRAMES})", show=False),
        Binding("right", f"seek({_SEEK_FRAMES})", "5 seconds", key_display="←→"),
        Binding("comma", "step(-1)", show=False),
        Binding("full_stop", "step(1)", "Frame", key_display=", ."),
        Binding("p,up,pageup", "jump(-1)", show=False),
        Binding("n,down,pagedown", "jump(1)", "Point", key_display="p n"),
        Binding("r,home", "again", "Again", key_display="r"),
    ]

    def __init__(self, videos: Sequence[Callable[[], Playback]], place: int = 0) -> None:
        """Each is opened off the UI's thread. Beyond its last point comes the next one's first."""
        super().__init__()
        self._videos, self._place = videos, place
        self._playback: Playback | None = None
        self.frame, self._paused, self._run = 0, False, 0

    def compose(self) -> ComposeResult:
        yield Drawing(self._title, "preview-title")
        yield FrameView()
        yield Drawing(self._position, "position")
        yield KeyBar(self.BINDINGS)

    def on_mount(self) -> None:
        self.background = Background(self, lambda _: None)
        self._open(self._place)

    def on_unmount(self) -> None:
        self.background.stop("play")

    def on_resize(self) -> None:
        self.call_after_refresh(self.action_seek, 0)

    def on_click(self, event: Click) -> None:
        bar = self.query_one("#position")
        if self._playback and event.widget is bar and event.x >= _CLOCK_COLUMNS:
            share = (event.x - _CLOCK_COLUMNS) / max(bar.size.width - _CLOCK_COLUMNS, 1)
            self._play_from(round(share * self._playback.count))

    def action_pause(self) -> None:
        self._paused = not self._paused
        ended = self._playback and self.frame == self._playback.count - 1
        self._play_from(0 if ended and not self._paused else self.frame)

    def action_seek(self, frames: int) -> None:
        self._play_from(self.frame + frames)

    def action_step(self, frames: int) -> None:
        self._paused = True
        self._play_from(self.frame + frames, stepping=True)

    def action_again(self) -> None:
        self._paused = False
        self._play_from(0)

    def action_jump(self, direction: int) -> None:
        marks = self._playback.marks if self._playback else {}
        ahead = [mark for mark in marks if mark > self.frame]
        behind = [mark for mark in marks if mark < self.frame - _JUST_BEGUN_FRAMES]
        if self._playback and self.frame == self._playback.count - 1:
            self._paused = False
        if found := ahead[:1] if direction > 0 else behind[-1:]:
            self._play_from(found[0])
        elif 0 <= self._place + direction < len(self._videos):
            self._open(self._place + direction)
        elif direction < 0:
            self._play_from(0)

    def _open(self, place: int) -> None:
        def opened(playback: Playback) -> None:
            self._playback = playback
            self.call_after_refresh(self._play_from, playback.first)

        self._place, self._playback, self._run = place, None, self._run + 1
        self.background.run("play", lambda _: self._videos[place](), opened)

    def _play_from(self, frame: int, stepping: bool = False) -> None:
        if (playback := self._playback) is None:
            return
        view, last, paused = self.query_one(FrameView), playback.count - 1, self._paused
        first, run = min(max(frame, 0), last), self._run + 1
        self.frame, self._run = first, run

        def show(number: int, lines: list[list[Segment]]) -> None:
            if run == self._run:
                self.frame, self._paused = number, paused or number == last
                view.show(lines)
                self._redraw()

        def play(progress: Progress) -> None:
            number, due = first, None
            while True:
                lines = view.lines_for(playback.picture(number, progress, stepping))
                now = time.monotonic()
                due = max(due or now, now - _LATE_FRAME_STRIDE / FRAME_RATE)
                time.sleep(max(due - now, 0))
                progress.advance(0)
                self.call_later(show, number, lines)
                if paused or number == last:
                    return
                stride = max(_FRAME_STRIDE, round((now - due) * FRAME_RATE))
                number, due = min(number + stride, last), due + stride / FRAME_RATE

        self._redraw()
        self.background.run("play", play)

    def _redraw(self) -> None:
        for drawing in self.query(Drawing):
            drawing.refresh()

    def _title(self, width: int, _: int) -> Text:
        if self._playback is None:
            return Text()
        begun = [label for mark, label in self._playback.marks.items() if mark <= self.frame]
        words = " · ".join(filter(None, [*begun[-1:], self._playback.title]))
        if begun and begun[-1] and Text(words).cell_len > width:
            words = begun[-1]
        return Text(fitted(printable(words), width))

    def _position(self, width: int, _: int) -> Text:
        if self._playback is None:
            return Text()
        count, cells = self._playback.count, max(width - _CLOCK_COLUMNS, 1)
        at = self.frame * cells // count
        bar = ["━"] * at + ["─"] * (cells - at)
        if len(self._playback.marks) <= cells // 2:
            for mark in filter(None, self._playback.marks):
                bar[mark * cells // count] = "┼"
        bar[at] = "●"
        clock = f"{'paused' if self._paused else 'playing':<8}{_clock(self.frame)}/{_clock(count)}"
        return Text(fitted(clock, _CLOCK_COLUMNS) + "".join(bar))


def _clock(frame: int) -> str:
    minutes, seconds = divmod(frame / FRAME_RATE, 60)
    return f"{minutes:.0f}:{seconds:05.2f}"
