"""Feeds large buffers to a child process, without copying most of them where Linux allows it."""

import ctypes
import fcntl
import os
import sys
from contextlib import suppress

from core.base.arrays import Array

_PIPE_BYTES = 2**18


class Pipe:
    """The writing end of a pipe to a child process."""

    def __init__(self, descriptor: int) -> None:
        self._descriptor, self._capacity = descriptor, 0
        if sys.platform == "linux":
            with suppress(OSError, AttributeError):
                self._vmsplice = ctypes.CDLL(None).vmsplice
                self._capacity = fcntl.fcntl(descriptor, fcntl.F_SETPIPE_SZ, _PIPE_BYTES)

    def write(self, data: Array) -> None:
        """The buffer may be changed afterwards.

        vmsplice only lends its pages to the pipe. A whole pipeful at the end is copied instead, and
        by the time that fits in, the reader has taken everything that was lent.
        """
        sent, lent = 0, data.nbytes - self._capacity if self._capacity else 0
        while sent < lent:
            span = (ctypes.c_size_t * 2)(data.ctypes.data + sent, lent - sent)
            if (count := self._vmsplice(self._descriptor, span, ctypes.c_size_t(1), 0)) <= 0:
                break
            sent += count
        while sent < data.nbytes:
            sent += os.write(self._descriptor, data.data.cast("B")[sent:])
