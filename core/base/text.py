"""Reads text files as people save them: in any common encoding, with any line ending."""

import codecs
import io
from collections.abc import Iterator
from pathlib import Path

import charset_normalizer

from core.base.compressed import open_bytes
from core.errors import InputError

MAX_TEXT_BYTES = 200 * 2**20
_SAMPLE_BYTES = 2**18
"""The start of a file, from which its encoding is told."""
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_STRAY_BYTES = "shotcycle-stray-bytes"


def _as_western(error: UnicodeError) -> tuple[str, int]:
    """UTF-8 into which a line was pasted from an older file."""
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252"), error.end


codecs.register_error(_STRAY_BYTES, _as_western)


def read_text(path: Path, most_bytes: int = MAX_TEXT_BYTES) -> str:
    """The whole text, with plain line ends."""
    return "".join(read_lines(path, most_bytes))


def read_lines(path: Path, most_bytes: int = MAX_TEXT_BYTES) -> Iterator[str]:
    """The lines with their ends, decompressed and decoded as they are asked for."""
    with open_bytes(path) as file:
        if path.stat().st_size > most_bytes:
            raise _too_large(path, most_bytes)
        encoding = _encoding(file.read(_SAMPLE_BYTES))
        file.seek(0)
        text = io.TextIOWrapper(file, encoding, _STRAY_BYTES if encoding == "utf-8" else "strict")
        left = most_bytes
        try:
            for number, line in enumerate(iter(lambda: text.readline(most_bytes + 1), ""), 1):
                left -= len(line)
                if left < 0:
                    raise _too_large(path, most_bytes)
                if "\0" in line:
                    raise _not_text(path, f": line {number} has a zero byte")
                # Files joined end to end have a mark at each join.
                yield line.lstrip("\ufeff").rstrip("\x1a")
        except UnicodeError as error:
            raise _not_text(path) from error
        finally:
            text.close()


def _too_large(path: Path, most_bytes: int) -> InputError:
    return InputError(
        f"{path} is larger than the limit of {most_bytes // 2**20} MB for such a file.",
        "Check that it is the right file, or split it.",
    )


def _not_text(path: Path, sign: str = "") -> InputError:
    return InputError(
        f"{path} is not a text file{sign}.", "Save it as plain text or CSV, in UTF-8."
    )


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:400]
    if head.count(0) > len(head) / 3:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        codecs.getincrementaldecoder("utf-8")().decode(data, final=len(data) < _SAMPLE_BYTES)
    except UnicodeDecodeError:
        mended = data.decode("utf-8", "replace")
        if 2 * mended.count("\ufffd") < len(mended) - len(mended.encode("ascii", "ignore")):
            return "utf-8"
        # A few accented names fit several code pages equally well; the Western one is likeliest.
        if sum(byte > 127 for byte in data) < 0.08 * len(data):
            return "cp1252"
        best = charset_normalizer.from_bytes(data).best()
        return best.encoding if best else "cp1252"
    return "utf-8"
