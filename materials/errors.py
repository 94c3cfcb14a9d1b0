"""The error that a user can cure."""

import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any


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


@contextmanager
def collected(failures: list[str], material: Any, prefix: str = "") -> Iterator[None]:
    """One material's failure, whatever its cause, is noted and does not stop work on the others."""
    name = material.name
    try:
        yield
    except UserError as error:
        failures.append(f"{prefix}{error}")
    except ReferenceError:
        raise
    except Exception as error:
        traceback.print_exc()
        failures.append(
            f'"{name}" failed with an unexpected {type(error).__name__}: {error}. '
            "The system console has the details."
        )
