"""The bounded cache."""

from thick_surfaces.host.caches import BoundedCache


def test_the_value_used_longest_ago_goes_first():
    cache, made = BoundedCache(2), []
    for key in "abacb":
        assert cache.get(key, lambda key=key: made.append(key) or key.upper()) == key.upper()
    assert made == ["a", "b", "c", "b"]
    cache.discard(lambda key: key == "c")
    assert [key in cache for key in "abc"] == [False, True, False]
