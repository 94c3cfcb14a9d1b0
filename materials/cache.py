"""A dictionary that keeps only what was used last."""

from collections import OrderedDict
from collections.abc import Callable
from typing import Generic, TypeVar

Key = TypeVar("Key")
Value = TypeVar("Value")


class BoundedCache(Generic[Key, Value]):
    """Holds up to `capacity` values, and drops the one that was used longest ago."""

    def __init__(self, capacity: int) -> None:
        self.capacity = capacity
        self._values: OrderedDict[Key, Value] = OrderedDict()

    def __contains__(self, key: Key) -> bool:
        return key in self._values

    def __getitem__(self, key: Key) -> Value:
        self._values.move_to_end(key)
        return self._values[key]

    def __setitem__(self, key: Key, value: Value) -> None:
        self._values[key] = value
        self._values.move_to_end(key)
        while len(self._values) > self.capacity:
            self._values.popitem(last=False)

    def get(self, key: Key, make: Callable[[], Value]) -> Value:
        """The kept value, or else a new one."""
        if key not in self._values:
            self[key] = make()
        return self[key]

    def discard(self, is_unwanted: Callable[[Key], bool]) -> None:
        """Drop the values of some keys."""
        for key in list(filter(is_unwanted, self._values)):
            del self._values[key]

    def clear(self) -> None:
        """Drop every value."""
        self._values.clear()
