"""The kinds of cache. A module says which it has, and never has to be told to forget.

| A value is kept                         | Declared as       |
|-----------------------------------------|-------------------|
| By a key that names all that it is from | `BoundedCache(n)` |
| Until the file is closed                | `of_file({})`     |
| Until its mesh is edited                | `ByMesh(measure)` |
"""

from collections import OrderedDict
from collections.abc import Callable
from typing import Any, Generic, Protocol, TypeVar

from . import events
from .changes import Changes
from .signals import Uncached

Key = TypeVar("Key")
Value = TypeVar("Value")


class _Clearable(Protocol):
    def clear(self) -> None: ...


Cache = TypeVar("Cache", bound=_Clearable)

_clearers: list[Callable[[], None]] = []


def of_file(cache: Cache) -> Cache:
    """The same cache, which from now on is emptied whenever a file is closed."""
    on_clear(cache.clear)
    return cache


def on_clear(forget: Callable[[], None]) -> Callable[[], None]:
    """As `of_file`, for what is not in a container. Can be used as a decorator."""
    _clearers.append(forget)
    return forget


@events.file_closed.connect
def clear() -> None:
    """Empty the caches of the file. Each fills again when it is next asked."""
    for forget in _clearers:
        forget()


class ByMesh(Uncached, Generic[Value]):
    """What has been worked out from each mesh's own points and faces."""

    def __init__(self, measure: Callable[[Any], Value]) -> None:
        self._measure = measure
        self._values: dict[int, Value] = {}
        events.outdated.connect(self._forget)

    def __getitem__(self, mesh: Any) -> Value:
        if mesh.session_uid not in self._values:
            self._values[mesh.session_uid] = self._measure(mesh)
        return self._values[mesh.session_uid]

    def _forget(self, changes: Changes | None) -> None:
        if changes is None:
            self._values.clear()
            return
        for obj in changes.reshaped:
            if obj.data:
                self._values.pop(obj.data.session_uid, None)


class BoundedCache(Uncached, Generic[Key, Value]):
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
