"""Tells Blender's main thread from those of its jobs.

Renders, bakes and exporters call Python's handlers from threads of their own, while the window
goes on using the file and the GPU. `bpy.app.is_job_running` knows only some of those jobs.
"""

from _thread import get_ident

# Blender enables add-ons on its main thread, and registering imports this module.
_MAIN = get_ident()


def is_current() -> bool:
    """Whether the caller may change the file and use the GPU."""
    return get_ident() == _MAIN
