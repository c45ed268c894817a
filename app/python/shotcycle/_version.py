"""The installed version. It has a module of its own because importlib.metadata is slow to load."""

from importlib.metadata import version

__version__: str = version("shotcycle")
