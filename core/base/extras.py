"""Says how to add an extra to this very install.

The name `shotcycle` on the package index is not ours, so no command here asks the index for it.
"""

import shlex
import sys
import tomllib
from importlib.metadata import distribution, distributions
from importlib.util import find_spec
from pathlib import Path

_DISTRIBUTION = "shotcycle"


def extra_requirements(extra: str) -> list[str]:
    # A checkout's metadata is as old as its last install.
    if (project := Path(__file__).parents[2] / "pyproject.toml").is_file():
        described = tomllib.loads(project.read_text(encoding="utf-8")).get("project", {})
        if described.get("name") == _DISTRIBUTION:
            return list(described["optional-dependencies"][extra])
    marks = {f'extra == "{extra}"', f"extra == '{extra}'"}
    listed = (each.partition(";") for each in distribution(_DISTRIBUTION).requires or ())
    return [requirement.strip() for requirement, _, mark in listed if mark.strip() in marks]


def is_installed(package: str) -> bool:
    return any(distributions(name=package))


def install_command(extra: str) -> str:
    """It names the extra's own packages, so it serves a checkout, a wheel and a git URL alike."""
    return _installer("install", extra_requirements(extra))


def uninstall_command(*packages: str) -> str:
    return _installer("uninstall", list(packages))


def _installer(action: str, packages: list[str]) -> str:
    """An environment that uv or pipx made has no pip."""
    if find_spec("pip"):
        return shlex.join([sys.executable, "-m", "pip", action, *packages])
    return shlex.join(["uv", "pip", action, "--python", sys.executable, *packages])
