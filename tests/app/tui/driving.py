"""Drives the app with Pilot, and reads its screen as text."""

import asyncio
import re
import time
from contextlib import asynccontextmanager
from functools import wraps

import pytest
from textual.events import Key
from textual.keys import _character_to_key

from app.tui.app import ShotcycleApp
from app.tui.point_view import PointView

ESTIMATES = ("forecast", "line")
"""Work that goes on in the background, and that no key waits for."""


def synchronous(test):
    """Runs an async test. It drives the whole app, and so is marked as slow."""

    @pytest.mark.slow
    @wraps(test)
    def run(*arguments, **named):
        return asyncio.run(test(*arguments, **named))

    return run


class Operator:
    def __init__(self, pilot):
        self.pilot, self.app = pilot, pilot.app

    @property
    def text(self):
        return "\n".join(
            strip.text.rstrip() for strip in self.app.screen._compositor.render_strips()
        )

    @property
    def layout(self):
        """The frame of the screen: its tabs, its boxes' first words and its keys. What is in the
        boxes is simulated, and changes with the profiles."""
        lines = self.text.splitlines()
        boxes = [
            (row, box.start(), box[1])
            for row, line in enumerate(lines)
            for box in re.finditer(r"[╭┏][─━] (\S+)", line)
        ]
        return [
            lines[0],
            *(f"{title} at {column},{row}" for row, column, title in boxes),
            lines[-1],
        ]

    @property
    def notes(self):
        return " ".join(note.message for note in self.app._notifications)

    async def press(self, *keys):
        for key in keys:
            await self.pilot.press(key)
            await self.settle()

    async def type(self, text):
        """In one burst, as over a slow link."""
        for letter in text:
            self.app.post_message(Key(_character_to_key(letter), letter))
        await self.settle()

    async def settle(self):
        """Until the screen that is shown has no work left but estimates, twice in a row."""
        for _ in range(2):
            await self.pilot.pause()
            await self.until(
                lambda: (
                    not hasattr(self.app.screen, "background")
                    or self.app.screen.background.pending()
                    == sum(map(self.app.screen.background.pending, ESTIMATES))
                )
            )

    async def until(self, condition, seconds=120):
        deadline = time.monotonic() + seconds
        while not condition():
            assert time.monotonic() < deadline, self.text
            await self.pilot.pause(0.02)

    async def see(self, words):
        await self.until(lambda: words in self.text)

    async def still(self):
        view = self.app.screen.query_one(PointView)
        await self.until(lambda: view.point)
        view.show(view.point)
        await self.until(lambda: re.search(r"wins \d+%", self.text))
        await self.settle()


@asynccontextmanager
async def launched(home, size=(80, 24), toasts=False):
    async with ShotcycleApp(home).run_test(size=size, notifications=toasts) as pilot:
        operator = Operator(pilot)
        await operator.see("▸Roger Federer")
        yield operator
