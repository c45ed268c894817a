"""Which Shotcycle this is. Two machines with the same build draw the same frames."""

import hashlib
from functools import cache
from importlib.metadata import version
from pathlib import Path


@cache
def build() -> str:
    """The version, and a digest of all that decides how a frame looks."""
    root, digest = Path(__file__).parents[2], hashlib.sha256()
    for pattern in ("core/**/*.py", "profiles/body/*.toml"):
        for path in sorted(root.glob(pattern)):
            digest.update(path.read_bytes())
    return f"{version('shotcycle')}+{digest.hexdigest()[:10]}"
