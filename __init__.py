"""Thick Surfaces: sheer fabric and water with real depth, on flat meshes.

Importing the package needs no Blender, so `bake` can be used on its own.
"""


def register() -> None:
    """Turn the add-on on."""
    from . import registration

    registration.register()


def unregister() -> None:
    """Turn the add-on off, leaving nothing behind."""
    from . import registration

    registration.unregister()
