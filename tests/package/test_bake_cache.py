"""The tests' cache of bakes gives only what the bake itself would."""

import numpy as np
import pytest

from tests.support import bake_cache
from thick_surfaces.bake import fabric
from thick_surfaces.bake.steps import finish


def test_only_a_finished_call_with_equal_arguments_is_reused(tmp_path):
    calls = []

    def doubled(values, extra=0):
        calls.append(extra)
        yield 0.5
        return 2 * values + extra

    cached, values = bake_cache.cached(doubled, tmp_path), np.zeros((50, 50))
    cancelled = cached(values)
    next(cancelled)
    cancelled.close()
    finish(cached(values))[:] = 7
    assert not finish(cached(values.copy())).any()
    assert len(calls) == 2

    values[25, 25] = 1
    assert finish(cached(values)).sum() == 2
    assert finish(cached(values.reshape(25, 100))).shape == (25, 100)
    assert finish(cached(values, extra=1)).min() == 1


@pytest.mark.really_bakes
def test_a_test_of_baking_gets_the_real_bake():
    assert fabric.bake.__module__ == fabric.__name__
