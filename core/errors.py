"""The errors that a user is meant to read: each states a cause and a remedy."""


class ShotcycleError(Exception):
    """A failure outside the user's input, such as a download or an encoder that broke."""

    def __init__(self, cause: str, remedy: str) -> None:
        super().__init__(cause, remedy)
        self.cause = cause
        self.remedy = remedy

    def __str__(self) -> str:
        return f"{self.cause} {self.remedy}"


class InputError(ShotcycleError):
    """A file, name or option that cannot be used as given."""


def explained(error: Exception) -> ShotcycleError:
    """Any error as a cause and a remedy."""
    if isinstance(error, ShotcycleError):
        return error
    if isinstance(error, OSError):
        place = f" ({error.filename})" if error.filename else ""
        return ShotcycleError(
            f"{error.strerror or error}{place}.", "Check the path, its permissions and the disk."
        )
    return ShotcycleError(
        f"{type(error).__name__}: {error}",
        "This is a fault in Shotcycle; --debug or the job's log shows where.",
    )
