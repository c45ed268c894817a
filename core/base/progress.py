"""How long work tells its caller what is happening."""

from collections.abc import Iterable, Iterator
from typing import TypeVar

_Step = TypeVar("_Step")


class Progress:
    """Ignores everything. An interface overrides what it shows; calls may come from any thread."""

    def begin(self, task: str, total: int) -> None:
        """A task of `total` steps starts, and the one before it is over."""

    def advance(self, steps: int = 1) -> None:
        """Steps of the current task are done."""

    def status(self, text: str) -> None:
        """A few words on how the current task is going, in place of the last."""

    def warn(self, message: str) -> None:
        """Something was left out or assumed, and the work goes on."""

    def counted(self, steps: Iterable[_Step]) -> Iterator[_Step]:
        """Pass the steps through, and advance after each."""
        for step in steps:
            yield step
            self.advance()
