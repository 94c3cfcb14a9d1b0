"""Tells Blender's main thread from those of its jobs.

`bpy.app.is_job_running` knows only some of those jobs.
"""

from _thread import get_ident

# Blender enables add-ons on its main thread, and registering imports this module.
_MAIN = get_ident()


def is_current() -> bool:
    """Whether the caller may change the file and use the GPU."""
    return get_ident() == _MAIN
