"""Drives the app with Pilot, and reads its screen as text."""

import asyncio
import re
import time
from contextlib import asynccontextmanager
from functools import wraps

import pytest

from app.tui.app import ShotcycleApp
from app.tui.point_view import PointView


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
        """The screen without its simulated figures, which differ a little between processors."""
        return re.sub(r"\d", "9", re.sub(r"[⠀-⣿▀-▓━·]", " ", self.text))

    @property
    def notes(self):
        return " ".join(note.message for note in self.app._notifications)

    async def press(self, *keys):
        for key in keys:
            await self.pilot.press(key)
            await self.settle()

    async def type(self, text):
        self.app.focused.value = text
        await self.settle()

    async def settle(self):
        """Until the screen that is shown has no work left, twice in a row."""
        for _ in range(2):
            await self.pilot.pause()
            await self.until(
                lambda: (
                    not hasattr(self.app.screen, "background")
                    or not self.app.screen.background.pending()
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
        view.show(view.point)
        await self.until(lambda: re.search(r"wins \d+%", self.text))
        await self.settle()


@asynccontextmanager
async def launched(home, size=(80, 24), toasts=False):
    async with ShotcycleApp(home).run_test(size=size, notifications=toasts) as pilot:
        operator = Operator(pilot)
        await operator.see("Points won")
        yield operator
