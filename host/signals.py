"""A list of functions to call when something has happened."""

import traceback
from collections.abc import Callable
from types import GenericAlias
from typing import Any, Generic, ParamSpec, TypeVar

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


class Uncached:
    """Goes before `Generic` among a class's bases, to keep the class out of the cache in `typing`.

    That cache would hold on to `bpy` through our classes, and the `bpy` module of Blender 4.5
    would then hang as Python exits.
    """

    def __class_getitem__(cls, arguments: Any) -> GenericAlias:
        return GenericAlias(cls, arguments)


class Signal(Uncached, Generic[Arguments]):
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
