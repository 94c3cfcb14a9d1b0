# Additions to the stubs of bpy.types, so that mypy can go on checking attribute names.

# What the add-on registers.
/^import typing$/a\
from thick_surfaces.materials.properties import ThickSurface\
from thick_surfaces.viewport.properties import PreviewSettings
/^class Material(/a\    thick_surface: ThickSurface
/^class Scene(/a\    thick_surfaces: PreviewSettings

# Array properties are sequences.
/^class bpy_prop_array(/a\
    def __getitem__(self, key: int | slice) -> typing.Any: ...\
    def __iter__(self) -> collections.abc.Iterator[typing.Any]: ...\
    def __len__(self) -> int: ...
