"""Opens compressed files and archives, and refuses those that unpack to too much."""

import gzip
import lzma
import shutil
import tarfile
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO, cast

from core.base.files import require_file
from core.errors import InputError

COMPRESSED_SUFFIXES = (".xz", ".gz")
MAX_ARCHIVE_BYTES = 2 * 2**30
"""Unpacked. All the published ball tracking is a tenth of this."""
MAX_ARCHIVE_FILES = 20_000
DAMAGE = (EOFError, lzma.LZMAError, zlib.error, gzip.BadGzipFile, zipfile.BadZipFile)
"""What reading a damaged or truncated file raises."""
_ARCHIVE_SUFFIXES = (".zip", ".tar", ".tar.xz", ".tar.gz", ".tgz", ".txz")
_XZ_MARK, _GZIP_MARK = b"\xfd7zXZ\0", b"\x1f\x8b"


@contextmanager
def open_bytes(path: Path) -> Iterator[IO[bytes]]:
    """The file's content, decompressed if it is xz or gzip, whatever its name."""
    require_file(path)
    with path.open("rb") as file:
        mark = file.peek(len(_XZ_MARK))
        try:
            if mark.startswith((_XZ_MARK, _GZIP_MARK)):
                with (lzma.open if mark.startswith(_XZ_MARK) else gzip.open)(file) as inner:
                    yield cast(IO[bytes], inner)
            else:
                yield file
        except DAMAGE as error:
            raise _damaged(path, error) from error


def plain_name(path: Path) -> Path:
    """'points.csv.xz' is 'points.csv'."""
    return path.with_suffix("") if path.suffix.lower() in COMPRESSED_SUFFIXES else path


def is_archive(path: Path) -> bool:
    return path.name.lower().endswith(_ARCHIVE_SUFFIXES) and not path.is_dir()


@contextmanager
def unpacked(archive: Path, wanted: Callable[[Path], bool]) -> Iterator[Path]:
    """A temporary folder, named like the archive, with its wanted files. Links are not followed."""
    require_file(archive)
    with tempfile.TemporaryDirectory(prefix="shotcycle-") as scratch:
        folder, total_bytes = Path(scratch) / archive.name, 0
        folder.mkdir()
        try:
            for count, (name, size, open_member) in enumerate(_members(archive), 1):
                total_bytes += size
                if total_bytes > MAX_ARCHIVE_BYTES or count > MAX_ARCHIVE_FILES:
                    raise InputError(
                        f"{archive} holds more than the limit of {MAX_ARCHIVE_BYTES // 2**30} GB "
                        f"or {MAX_ARCHIVE_FILES:,} files for an archive.",
                        "Unpack it yourself, and name the folder.",
                    )
                inside = PurePosixPath(name.replace("\\", "/"))
                if inside.is_absolute() or ".." in inside.parts or ":" in name[:2]:
                    raise InputError(
                        f"{archive} holds {name!r}, which lies outside it.",
                        "Pack the files again, from inside their folder.",
                    )
                if wanted(target := folder / inside):
                    target.parent.mkdir(parents=True, exist_ok=True)
                    with open_member() as source, target.open("wb") as copy:
                        shutil.copyfileobj(source, copy)
        # zipfile raises RuntimeError for a password, or a method that it lacks.
        except (*DAMAGE, tarfile.TarError, RuntimeError) as error:
            raise _damaged(archive, error) from error
        yield folder


def _members(archive: Path) -> Iterator[tuple[str, int, Callable[[], IO[bytes]]]]:
    """Each plain file's name, its size and what opens it."""
    if archive.suffix.lower() == ".zip":
        with zipfile.ZipFile(archive) as zipped:
            for entry in zipped.infolist():
                if not entry.is_dir():
                    yield entry.filename, entry.file_size, partial(zipped.open, entry)
        return
    with tarfile.open(archive) as tar:
        for member in tar:
            if member.isfile():
                opener = cast(Callable[[], IO[bytes]], partial(tar.extractfile, member))
                yield member.name, member.size, opener


def _damaged(path: Path, error: Exception) -> InputError:
    cause = str(error).partition("\n")[0].rstrip(":")
    return InputError(f"{path} cannot be unpacked ({cause}).", "Copy or download it again.")
