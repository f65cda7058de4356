"""What the package raises and warns with."""


class InputError(ValueError):
    """Bad input that we found, as opposed to a ValueError from the user's own code."""


class RunFailedError(RuntimeError):
    """A run with valid input that could not finish, such as a chain that diverged."""


class CvInteropWarning(UserWarning):
    """Something to know before trusting a result. `code` is a stable name, and `message` explains."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(code, message)
        self.code = code
        self.message = message

    def __str__(self) -> str:
        return f"[{self.code}] {self.message}"
