"""Plays video in terminal cells."""

import time
from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice
from pathlib import Path
from typing import ClassVar

import cv2
from rich.segment import Segment
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.screen import ModalScreen
from textual.strip import Strip
from textual.widget import Widget
from textual.widgets import Footer, Static

from app.drawing.court import colour_wanted
from app.drawing.picture import picture_lines
from app.tui.background import Background
from core.base.arrays import Array
from core.base.progress import Progress
from core.base.video.quality import quality
from core.base.video.reader import open_video
from core.library.assets import AssetCache
from core.library.library import Library
from core.output.programme import VideoOptions, plan_programme
from core.tennis.point import FRAME_RATE, Point

_FRAME_STRIDE = 2
"""Every second frame is shown, which halves the traffic over SSH."""
Frames = Callable[[], Iterator[Callable[[], Array]]]
"""Each frame gives its BGR pixels only if it is shown."""
_LATE_SECONDS, _LATE_FRAME_STRIDE = 0.1, 8
"""Once playback is this far behind, fewer frames are shown until it has caught up."""
_PAUSE_POLL_SECONDS = 0.1


def video_frames(path: Path, first: int = 0, count: int | None = None) -> Frames:
    def frames() -> Iterator[Callable[[], Array]]:
        video = open_video(path)
        source = (
            video if count is None else video.excerpt(first, min(first + count, len(video)) - 1)
        )
        return islice((frame.pixels for frame in source.frames() if frame.index >= first), count)

    return frames


def drawn_frames(library: Library, point: Point) -> Frames:
    """For a point that is in no video yet: the frames that rendering it would give."""

    def frames() -> Iterator[Callable[[], Array]]:
        programme = plan_programme(
            library, [point], VideoOptions(quality=quality(library.home), size="720p")
        )
        segment = programme.items[0].segment
        for yuv in segment.frames(
            AssetCache({name: programme.files[digest] for name, digest in segment.files.items()})
        ):
            yield partial(cv2.cvtColor, yuv.reshape(-1, segment.size[0]), cv2.COLOR_YUV2BGR_I420)

    return frames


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
    """Plays a sequence of frames in real time, over the current screen."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("space", "pause", "Pause"),
        Binding("r", "play", "Again"),
        Binding("escape,q,v", "dismiss", "Close", key_display="esc"),
    ]

    def __init__(self, title: str, frames: Frames) -> None:
        super().__init__()
        self._title, self._frames, self._paused = title, frames, False

    def compose(self) -> ComposeResult:
        yield Static(self._title, markup=False, id="preview-title")
        yield FrameView()
        yield Footer(compact=True, show_command_palette=False)

    def on_mount(self) -> None:
        self.background = Background(self, lambda _: None)
        self.call_after_refresh(self.action_play)

    def on_unmount(self) -> None:
        self.background.stop("play")

    def action_pause(self) -> None:
        self._paused = not self._paused

    def action_play(self) -> None:
        view, self._paused = self.query_one(FrameView), False

        def play(progress: Progress) -> None:
            due = None
            for index, pixels in enumerate(self._frames()):
                progress.advance()
                while self._paused:
                    progress.advance(0)
                    time.sleep(_PAUSE_POLL_SECONDS)
                    due = None
                due = (due or time.monotonic()) + 1 / FRAME_RATE
                if index % _FRAME_STRIDE == 0 and (
                    time.monotonic() < due + _LATE_SECONDS or index % _LATE_FRAME_STRIDE == 0
                ):
                    view.call_later(view.show, view.lines_for(pixels()))
                time.sleep(max(due - time.monotonic(), 0))

        self.background.run("play", play)
