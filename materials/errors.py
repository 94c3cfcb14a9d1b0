"""The error that a user can cure."""

from collections.abc import Iterator
from contextlib import contextmanager


class UserError(Exception):
    """Bad input. The message names the thing, the cause and the cure, and is shown as it is."""


@contextmanager
def from_operator() -> Iterator[None]:
    """Blender turns the error that an operator reports into an exception. This turns it back."""
    try:
        yield
    except RuntimeError as error:
        if "Traceback" in str(error):
            raise
        raise UserError(str(error).removeprefix("Error: ").strip()) from None
