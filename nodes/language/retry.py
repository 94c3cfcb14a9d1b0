"""Builds a group again if one of Blender's jobs got in the way.

While a job's thread updates a node tree, as the drawing of a material's icon does, Blender skips
the updates of the main thread. A socket that was just added is then not there yet.
"""

import functools
import time
from collections.abc import Callable
from typing import ParamSpec, TypeVar

import bpy

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")

_JOBS = ("RENDER_PREVIEW", "RENDER", "OBJECT_BAKE", "SHADER_COMPILATION")
_TRIES, _PAUSE_SECONDS = 8, 0.1


def is_job_running() -> bool:
    """Whether another thread may be at work on node trees."""
    return any(bpy.app.is_job_running(job) for job in _JOBS)  # type: ignore[arg-type]


def while_jobs_run(build: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """A try that fails leaves only unused groups, which `attach.remove_unused` takes away."""

    @functools.wraps(build)
    def patient(*arguments: _Arguments.args, **named: _Arguments.kwargs) -> _Result:
        for earlier in range(_TRIES - 1):
            try:
                return build(*arguments, **named)
            except LookupError:
                if not is_job_running():
                    raise
                time.sleep(_PAUSE_SECONDS * 2**earlier)
        return build(*arguments, **named)

    return patient
