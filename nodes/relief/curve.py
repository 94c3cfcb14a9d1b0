"""A route's points in relief space, and the search along them."""

from collections.abc import Iterator

from ..language.graph import Value
from .search import UP, Chord, Search

# A ray that dips through the whole depth and out again strays from these by a 36th of it.
_CHORDS = 6
# A step costs Cycles half as much again on a curve as on a line, so it takes fewer.
_SHARE_OF_STEPS = 0.75


class Curve:
    """A polynomial of the distance, and past any fold a line. `terms` are by their sockets."""

    def __init__(self, terms: dict[str, Value]) -> None:
        self._terms, self._fold_at = terms, terms.get("Fold At")
        self._graph = terms["Origin"].graph

    def point(self, t: Value) -> Value:
        if self._fold_at is None:
            return self._before_fold(t)
        return self._graph.mix(t > self._fold_at, self._before_fold(t), self._past_fold(t))

    def first_under(
        self, search: Search, start: Value, end: Value, steps: int, halvings: int
    ) -> tuple[Value, Value]:
        """As `Search.first_under`, between two distances."""
        graph = self._graph

        def path(t: Value) -> tuple[Value, Value]:
            point = self.point(t)
            return point, point.dot(UP)

        if search.in_eevee:
            return search.first_under(path, start, end, steps, halvings)
        # A shadow ray, which is not halved, has few enough already.
        count = max(round(steps * (_SHARE_OF_STEPS if halvings else 1.0) / 2), 1)
        stride = max(2 * count // _CHORDS, 1) if "Second" in self._terms else 2 * count
        if self._fold_at is None:
            chords = self._chords(start, end, 2 * count, stride)
            return search.first_under(path, start, end, 2 * count, halvings, chords)

        # Half of the steps lie on each side of the fold, so that none has to ask which.
        folds = self._fold_at < end
        middle = graph.mix(folds, (start + end) * 0.5, self._fold_at)

        def distance(legs: Value) -> Value:
            return graph.mix(legs - 1.0, graph.mix(legs, start, middle), end)

        def both_legs() -> Iterator[Chord]:
            yield from self._chords(middle, end, count, stride, folds)
            yield from self._chords(start, middle, count, stride)

        ends = graph.constant(0.0), graph.constant(2.0)
        found, above = search.first_under(
            lambda legs: path(distance(legs)), *ends, 2 * count, halvings, both_legs()
        )
        return distance(found), above

    def _chords(
        self, start: Value, end: Value, steps: int, stride: int, is_folded: Value | None = None
    ) -> Iterator[Chord]:
        """Chords of `stride` even steps each, from the last to the first."""
        graph = self._graph

        def knot(index: int) -> Value:
            t = graph.mix(index / steps, start, end)
            point = self._before_fold(t)
            return graph.mix(is_folded, point, self._past_fold(t)) if is_folded else point

        high, later = steps, knot(steps)
        for low in reversed(range(0, steps, stride)):
            earlier = knot(low)
            yield Chord(earlier, later, high - low)
            high, later = low, earlier

    def _before_fold(self, t: Value) -> Value:
        names = ("Third", "Second", "Rate", "Origin")
        point, *lower = (self._terms[it] for it in names if it in self._terms)
        for term in lower:
            point = point.madd(t, term)
        return point

    def _past_fold(self, t: Value) -> Value:
        return self._terms["Fold Rate"].madd(t, self._terms["Fold Origin"])
