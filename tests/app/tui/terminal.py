"""The real app on a pseudo-terminal."""

import fcntl
import os
import pty
import select
import struct
import subprocess
import sys
import termios
import time
from contextlib import contextmanager


class Terminal:
    def __init__(self, descriptor, process):
        self.descriptor, self.process = descriptor, process

    def send(self, data):
        os.write(self.descriptor, data)

    def read(self, seconds):
        """What comes within this time, as soon as anything does."""
        ready = select.select([self.descriptor], [], [], seconds)[0]
        return os.read(self.descriptor, 2**20) if ready else b""

    def expect(self, words, seconds=120):
        seen, deadline = b"", time.monotonic() + seconds
        while words.encode() not in seen:
            assert time.monotonic() < deadline and self.process.poll() is None, seen[-2000:]
            seen += self.read(0.5)

    def falls_silent(self, for_seconds, within=60):
        deadline = time.monotonic() + within
        while self.read(for_seconds):
            if time.monotonic() > deadline:
                return False
        return True


@contextmanager
def in_a_terminal(home, columns=200, rows=50):
    descriptor, device = pty.openpty()
    fcntl.ioctl(device, termios.TIOCSWINSZ, struct.pack("4H", rows, columns, 0, 0))
    environment = {
        name: value
        for name, value in os.environ.items()
        if name not in ("COLUMNS", "LINES", "TMUX")
    }
    line, streams = (
        ["setsid", "--ctty", sys.executable, "-m", "app"],
        dict.fromkeys(("stdin", "stdout", "stderr"), device),
    )
    with subprocess.Popen(
        line, env=environment | {"TERM": "xterm-256color", "SHOTCYCLE_HOME": str(home)}, **streams
    ) as process:
        try:
            yield Terminal(descriptor, process)
        finally:
            process.kill()
            os.close(descriptor)
            os.close(device)
