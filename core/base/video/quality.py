"""Sizes and quality presets of the videos that are written."""

from pathlib import Path
from typing import Annotated, Literal, TypeAlias

from pydantic import Field

from core.base.names import name_id, suggestion
from core.base.settings import SHIPPED, Settings, checked, read_toml, toml_files
from core.errors import InputError

Size: TypeAlias = Literal["720p", "1080p"]
Encoder: TypeAlias = Literal["auto", "libx264", "h264_nvenc", "h264_vaapi"]
SIZES: dict[Size, tuple[int, int]] = {"720p": (1280, 720), "1080p": (1920, 1080)}
_USUAL = SHIPPED / "outputs" / "standard.toml"


class Quality(Settings):
    """A preset from profiles/outputs/: x264's `preset` and `crf`, and the sound's bit rate."""

    preset: Literal[
        "ultrafast", "superfast", "veryfast", "faster", "fast", "medium", "slow", "slower"
    ]
    crf: Annotated[int, Field(ge=1, le=45)]
    audio_kbps: Annotated[int, Field(ge=32, le=256)]
    kilobytes_per_frame: Annotated[float, Field(gt=0)]
    """A generous figure at 1080p, for checking the disk."""
    encoder: Encoder = "auto"
    """A job on one machine settles `auto` by a trial of its GPU. Elsewhere it means libx264."""


def quality_files(home: Path) -> dict[str, Path]:
    return toml_files(SHIPPED / "outputs", home / "outputs")


def quality(home: Path, name: str = "standard") -> Quality:
    """A workspace's preset need give only what differs from the shipped standard."""
    files = quality_files(home)
    if (path := files.get(name_id(name))) is None:
        raise InputError(
            f"There is no quality preset called '{name}'.",
            f"{suggestion(name, files)}Choose from: {', '.join(files)}.",
        )
    values = read_toml(_USUAL) | read_toml(path)
    return checked(Quality, values | {"preset": str(values["preset"]).lower()}, path)
