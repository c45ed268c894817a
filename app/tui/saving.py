"""Asks where a file is to go, and offers it once it is there."""

import os
from collections.abc import Callable
from pathlib import Path

from textual.app import App

from app.remote import scp_line
from app.tui.dialogs import CopyDialog, FormDialog, confirm
from app.tui.path_input import PathInput, typed_path


def unused_path(stem: str, suffix: str) -> Path:
    """In the current folder, with a number if the name is taken."""
    names = (f"{stem}{f'-{number}' * (number > 1)}" for number in range(1, 10_000))
    return next(
        Path(name + suffix)
        for name in names
        if not any(os.path.lexists(name + each) for each in (suffix, ".jsonl"))
    )


def ask_path(app: App[None], title: str, suggested: Path, then: Callable[[Path], None]) -> None:
    """A file that exists is replaced only after a yes."""

    def chosen(values: dict[str, str] | None) -> None:
        if not (values and values["path"]):
            return
        if os.path.isfile(path := typed_path(values["path"])):  # noqa: PTH113
            confirm(app, f"{path} exists. Replace it?", lambda: then(path))
        else:
            then(path)

    field = PathInput("path", str(suggested), suffixes=[suggested.suffix], to_write=True)
    app.push_screen(FormDialog(title, {"File": field}), chosen)


def offer_file(app: App[None], path: Path) -> None:
    lines = {"To fetch it, run this on your own machine": scp_line(path)}
    app.push_screen(CopyDialog(f"{path.name} is ready", lines))
