"""How long work tells its caller what is happening."""


class Progress:
    """Ignores everything. An interface overrides what it shows; calls may come from any thread."""

    def begin(self, task: str, total: int) -> None:
        """A task of `total` steps starts, and the one before it is over."""

    def advance(self, steps: int = 1) -> None:
        """Steps of the current task are done."""

    def warn(self, message: str) -> None:
        """Something was left out or assumed, and the work goes on."""
