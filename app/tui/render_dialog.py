"""The one dialog from which every video is made."""

import os
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, ClassVar, NamedTuple, cast

from rich.text import Text
from textual import on
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, VerticalScroll
from textual.screen import ModalScreen
from textual.widgets import Button, Input, Static

from app.tui.base_app import BaseApp
from app.tui.dialogs import FORM_KEYS, confirm
from app.tui.dropdown import Dropdown
from app.tui.path_input import PathHints, PathInput, typed_path
from app.tui.saving import unused_path
from app.tui.widgets import Form, TextInput, folded, labelled_values, printable, titled
from app.wording import describe_size, describe_wait, surname
from core.base.files import require_writable
from core.base.video.quality import quality, quality_files
from core.errors import InputError, ShotcycleError, explained
from core.output.programme import VideoOptions
from farm.control import format_duration
from farm.estimate import RenderEstimator

_LABELS = {"out": "Video"}
_SHIPPED_QUALITIES = "draft", "standard", "high"
_REMEMBERED = {"size": "", "quality": "standard", "coverage": "main", "farm": ""}
"""With their defaults. These hold from one render to the next."""


class RenderChoices(NamedTuple):
    """What the dialog's controls say. An empty one is the default."""

    out: Path
    size: str = ""
    quality: str = "standard"
    look: str = ""
    camera: str = ""
    """A viewpoint, and after a space whom it follows."""
    coverage: str = "main"
    compare: str = ""
    farm: str = ""

    def video(self, home: Path) -> VideoOptions:
        camera, _, follow = self.camera.partition(" ")
        given = {"size": self.size, "camera": camera, "follow": follow, "compare": self.compare}
        chosen: dict[str, Any] = {name: value or None for name, value in given.items()}
        chosen["coverage"] = self.coverage
        return VideoOptions(quality=quality(home, self.quality), **chosen)

    def options(self) -> list[str]:
        """As the command line takes them."""
        camera, _, follow = self.camera.partition(" ")
        given = {name: getattr(self, name) for name in (*_REMEMBERED, "look")}
        given |= {"camera": camera, "follow": follow, "layout": self.compare.replace("side", "")}
        words = [
            word
            for name, value in given.items()
            if value not in ("", _REMEMBERED.get(name))
            for word in (f"--{name}", value)
        ]
        force = ["--force"] * os.path.isfile(self.out)  # noqa: PTH113
        return [*["--compare"] * bool(self.compare), *words, *force, "--out", str(self.out)]


@dataclass(frozen=True)
class RenderSubject:
    """What is to be rendered, as far as the dialog needs to know."""

    title: str
    stem: str
    """Of the name that is suggested."""
    points: int
    frames: Callable[[VideoOptions], int]
    command: Callable[[RenderChoices], str]
    """Empty if no command does the same."""
    players: dict[str, str] = field(default_factory=dict)
    """Names by id, for the camera to follow."""
    looks: list[tuple[str, str]] = field(default_factory=list)
    fixed: dict[str, str] = field(default_factory=dict)
    """The controls that do not apply, each with the reason."""
    check: Callable[[RenderChoices], object] = lambda _: None
    """Raises an error for choices that could not be carried out."""


