"""A list of functions to call when something has happened."""

import traceback
from collections.abc import Callable
from typing import Generic, ParamSpec, TypeVar

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


class Signal(Generic[Arguments]):
    """A module connects its listeners as it is imported, so one that is never used costs nothing.

    Listeners run in the order in which they were connected.
    """

    def __init__(self) -> None:
        self._listeners: list[Callable[Arguments, object]] = []

    def connect(self, listener: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
        """Can be used as a decorator."""
        self._listeners.append(listener)
        return listener

    def emit(self, *arguments: Arguments.args, **named: Arguments.kwargs) -> None:
        """As among Blender's own handlers, one that fails is printed, and the rest still run."""
        for listener in list(self._listeners):
            try:
                listener(*arguments, **named)
            except Exception:
                traceback.print_exc()
