"""Reads the terminal without choking on old-style mouse reports.

After a reattach, tmux may report the mouse as ESC [ M and three raw bytes. Right of column 95 those
are not UTF-8, and Textual's own reader, which decodes strictly, ends the app.
"""

import os
import re
import selectors
from codecs import getincrementaldecoder

from textual._xterm_parser import XTermParser
from textual.drivers.linux_driver import LinuxDriver

_OLD_REPORT = re.compile(rb"\x1b\[M(.)(.)(.)", re.DOTALL)
_UNFINISHED = re.compile(rb"\x1b\[M.{0,2}\Z", re.DOTALL)
_OFFSET, _BUTTON_BITS, _RELEASE, _MOTION = 32, 3, 3, 32
_POLL_SECONDS = 0.1
"""As in Textual's own reader. It bounds the wait for a lone Escape, and for the exit."""


class InputDecoder:
    """Decodes the terminal's bytes, holding an unfinished mouse report until its rest comes."""

    def __init__(self) -> None:
        self._held = b""
        self._decode = getincrementaldecoder("utf-8")("ignore").decode

    def __call__(self, data: bytes) -> str:
        """Text in which old-style reports have become the kind that Textual asked for."""
        data = _OLD_REPORT.sub(_modern, self._held + data)
        unfinished = _UNFINISHED.search(data)
        self._held = unfinished[0] if unfinished else b""
        return self._decode(data[: len(data) - len(self._held)])


def _modern(report: re.Match[bytes]) -> bytes:
    button, column, row = ((part[0] - _OFFSET) % 256 for part in report.groups())
    if button & _BUTTON_BITS == _RELEASE and button < _MOTION:
        return b"\x1b[<%d;%d;%dm" % (button - _RELEASE, column, row)
    return b"\x1b[<%d;%d;%dM" % (button, column, row)


class TolerantDriver(LinuxDriver):
    """Textual's Linux driver, reading its input through an InputDecoder."""

    def run_input_thread(self) -> None:
        parser, decode = XTermParser(), InputDecoder()
        with selectors.SelectSelector() as selector:
            selector.register(self.fileno, selectors.EVENT_READ)
            while not self.exit_event.is_set():
                ready = selector.select(_POLL_SECONDS)
                data = os.read(self.fileno, 4096) if ready else b""
                if ready and not data:
                    raise EOFError("The terminal was closed.")
                text = decode(data)
                for event in (*(parser.feed(text) if text else ()), *parser.tick()):
                    self.process_message(event)