class RenderDialog(ModalScreen[RenderChoices]):
    """Gives the choices once they have been checked, or nothing if it is left with Escape."""

    AUTO_FOCUS = "#out"
    BINDINGS: ClassVar[list[BindingType]] = [
        *FORM_KEYS,
        Binding("enter,ctrl+r", "start"),
        Binding("ctrl+y", "copy"),
    ]

    def __init__(self, subject: RenderSubject, estimator: RenderEstimator, **preset: str) -> None:
        """`preset` has choices to open with, by their field's name."""
        super().__init__()
        self._subject, self._estimator, self._ui = subject, estimator, cast(BaseApp, self.app)
        values = _REMEMBERED | self._ui.last_render | preset
        follow = [(f"behind {surname(name)}", f"player {p}") for p, name in subject.players.items()]
        options = {
            "size": [("automatic", ""), *labelled_values("720p", "1080p")],
            "quality": labelled_values(*sorted(quality_files(self._ui.home), key=_quality_rank)),
            "look": [("usual", ""), *subject.looks],
            "camera": [("broadcast", ""), *labelled_values("side", "overhead"), *follow],
            "coverage": labelled_values("main", "directed"),
            "compare": [("no", ""), ("side by side", "side"), ("in turn", "sequence")],
        }
        suggested = str(unused_path(subject.stem, ".mp4"))
        self._controls: dict[str, TextInput | Dropdown] = {
            "out": PathInput("out", suggested, suffixes=[".mp4"], to_write=True),
            **{
                name: Dropdown(name, each, values.get(name, ""), inline=True)
                for name, each in options.items()
            },
            "farm": TextInput("farm", values["farm"], "automatic; or off, local or an address"),
        }

    def compose(self) -> ComposeResult:
        with titled(VerticalScroll(classes="dialog", can_focus=False), self._subject.title) as box:
            box.border_subtitle = "↑↓ field · ←→ choice · ctrl+y copies the command"
            fixed = self._subject.fixed
            yield Form(
                {
                    _LABELS.get(name, name.title()): (
                        Static(f" {fixed[name]}", classes="note") if name in fixed else control
                    )
                    for name, control in self._controls.items()
                }
            )
            yield PathHints()
            yield Static(id="estimate")
            yield Static(id="equivalent", classes="note")
            with Horizontal(classes="buttons"):
                yield Button("Render (enter)", "primary", id="ok", compact=True)
                yield Button("Cancel (esc)", compact=True)

    @on(Input.Changed)
    @on(Dropdown.Changed)
    def on_resize(self) -> None:
        choices, subject = self._choices, self._subject
        line, box = subject.command(choices), self.query_one("#equivalent", Static)
        box.update(Text("\n".join(folded(line and f"$ {line}", min(self.app.size.width, 80) - 5))))
        try:
            options = choices.video(self._ui.home)
            options.check()
        except ShotcycleError as error:
            self._refuse(error)
            return
        length, wait, size = self._estimator.estimate(
            subject.frames(options), subject.points, options
        )
        basis = "your latest jobs" if self._estimator.jobs_compared else "a typical machine"
        words = (
            f"{format_duration(length)} of video, {describe_size(size)}, in {describe_wait(wait)}"
        )
        self.query_one("#estimate", Static).update(
            Text.assemble((f"About {words}", "bold"), f" (going by {basis})")
        )

    def on_button_pressed(self, event: Button.Pressed) -> None:
        if event.button.id == "ok":
            self.action_start()
        else:
            self.dismiss()

    def action_copy(self) -> None:
        if line := self._subject.command(self._choices):
            self.app.copy_to_clipboard(line)
            self.notify("The command is copied.")

    def action_start(self) -> None:
        choices = self._choices
        try:
            if choices.out.suffix.lower() != ".mp4":
                raise InputError("The video's name does not end in .mp4.", "Correct it.")
            require_writable(choices.out, force=True)
            choices.video(self._ui.home).check()
            self._subject.check(choices)
        except (ShotcycleError, OSError) as error:
            self._refuse(explained(error))
            return

        def start() -> None:
            kept = _REMEMBERED.keys() - self._subject.fixed.keys()
            self._ui.last_render |= {name: getattr(choices, name) for name in kept}
            self.dismiss(choices)

        if choices.out.exists():
            confirm(self._ui, f"{choices.out} exists. Replace it?", start)
        elif self.is_current:
            start()

    @property
    def _choices(self) -> RenderChoices:
        values = {
            name: control.value.strip()
            for name, control in self._controls.items()
            if name not in self._subject.fixed
        }
        out = typed_path(values.pop("out"))
        return RenderChoices(
            out.with_suffix(".mp4") if out.name and not out.suffix else out, **values
        )

    def _refuse(self, error: ShotcycleError) -> None:
        self.query_one("#estimate", Static).update(Text(printable(str(error)), "bold #ff8787"))


def _quality_rank(name: str) -> int:
    """The shipped presets from the lowest, and then the user's own."""
    return (*_SHIPPED_QUALITIES, name).index(name)
