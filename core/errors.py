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
