"""Reads text files as people save them: in any common encoding, with any line ending."""

import codecs
from pathlib import Path

import charset_normalizer

from core.base.files import require_file
from core.errors import InputError

MAX_TEXT_BYTES = 200 * 2**20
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


def read_text(path: Path, first_bytes: int = -1) -> str:
    """The whole text, or with `first_bytes` only its start, which may end in mid-character."""
    require_file(path)
    if path.stat().st_size > MAX_TEXT_BYTES:
        raise InputError(
            f"{path} is larger than the limit of {MAX_TEXT_BYTES // 2**20} MB for a text file.",
            "Check that it is the right file, or split it.",
        )
    with path.open("rb") as file:
        data = file.read(first_bytes)
    try:
        encoding = _encoding(data)
        errors = _STRAY_BYTES if encoding == "utf-8" else "strict"
        text = data.decode(encoding, errors if first_bytes < 0 else "replace")
    except UnicodeDecodeError:
        text = "\0"
    if "\0" in text:
        raise InputError(f"{path} is not a text file.", "Save it as plain text or CSV, in UTF-8.")
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:400]
    if head.count(0) > len(head) / 3:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        data.decode("utf-8")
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
