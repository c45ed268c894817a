"""The versions that all the nodes of a cluster must have in common."""

import platform
import re
from collections.abc import Mapping
from importlib.metadata import version

from core.base.version import build
from core.errors import InputError

_PREFIX = "shotcycle/"


def _versions() -> dict[str, str]:
    """In the letters that Ray allows in a label. It needs Python's to agree down to the patch."""
    found = {"Shotcycle": build(), "Python": platform.python_version(), "Ray": version("ray")}
    return {name: re.sub(r"[^\w.]", "-", each) for name, each in found.items()}


def version_labels() -> str:
    """For `ray start --labels`, by which the head tells them to a node that wants to join."""
    return ",".join(f"{_PREFIX}{name}={each}" for name, each in _versions().items())


def require_same_versions(head: str, labels: Mapping[str, str]) -> None:
    own = _versions()
    theirs = {name: labels.get(_PREFIX + name) for name in own}
    if not all(theirs.values()):
        raise InputError(
            f"The head at {head} does not say which versions it has, so its Shotcycle is older.",
            f"Install Shotcycle {build()} there, and start it with 'shotcycle cluster head'.",
        )
    if differing := [name for name in own if own[name] != theirs[name]]:
        here, there = (
            " and ".join(f"{name} {each[name]}" for name in differing) for each in (own, theirs)
        )
        raise InputError(
            f"This machine has {here}, and the head at {head} has {there}.",
            "Install the same on both. A head that was upgraded has to be started again.",
        )
