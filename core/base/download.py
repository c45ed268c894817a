"""Downloads a file, and carries on where an earlier try stopped."""

import http.client
import re
import urllib.error
import urllib.request
from http import HTTPStatus
from pathlib import Path

from core.base.progress import Progress
from core.errors import ShotcycleError

_TIMEOUT_SECONDS = 30
_FRUITLESS_TRIES = 3
"""In a row. A try that brings new bytes does not count."""
_KILOBYTE = 1000
_CHUNK_BYTES = 256 * _KILOBYTE


class DownloadError(ShotcycleError):
    """A server could not be reached, or did not send the whole file."""


def download(url: str, target: Path, most_bytes: int, progress: Progress, title: str) -> None:
    """Whatever `target` holds is taken for the start of the file. The caller checks the result."""
    target.parent.mkdir(parents=True, exist_ok=True)
    target.touch()
    furthest, fruitless = target.stat().st_size, 0
    while True:
        try:
            return _append(url, target, most_bytes, progress, title)
        except (
            urllib.error.URLError,
            http.client.HTTPException,
            ConnectionError,
            TimeoutError,
        ) as error:
            size = target.stat().st_size
            furthest, fruitless = max(furthest, size), 0 if size > furthest else fruitless + 1
            if fruitless >= _FRUITLESS_TRIES or getattr(error, "code", 500) < 500:
                raise DownloadError(
                    f"Could not download {url} ({getattr(error, 'reason', error)}).",
                    "Check the connection, and run it again: it carries on where it stopped.",
                ) from error


def _append(url: str, target: Path, most_bytes: int, progress: Progress, title: str) -> None:
    done = target.stat().st_size
    headers = {"User-Agent": "shotcycle"} | ({"Range": f"bytes={done}-"} if done else {})
    try:
        request = urllib.request.Request(url, headers=headers)
        response = urllib.request.urlopen(request, timeout=_TIMEOUT_SECONDS)
    except urllib.error.HTTPError as error:
        error.close()
        if done and error.code == HTTPStatus.REQUESTED_RANGE_NOT_SATISFIABLE:
            return
        raise
    with response, target.open("r+b") as file:
        # A server that does not serve ranges sends the whole file again.
        start = re.match(r"bytes (\d+)-", response.headers.get("Content-Range", ""))
        done = min(int(start[1]), done) if start else 0
        file.truncate(file.seek(done))
        total = done + (response.length or 0)
        progress.begin(f"{title} (kB)", total // _KILOBYTE)
        progress.advance(done // _KILOBYTE)
        while chunk := response.read1(_CHUNK_BYTES):
            if done + len(chunk) > most_bytes:
                file.truncate(0)
                raise DownloadError(f"{url} is larger than it should be.", "Check the address.")
            file.write(chunk)
            progress.advance((done + len(chunk)) // _KILOBYTE - done // _KILOBYTE)
            done += len(chunk)
    if done < total:
        raise ConnectionError(f"the server stopped after {done:,} of {total:,} bytes")
