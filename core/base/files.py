"""Files that are checked before they are read and appear whole or not at all."""

import hashlib
import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from core.errors import InputError


def require_file(path: Path) -> None:
    """Refuse a path that is missing, a folder or empty."""
    if not path.exists():
        raise InputError(f"{path} does not exist.", "Check the path.")
    if not path.is_file():
        raise InputError(f"{path} is not a file.", "Name a file.")
    if path.stat().st_size == 0:
        raise InputError(f"{path} is empty.", "Copy or download it again.")


def require_writable(path: Path, *, force: bool) -> None:
    """Refuse an output path before any work is spent on it."""
    if path.is_dir():
        raise InputError(f"{path} is a folder.", "Name a file to write.")
    if path.exists() and not force:
        raise InputError(f"{path} already exists.", "Choose another name, or pass --force.")
    if not can_write_into(folder := nearest_existing(path.absolute().parent)):
        raise InputError(f"Cannot write into {folder}.", "Choose another place for the output.")


def nearest_existing(path: Path) -> Path:
    """The path itself, or the first of its parents that exists."""
    # Path.exists raises where a parent may not be entered.
    return next(filter(os.path.exists, (path.absolute(), *path.absolute().parents)))


def can_write_into(folder: Path) -> bool:
    """A folder that does not exist yet counts if it could be made."""
    existing = nearest_existing(folder)
    return existing.is_dir() and os.access(existing, os.W_OK)


def content_hash(path: Path) -> str:
    """The file's SHA-256, in hexadecimal."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


@contextmanager
def published(path: Path, tag: str = "") -> Iterator[Path]:
    """Give a draft path to write; it takes the final name only if the block succeeds.

    A draft with a `tag` has the same name each time, so that a second try replaces a killed one's.
    """
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{tag or uuid.uuid4().hex[:12]}.part")
    try:
        yield draft
        with draft.open("rb") as file:
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
