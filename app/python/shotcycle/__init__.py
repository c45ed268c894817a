"""Shotcycle's Python interface. See docs/python.md.

Each name is imported when it is first used, so `import shotcycle` loads no NumPy, OpenCV or numba.
"""

from importlib import import_module
from typing import TYPE_CHECKING

__all__ = [
    "InputError",
    "Library",
    "LivePoint",
    "Point",
    "Prompt",
    "Run",
    "Setup",
    "Shot",
    "ShotcycleError",
    "__version__",
    "edit",
    "ingest",
    "load_point",
    "load_points",
    "open_library",
    "prepare_matchup",
    "read_points",
    "render",
    "what_if",
    "write_points",
]

_MODULES = {
    "InputError": "core.errors",
    "Library": "core.library.library",
    "LivePoint": "core.editing.live",
    "Point": "core.tennis.point",
    "Prompt": "core.editing.live",
    "Run": "core.synthesis.run",
    "Setup": "core.synthesis.casting",
    "Shot": "core.tennis.point",
    "ShotcycleError": "core.errors",
    "__version__": "shotcycle._version",
    "edit": "shotcycle._points",
    "ingest": "shotcycle._ingest",
    "load_point": "shotcycle._points",
    "load_points": "shotcycle._points",
    "open_library": "shotcycle._workspace",
    "prepare_matchup": "core.synthesis.casting",
    "read_points": "core.tennis.point_files",
    "render": "shotcycle._render",
    "what_if": "shotcycle._points",
    "write_points": "core.tennis.point_files",
}

if TYPE_CHECKING:
    from core.editing.live import LivePoint, Prompt
    from core.errors import InputError, ShotcycleError
    from core.library.library import Library
    from core.synthesis.casting import Setup, prepare_matchup
    from core.synthesis.run import Run
    from core.tennis.point import Point, Shot
    from core.tennis.point_files import read_points, write_points
    from shotcycle._ingest import ingest
    from shotcycle._points import edit, load_point, load_points, what_if
    from shotcycle._render import render
    from shotcycle._version import __version__
    from shotcycle._workspace import open_library
else:
    # Hidden from type checkers, which would otherwise accept any misspelt name.
    def __getattr__(name: str) -> object:
        if name not in _MODULES:
            raise AttributeError(f"module 'shotcycle' has no attribute '{name}'")
        globals()[name] = value = getattr(import_module(_MODULES[name]), name)
        return value


def __dir__() -> list[str]:
    return list(__all__)
